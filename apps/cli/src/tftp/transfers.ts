// One download or upload between a server and a local file, for the commands and the prompt alike.

import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { type ClientOptions, type ClientStats, getStream, put, type RemoteFile, TftpError } from '@bootline/tftp';
import { Failure, UsageError } from '../errors.ts';
import { progressBar } from '../images/progress.ts';
import { byteSize } from '../remote/table.ts';
import { endpointText, reasonText, remoteName } from './lines.ts';
import { isFolder, openInput, STANDARD_STREAM, systemReason, writeWhole } from './local-file.ts';

export interface TransferOptions extends ClientOptions {
  /** Only ever shown on a terminal. */
  showsProgress: boolean;
}

const REDRAW_MS = 100;

/** With no `local`, or a folder, the file keeps the last part of its name. */
export async function fetchFile(
  remote: RemoteFile,
  local: string | undefined,
  options: TransferOptions,
): Promise<ClientStats> {
  const isInFolder =
    local === undefined || (local !== STANDARD_STREAM && (local.endsWith('/') || (await isFolder(local))));
  const path = isInFolder ? pathIn(local ?? '.', remoteName(remote)) : local;
  try {
    return await withProgress(remote, options, (watched) =>
      writeWhole(path, async (output) => {
        const stream = getStream(remote, watched);
        await pipeline(stream, output, { end: output !== process.stdout, signal: options.signal });
        return stream.stats;
      }),
    );
  } catch (error) {
    throw failure(error, options, `get ${remoteName(remote)} from ${where(remote)}`, `write ${shown(path, 'output')}`);
  }
}

export async function sendFile(local: string, remote: RemoteFile, options: TransferOptions): Promise<ClientStats> {
  try {
    const { stream, size } = await openInput(local);
    return await withProgress(remote, options, (watched) => put(remote, stream, { ...watched, size }));
  } catch (error) {
    throw failure(error, options, `put ${remoteName(remote)} on ${where(remote)}`, `read ${shown(local, 'input')}`);
  }
}

/** Aborts on the signals that would otherwise end the process with a partial file on the disk. */
export function abortOnSignals(controller: AbortController): () => void {
  const signals = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
  const abort = (signal: NodeJS.Signals): void => {
    controller.abort(signal);
    // A second one ends a process that is stuck, such as in opening a pipe that nobody reads.
    stop();
  };
  const stop = (): void => signals.forEach((signal) => process.off(signal, abort));
  for (const signal of signals) process.on(signal, abort);
  return stop;
}

const where = ({ host, port }: RemoteFile): string => endpointText(host, port);
const shown = (path: string, stream: string): string => (path === STANDARD_STREAM ? `standard ${stream}` : path);

function pathIn(folder: string, remoteFile: string): string {
  const name = remoteFile.split(/[/\\]/).at(-1);
  if (!name || name === '.' || name === '..') {
    throw new UsageError(`"${remoteFile}" does not end in a file name. TFTP cannot list or fetch a folder.`);
  }
  const path = join(folder, name);
  return path === STANDARD_STREAM ? `./${path}` : path;
}

async function withProgress(
  remote: RemoteFile,
  options: TransferOptions,
  run: (options: ClientOptions) => Promise<ClientStats>,
): Promise<ClientStats> {
  if (!options.showsProgress || !process.stderr.isTTY) return run(options);
  const bar = progressBar(remoteName(remote));
  let drawnAt = -Infinity;
  let isCounting = false;
  const onProgress = ({ bytes, size, durationMs }: ClientStats): void => {
    if (durationMs - drawnAt < REDRAW_MS && bytes !== size) return;
    drawnAt = durationMs;
    if (size) return bar.update(Math.min(bytes, size), size);
    isCounting = true;
    process.stderr.write(`\r${byteSize(bytes)}\x1b[K`);
  };
  try {
    return await run({ ...options, onProgress });
  } finally {
    bar.stop();
    if (isCounting) process.stderr.write('\r\x1b[K');
  }
}

function failure(error: unknown, { signal }: ClientOptions, remoteJob: string, localJob: string): unknown {
  if (signal?.aborted) return new Failure(`Cannot ${remoteJob}: The transfer was cancelled.`);
  if (error instanceof TftpError) return new Failure(`Cannot ${remoteJob}: ${reasonText(error)}.`, { cause: error });
  const reason = systemReason(error);
  return reason ? new Failure(`Cannot ${localJob}: ${reason}.`, { cause: error }) : error;
}
