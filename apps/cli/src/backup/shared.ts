import type { BackupReport, BackupSettings } from '@bootline/server';
import { Failure } from '../errors.ts';
import { counted } from '../output.ts';
import { PROGRAM, version } from '../package.ts';
import { storeSettingsFrom } from '../serve/store-settings.ts';
import { pathOf } from '../values.ts';
import type { BackupFlags } from './command.ts';

export function settingsOf(flags: BackupFlags): BackupSettings {
  const databaseUrl = process.env.DATABASE_URL || undefined;
  const store = storeSettingsFrom(flags, process.env);
  return { dataDir: pathOf('--data', flags.data), databaseUrl, store, program: PROGRAM, version };
}

/** Lets the work tidy up after the first Ctrl-C. A second one ends the process. */
export function interruption(consequence: string): AbortSignal {
  const controller = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM'])
    process.once(name, () => controller.abort(new Failure(`Interrupted. ${consequence}`)));
  return controller.signal;
}

export function contentOf({ rows, files, fileBytes }: BackupReport): string {
  const total = Object.values(rows).reduce((sum, count) => sum + count, 0);
  return `${counted(total, 'row')} and ${counted(files, 'stored file')} (${(fileBytes / 2 ** 20).toFixed(1)} MiB)`;
}

/** A script must not take such a backup for a complete one. */
export function failIfFilesAreLost({ lostFiles }: BackupReport): void {
  if (lostFiles.length === 0) return;
  throw new Failure(
    `The backup is usable, but lacks ${counted(lostFiles.length, 'stored file')} that could not be read. ` +
      'If the server has --store, back up with it too. Otherwise upload each again.',
    { details: lostFiles.map(({ name, sha256, fault }) => `${name} (${sha256}) was ${fault}`) },
  );
}
