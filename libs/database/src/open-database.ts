import { setFlagsFromString } from 'node:v8';
import { PrismaPg } from '@prisma/adapter-pg';
import { DatabaseAwayError, DatabaseLink } from './database-link.ts';
import { startEmbedded } from './embedded.ts';
import { PrismaClient, type Prisma } from './generated/client.ts';
import { migrate } from './migrate.ts';
import { readMigrations } from './migration-files.ts';
import { connectToServer } from './server.ts';

export interface DatabaseOptions {
  /** The caller holds this folder's lock: two embedded databases on one folder would corrupt it. */
  dataDir: string;
  /** A PostgreSQL server. Without it, the embedded database in `<dataDir>/database`. */
  url?: string;
  migrationsDir: string;
  /** The bundle of `pglite-thread.ts`. */
  threadScript: string | URL;
  /** Asked when the server cannot be used. With true it opens all the same, and is migrated when it comes back. */
  canDoWithout?(link: DatabaseLink): Promise<boolean>;
}

export interface Database {
  prisma: PrismaClient;
  kind: 'embedded' | 'postgres';
  link: DatabaseLink;
  close(): Promise<void>;
}

export type Transaction = Prisma.TransactionClient;

/**
 * Prisma's own 2 s and 5 s would fail a burst of writes that is only waiting its turn. `timeout` also ends the deadlock
 * of using the outer client inside a transaction, so it is the shorter: those queued behind then still get their turn.
 */
const TRANSACTION_LIMITS = { maxWait: 120_000, timeout: 60_000 };

export async function openDatabase(options: DatabaseOptions): Promise<Database> {
  // Optimising the WebAssembly of Prisma and of PGlite takes 80 MB each and seconds of processor time, and our short
  // queries gain little. The flags apply to the whole process.
  setFlagsFromString('--no-wasm-tier-up');
  setFlagsFromString('--no-wasm-dynamic-tiering');
  const migrations = await readMigrations(options.migrationsDir);
  const link = new DatabaseLink({ writes: true });
  const backend = options.url
    ? await connectToServer(options.url, link, (pool) => migrate(pool, migrations))
    : await startEmbedded(options, link);
  try {
    await migrate(backend.pool, migrations);
  } catch (error) {
    if (!(error instanceof DatabaseAwayError && (await options.canDoWithout?.(link)))) {
      await backend.close();
      throw backend.explain(error);
    }
  }

  const prisma = new PrismaClient({ adapter: new PrismaPg(backend.pool), transactionOptions: TRANSACTION_LIMITS });
  let closing: Promise<void> | undefined;
  return {
    prisma,
    link,
    kind: options.url ? 'postgres' : 'embedded',
    close: () => (closing ??= prisma.$disconnect().finally(() => backend.close())),
  };
}
