import { open } from 'node:fs/promises';
import { addAbortSignal, type Readable } from 'node:stream';
import { loadBackups } from '@bootline/server';
import { Failure, UsageError } from '../errors.ts';
import { printJson, printLines, printNotes } from '../output.ts';
import { asFailure } from '../server-failure.ts';
import { pathOf } from '../values.ts';
import type { RestoreFlags } from './command.ts';
import { contentOf, failIfFilesAreLost, interruption, settingsOf } from './shared.ts';

const READ_BYTES = 2 ** 20;
const BRAKE_NOTE =
  'The emergency brake is on: installs and boot-onces since the backup are forgotten, and could run again. ' +
  'Look over the machines in the console, and then release it.';

export async function restore(file: string, flags: RestoreFlags): Promise<void> {
  if (file === '-' && process.stdin.isTTY) throw new UsageError('Give a FILE, or pipe the archive in.');
  const backups = await loadBackups();
  const settings = settingsOf(flags);
  const stream = file === '-' ? process.stdin : await openFile(file);
  const source = chunksOf(file, stream, interruption('Nothing was changed.'));
  try {
    const working = flags.check
      ? backups.verify(settings, source).then((report) => ({ ...report, skippedTables: [] }))
      : backups.restore(settings, source, { replace: flags.replace ?? false, brake: flags.brake });
    const report = await working.catch(asFailure);
    const what = `${contentOf(report)}, as of ${report.createdAt} (Bootline ${report.version})`;
    const where = settings.databaseUrl ? `PostgreSQL and ${settings.dataDir}` : settings.dataDir;
    if (flags.json) printJson(report);
    else printLines(flags.check ? `The backup is intact: ${what}.` : `Restored ${what} into ${where}.`);
    if (flags.brake && !flags.check) printNotes(BRAKE_NOTE);
    for (const name of report.skippedTables)
      printNotes(`warning: The table ${name} is not Bootline's, and was left out.`);
    failIfFilesAreLost(report);
  } finally {
    stream.destroy();
  }
}

async function openFile(file: string): Promise<Readable> {
  const handle = await open(pathOf('FILE', file)).catch((error: Error) => Promise.reject(unreadable(file, error)));
  return handle.createReadStream({ highWaterMark: READ_BYTES });
}

async function* chunksOf(file: string, stream: Readable, signal: AbortSignal): AsyncGenerator<Buffer> {
  try {
    yield* addAbortSignal(signal, stream) as AsyncIterable<Buffer>;
  } catch (error) {
    signal.throwIfAborted();
    throw unreadable(file, error as Error);
  }
}

function unreadable(file: string, { code, message }: NodeJS.ErrnoException): Failure {
  return new Failure(
    `${file} cannot be read (${code ?? message}). Give the path of a file that bootline backup wrote.`,
  );
}
