import { randomBytes } from 'node:crypto';
import { open, realpath, rename, rm, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { syncFolder } from '@bootline/os';
import { type BackupReport, loadBackups } from '@bootline/server';
import { Failure, UsageError } from '../errors.ts';
import { localActor } from '../local-actor.ts';
import { printJson, printLines, printNotes } from '../output.ts';
import { asFailure } from '../server-failure.ts';
import { pathOf } from '../values.ts';
import type { BackupFlags } from './command.ts';
import { contentOf, failIfFilesAreLost, interruption, settingsOf } from './shared.ts';

type Write = (output: (bytes: Buffer) => Promise<void>) => Promise<BackupReport>;

export async function backup(file: string, flags: BackupFlags): Promise<void> {
  if (file === '-' && flags.json) throw new UsageError('With -, standard output is the archive. Leave out --json.');
  if (file === '-' && process.stdout.isTTY) throw new UsageError('Give a FILE, or pipe the archive to a program.');
  const { backUp } = await loadBackups();
  const signal = interruption('No backup was made.');
  const write: Write = (output) =>
    backUp(
      settingsOf(flags),
      localActor('backup'),
      async (bytes) => {
        signal.throwIfAborted();
        await output(bytes);
      },
      signal,
    ).catch(asFailure);

  const report = await (file === '-' ? write(toStandardOutput) : toFile(pathOf('FILE', file), write));
  if (flags.json) printJson(report);
  else if (file === '-') printNotes(`Backed up ${contentOf(report)}.`);
  else printLines(`Backed up ${contentOf(report)} to ${file}.`);
  failIfFilesAreLost(report);
}

function toStandardOutput(bytes: Buffer): Promise<void> {
  return new Promise((resolve, reject) => {
    process.stdout.write(bytes, (error) => (error ? reject(unwritable('Standard output', error)) : resolve()));
  });
}

/** An earlier backup of that name stays until this one is whole, and on the disk. */
async function toFile(given: string, write: Write): Promise<BackupReport> {
  const target = await realpath(given).catch(() => given);
  if ((await stat(target).catch(() => undefined))?.isFile() === false)
    throw new Failure(`${given} is not a file. Give a file's name, or - to write to standard output.`);
  const draft = `${target}.${randomBytes(4).toString('hex')}.partial`;
  const explain = (error: Error): never => {
    throw unwritable(given, error);
  };
  const file = await open(draft, 'wx', 0o600).catch(explain);
  try {
    const report = await write((bytes) => file.writeFile(bytes).catch(explain));
    await file.sync().catch(explain);
    await file.close();
    await rename(draft, target).catch(explain);
    await syncFolder(dirname(target)).catch(explain);
    return report;
  } finally {
    await file.close();
    await rm(draft, { force: true });
  }
}

function unwritable(what: string, { code, message }: NodeJS.ErrnoException): Failure {
  return new Failure(
    `${what} cannot be written (${code ?? message}). Give a place that has room, and that this user may write to.`,
  );
}
