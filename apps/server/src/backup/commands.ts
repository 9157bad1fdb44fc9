// What `bootline backup` and `bootline restore` do. They run outside the server, and load no Nest.
import { existsSync } from 'node:fs';
import { DatabaseError, migrationsBehind, readMigrations } from '@bootline/database';
import { checkMarkerIn, lockFileIn } from '../data-folder.ts';
import { checkOwner } from '../folder-owner.ts';
import { StartupError } from '../startup-error.ts';
import { StoreError } from '../store/store-error.ts';
import type { Output } from './archive-writer.ts';
import { borrowDatabase } from './database-copy.ts';
import { BackupError, type BackupReport } from './format.ts';
import { readBackup } from './read-backup.ts';
import { leaveReceipt } from './receipts.ts';
import { restoreBackup, type RestoreOptions, type RestoreReport } from './restore.ts';
import { type BackupSettings, writeBackup } from './write-backup.ts';

/** Whether or not a server is running. `actor` is who ran the command, for the audit log. */
export function backUp(
  settings: BackupSettings,
  actor: string,
  output: Output,
  signal: AbortSignal,
): Promise<BackupReport> {
  return explained(() => {
    checkOwner(settings.dataDir, 'backup');
    checkMarkerIn(settings.dataDir);
    let receipt: Promise<void> | undefined;
    const audited: Output = async (bytes) => {
      await (receipt ??= leaveReceipt(settings.dataDir, actor));
      await output(bytes);
    };
    return writeBackup(settings, (place) => borrowDatabase(settings.dataDir, place, signal), audited);
  });
}

export function restore(
  settings: BackupSettings,
  source: AsyncIterable<Buffer>,
  options: RestoreOptions,
): Promise<RestoreReport> {
  return explained(() => {
    if (existsSync(lockFileIn(settings.dataDir))) checkOwner(settings.dataDir, 'restore');
    return restoreBackup(settings, source, options);
  });
}

/** Reads it all as a restore would, and writes nothing. */
export function verify({ program }: BackupSettings, source: AsyncIterable<Buffer>): Promise<BackupReport> {
  const ignore = (): Promise<void> => Promise.resolve();
  return explained(() =>
    readBackup(source, {
      begin: async (manifest) => void migrationsBehind(manifest, await readMigrations(program.migrationsDir)),
      rows: ignore,
      smallFile: ignore,
      async storedFile(_sha256, chunks) {
        for await (const chunk of chunks) void chunk;
      },
    }),
  );
}

/** What an administrator can fix comes out as a `StartupError`. */
async function explained<Result>(work: () => Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof BackupError || error instanceof DatabaseError || error instanceof StoreError)
      throw new StartupError(error.message);
    const { syscall, message } = error as NodeJS.ErrnoException;
    if (syscall)
      throw new StartupError(`${message}. Check that the disk has room, and that this user may use the path.`);
    throw error;
  }
}
