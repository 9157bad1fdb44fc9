import { fileURLToPath } from 'node:url';
import { openDatabase, type PrismaClient } from '@bootline/database';

const inRepository = (path: string) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

/** Opens the database of a server that is not running. */
export async function withDatabase<Result>(
  { dataDir, databaseUrl }: { dataDir: string; databaseUrl?: string },
  work: (prisma: PrismaClient) => Promise<Result>,
) {
  const database = await openDatabase({
    dataDir,
    url: databaseUrl,
    migrationsDir: inRepository('prisma/migrations'),
    threadScript: inRepository('dist/node/database-thread.js'),
  });
  try {
    return await work(database.prisma);
  } finally {
    await database.close();
  }
}
