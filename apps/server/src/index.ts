import type { ReadinessReport } from '@bootline/contract';
import { DatabaseAwayError, DatabaseError, databaseNamedBy, openDatabase } from '@bootline/database';
import { WorkerStartError } from '@bootline/workers';
import type { RunningServer } from './application.ts';
import type * as Backups from './backup/commands.ts';
import { DataFolder } from './data-folder.ts';
import { freeReserveIfFull } from './faults/reserve.ts';
import { Standby } from './outage/standby.ts';
import type { Settings } from './settings.ts';
import { StartupError } from './startup-error.ts';
import type { recover } from './team/recovery/recover.ts';

export type { RunningServer, Settings };
export type { BackupReport } from './backup/format.ts';
export type { BackupSettings } from './backup/write-backup.ts';
export { readKnownLinks } from './faults/known-links.ts';
export { readNamedInterfaces } from './interfaces/named-interfaces.ts';
export { StartupError };

/** Making, checking and restoring backups. A `StartupError` says why one of them failed. */
export const loadBackups = (): Promise<typeof Backups> => import('./backup/commands.ts');

/** What can be told of a server with these settings without starting it. Changes nothing. */
export async function checkOffline(settings: Settings): Promise<ReadinessReport> {
  return (await import('./readiness/offline.ts')).offlineReport(settings);
}

/** A one-time link that restores an administrator. A `StartupError` says why there is none. */
export const recoveryLink: typeof recover = async (...given) =>
  (await import('./team/recovery/recover.ts')).recover(...given);

/**
 * Resolves once the server is migrated, scanned and listening; or, if PostgreSQL is away, once it serves what the last
 * run left on disk.
 */
export async function startServer(settings: Settings): Promise<RunningServer> {
  try {
    const database = settings.databaseUrl ? databaseNamedBy(settings.databaseUrl) : undefined;
    const folder = DataFolder.open(settings.dataDir);
    await freeReserveIfFull(folder.path);
    return await startIn(folder, new Standby(folder.path, database), settings);
  } catch (error) {
    const explained = [DatabaseError, DatabaseAwayError, WorkerStartError].some((kind) => error instanceof kind);
    throw explained ? new StartupError((error as Error).message) : error;
  }
}

async function startIn(folder: DataFolder, standby: Standby, settings: Settings): Promise<RunningServer> {
  const opening = openDatabase({
    dataDir: folder.path,
    url: settings.databaseUrl,
    migrationsDir: settings.program.migrationsDir,
    threadScript: settings.program.databaseScript,
    async canDoWithout(link) {
      link.expectedKey = (await standby.saved())?.grantKey;
      return link.expectedKey !== undefined;
    },
  });
  const release = async (): Promise<void> => {
    await (await opening.catch(() => undefined))?.close();
    folder.release();
  };
  try {
    // Loading Nest takes about as long as opening the embedded database, which has a thread of its own.
    // The bundle's chunks run in no set order, so an import within them would not put `reflect-metadata` first.
    const loading = import('reflect-metadata').then(() => import('./application.ts'));
    const [database, { startApplication }] = await Promise.all([opening, loading]);
    const server = await startApplication(settings, folder, database, standby);
    return { ...server, stop: () => server.stop().finally(release) };
  } catch (error) {
    await release();
    throw error;
  }
}
