import { existsSync } from 'node:fs';
import { mkdir, readdir, readFile, rename, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { syncFolder, syncTree } from '@bootline/os';
import { DatabaseError } from './database-error.ts';

/** The major version inside the pinned PGlite. A test fails if an upgrade changes it. */
export const POSTGRES_MAJOR = '19';

/** Makes sure that `folder` holds a whole database of our version, calling `initialise` on an empty one if need be. */
export async function prepareFolder(folder: string, initialise: (folder: string) => Promise<void>): Promise<void> {
  if (!existsSync(folder)) await create(folder, initialise);
  // PostgreSQL itself records the version there.
  const versionFile = join(folder, 'PG_VERSION');
  if (!existsSync(versionFile)) {
    if ((await readdir(folder)).length > 0) {
      throw new DatabaseError(
        `${folder} holds files but no database: PG_VERSION is missing. Restore it from a backup, or move it away to ` +
          'start with an empty database.',
      );
    }
    await rm(folder, { recursive: true });
    await create(folder, initialise);
  }
  const major = (await readFile(versionFile, 'utf8')).trim();
  if (major !== POSTGRES_MAJOR) {
    throw new DatabaseError(
      `The database in ${folder} was made by PostgreSQL ${major}, and this Bootline embeds PostgreSQL ` +
        `${POSTGRES_MAJOR}. Run the version of Bootline that made it, or move it away to start with an empty database.`,
    );
  }
}

/** Works aside and then renames, so that a first start killed part-way leaves nothing that looks like a database. */
async function create(folder: string, initialise: (folder: string) => Promise<void>): Promise<void> {
  const aside = `${folder}.new`;
  await rm(aside, { recursive: true, force: true });
  await mkdir(aside, { recursive: true, mode: 0o700 });
  await initialise(aside);
  // PGlite copies the new files in behind PostgreSQL's back, so no checkpoint covers them.
  await syncTree(aside);
  await rename(aside, folder);
  await syncFolder(dirname(folder));
}
