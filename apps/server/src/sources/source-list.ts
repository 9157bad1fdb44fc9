import type { Settings } from '../settings.ts';
import { FileSource } from './file-source.ts';
import { KubernetesSource } from './kubernetes/kubernetes-source.ts';
import type { WatchedSource } from './watched-source.ts';

/** Every source of this run. Machines of any other are released. */
export function sourcesOf({ sourceFiles, kubernetes, program }: Settings): WatchedSource[] {
  const files = sourceFiles.map((path) => new FileSource(path, program.importScript));
  return kubernetes ? [...files, new KubernetesSource(kubernetes)] : files;
}
