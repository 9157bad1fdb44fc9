import { createReadStream } from 'node:fs';
import { rm } from 'node:fs/promises';
import { DatabaseLoad, migrationsBehind, readMigrations } from '@bootline/database';
import { BRAKE_ID } from '@bootline/policy';
import { DataFolder } from '../data-folder.ts';
import { ObjectStore } from '../store/object-store.ts';
import { BackupError, type BackupReport } from './format.ts';
import { readBackup } from './read-backup.ts';
import { StagedFolder } from './staged-folder.ts';
import type { BackupSettings } from './write-backup.ts';

/** Objects that were due for deletion. Another installation may share the bucket, and still need them. */
const NOT_RESTORED = 'loose_objects';

/**
 * Machines that were installed since the backup are new again, and spent boot-onces are armed again. The revision that
 * this makes is in no log, so every node reads the tables afresh, whatever snapshot it has kept.
 */
const PAUSE_INSTALLERS = `
  WITH paused AS (
    INSERT INTO brake (id, paused) VALUES ($1, true)
    ON CONFLICT (id) DO UPDATE SET paused = true, row_version = brake.row_version + 1 WHERE NOT brake.paused RETURNING id)
  UPDATE installation SET revision = revision + 1, stamp = gen_random_uuid()::text WHERE EXISTS (SELECT FROM paused)`;

export interface RestoreOptions {
  replace: boolean;
  /** Leaves the emergency brake on. */
  brake: boolean;
}

export interface RestoreReport extends BackupReport {
  /** Tables that are not Bootline's, and were left out. */
  skippedTables: string[];
}

/** Until the last byte has been checked, the database's work is uncommitted and the files lie aside. */
export async function restoreBackup(
  settings: BackupSettings,
  source: AsyncIterable<Buffer>,
  { replace, brake }: RestoreOptions,
): Promise<RestoreReport> {
  const { databaseUrl: url, program } = settings;
  const migrations = await readMigrations(program.migrationsDir);
  const folder = DataFolder.open(settings.dataDir, { toRestore: true });
  const staged = new StagedFolder(folder);
  const wanted = new Set<string>();
  let skippedTables: string[] = [];
  let load: DatabaseLoad | undefined;
  let objects: ObjectStore | undefined;
  let nodeId: string | undefined;
  try {
    if (!replace && (await staged.wouldDelete())) {
      throw new BackupError(
        `${folder.path} already holds an installation. Give --data an empty folder, or give --replace to delete ` +
          'what this one holds.',
      );
    }
    objects = settings.store && (await ObjectStore.open(settings.store));
    await objects?.check();
    const report = await readBackup(source, {
      async begin(manifest) {
        // Before the seconds that a new embedded database takes.
        migrationsBehind(manifest, migrations);
        // With an embedded database this is the only node. On PostgreSQL, the one that made the backup may come back.
        if (!url) ({ nodeId } = manifest);
        await staged.begin();
        const target = { dataDir: staged.path, url, threadScript: program.databaseScript };
        load = await DatabaseLoad.open(target, migrations, manifest);
        skippedTables = await load.begin({ replace });
      },
      rows: async (table, rows) => (table === NOT_RESTORED ? undefined : load?.insert(table, rows)),
      smallFile: (path, bytes) => staged.addSmallFile(path, bytes),
      async storedFile(sha256, chunks) {
        const file = await staged.addStoredFile(sha256, chunks);
        if (file) wanted.add(sha256);
        if (!file || !objects) return;
        await objects.put(sha256, file.size, createReadStream(file.path));
        await rm(file.path);
      },
    });
    await load?.finish();
    if (brake) await load?.amend(PAUSE_INSTALLERS, [BRAKE_ID]);
    // The folder may still have a file that the backup lacks.
    for (const { sha256 } of report.lostFiles) wanted.add(sha256);
    const commit = async (): Promise<void> => load?.commit().then(() => load?.close());
    // An embedded database is among what is staged, so its commit changes nothing yet.
    if (!url) await commit();
    await staged.takeOver(url ? commit : () => Promise.resolve(), wanted, nodeId);
    return { ...report, skippedTables };
  } finally {
    objects?.close();
    await load?.close();
    await staged.discard().finally(() => folder.release());
  }
}
