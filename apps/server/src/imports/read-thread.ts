// The entry of the thread that reads one file. Parsing 64 MiB would hold the API's event loop for many seconds.
import { dirname, resolve } from 'node:path';
import { parentPort, workerData } from 'node:worker_threads';
import { diskIncludes, readImport, type ReadOptions } from '@bootline/importers';
import type { ReadJob } from './read-in-thread.ts';

const { bytes, options, path } = workerData as ReadJob;
const included = new Set<string>();

/** Notes each path, found or not, so that a watcher can follow it. */
function includesOf(root: string): ReadOptions['readInclude'] {
  const read = diskIncludes(root);
  return async (target, from) => {
    included.add(resolve(dirname(root), target));
    const files = await read(target, from);
    for (const { name } of files) included.add(name);
    return files;
  };
}

const readInclude = path === undefined ? undefined : includesOf(path);
const imported = await readImport(bytes, { ...options, readInclude, keepDuplicates: true });
// As text, which is several times quicker to take in than a structured clone.
parentPort?.postMessage(JSON.stringify({ ...imported, included: [...included] }));
