import type { Settings } from '../settings.ts';
import { FileSource } from './file-source.ts';
import type { WatchedSource } from './watched-source.ts';

/** Every source of this run. Machines of any other are released. */
export function sourcesOf({ sourceFiles, program }: Settings): WatchedSource[] {
  return sourceFiles.map((path) => new FileSource(path, program.importScript));
}
