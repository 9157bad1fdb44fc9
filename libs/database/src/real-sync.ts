// PGlite never syncs: it passes -F, Emscripten's `fdatasync` does nothing, and its `fsync` calls a method that the
// Node file system lacks. Each of the three is undone here.
import { fdatasyncSync, fstatSync, fsyncSync } from 'node:fs';
import { type Extension, PGlite } from '@electric-sql/pglite';

/** Emscripten's own numbers. PostgreSQL forgives the first, for a file system that cannot sync folders. */
const ERRNO: Record<string, number | undefined> = { EINVAL: 28, ENOSPC: 51 };
const EIO = 29;

interface Stream {
  /** Node's descriptor. */
  nfd: number;
}

interface WithNodeFs {
  NODEFS: { stream_ops: { fsync?(stream: Stream): number } };
}

export const SYNCING_START_PARAMS = [
  ...PGlite.defaultStartParams.filter((parameter) => parameter !== '-F'),
  ...['-c', 'wal_sync_method=fsync'],
];

/** Never throws: PGlite would swallow that, where an error number makes PostgreSQL stop. */
function sync({ nfd }: Stream): number {
  try {
    if (fstatSync(nfd).isFile()) fdatasyncSync(nfd);
    else if (process.platform !== 'win32') fsyncSync(nfd);
    return 0;
  } catch (error) {
    return ERRNO[(error as NodeJS.ErrnoException).code ?? ''] ?? EIO;
  }
}

function install(module: object): void {
  (module as WithNodeFs).NODEFS.stream_ops.fsync = sync;
}

/** As an extension, it is in place before recovery runs. */
export const realSync: Extension = {
  name: 'real-sync',
  setup: (_database, options: { preRun?: (typeof install)[] }) =>
    Promise.resolve({ emscriptenOpts: { ...options, preRun: [...(options.preRun ?? []), install] } }),
};
