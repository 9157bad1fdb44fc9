import { closeSync, constants, openSync, writeSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { StartupError } from '../../startup-error.ts';
import { type LogLine, pause, type Sink } from './destination.ts';

const { O_WRONLY, O_APPEND, O_CREAT, O_NONBLOCK } = constants;
const LOG_FILE_FLAGS = O_WRONLY | O_APPEND | O_CREAT | O_NONBLOCK;
const LOG_FILE_MODE = 0o640;

async function writeAll(lines: LogLine[], write: (bytes: Buffer) => number | Promise<number>): Promise<void> {
  let rest = Buffer.from(lines.map(({ text }) => `${text}\n`).join(''));
  while (rest.length > 0) {
    try {
      rest = rest.subarray(await write(rest));
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') throw error;
      await pause();
    }
  }
}

export const stderrSink: Sink = (lines) =>
  writeAll(lines, (bytes) => {
    // Node makes a terminal blocking, and so does starting a worker for a pipe. Ctrl-S or a stuck reader would stop us.
    (process.stderr as { _handle?: { setBlocking?(on: boolean): void } })._handle?.setBlocking?.(false);
    return writeSync(process.stderr.fd, bytes);
  });

/** Opens the file for each batch, so that it can be rotated in any way and without a signal. */
export function fileSink(path: string): Sink {
  try {
    closeSync(openSync(path, LOG_FILE_FLAGS, LOG_FILE_MODE));
  } catch (error) {
    throw new StartupError(
      `--log-file: ${path} cannot be written (${(error as NodeJS.ErrnoException).code}). ` +
        'Name a file in a folder that exists and that this user may write to.',
    );
  }
  return async (lines) => {
    const file = await open(path, LOG_FILE_FLAGS, LOG_FILE_MODE);
    try {
      await writeAll(lines, async (bytes) => (await file.write(bytes)).bytesWritten);
    } finally {
      await file.close();
    }
  };
}
