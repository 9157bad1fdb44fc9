import type { Settings } from '../settings.ts';
import { FileSource } from './file-source.ts';
import { KubernetesSource } from './kubernetes/kubernetes-source.ts';
import type { WatchedSource } from './watched-source.ts';

/** Every source of this run. Machines of any other are released. */
export function sourcesOf({ sourceFiles, kubernetes, program, takeover }: Settings): WatchedSource[] {
  const watched = sourceFiles.filter((path) => path !== takeover?.file);
  const files = [
    ...(takeover ? [readOnce(takeover)] : []),
    ...watched.map((path) => new FileSource(path, program.importScript)),
  ];
  return kubernetes ? [...files, new KubernetesSource(kubernetes)] : files;
}

/** The rest of that file is read only at the start, and its machines must not run ahead of it. */
function readOnce({ file, machines }: NonNullable<Settings['takeover']>): WatchedSource {
  return {
    id: file,
    kind: 'pybootd',
    start: (supply) => Promise.resolve(supply({ format: 'pybootd', machines, problems: [] })),
    stop: () => Promise.resolve(),
  };
}
