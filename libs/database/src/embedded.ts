import { resolve } from 'node:path';
import { createPool, endPool, type Backend } from './backend.ts';
import { prepareFolder } from './data-folder.ts';
import { DatabaseError, messageOf } from './database-error.ts';
import { DatabaseLink } from './database-link.ts';
import { DatabaseThread } from './database-thread.ts';
import { scheduleMaintenance } from './maintenance.ts';
import { putQueriesFirst } from './queries-first.ts';
import { ThreadKeeper } from './thread-keeper.ts';

interface EmbeddedOptions {
  dataDir: string;
  threadScript: string | URL;
}

export async function startEmbedded(
  { dataDir, threadScript }: EmbeddedOptions,
  link = new DatabaseLink(),
): Promise<Backend> {
  const folder = resolve(dataDir, 'database');
  const explain = (error: unknown): Error =>
    error instanceof DatabaseError
      ? error
      : new DatabaseError(
          `Cannot open the embedded database in ${folder}: ${messageOf(error)}. Check that the disk has room and ` +
            'that this user can write to the folder.',
          { cause: error },
        );

  let keeper: ThreadKeeper;
  try {
    // Initialising takes several times the memory of running. A thread of its own gives that back when it ends.
    await prepareFolder(folder, async (empty) => (await DatabaseThread.start(threadScript, empty)).close());
    keeper = await ThreadKeeper.start(threadScript, folder, link);
  } catch (error) {
    throw explain(error);
  }

  const pool = createPool({
    stream: () => keeper.newSocket(),
    // There is one session, so the pool's queue is what keeps transactions apart.
    max: 1,
    idleTimeoutMillis: 0,
    // Named, so that PGUSER and PGSSLMODE in the environment do not apply.
    user: 'postgres',
    ssl: false,
  });
  const noneHeldBack = putQueriesFirst(pool);
  const stopMaintenance = scheduleMaintenance(pool);
  return {
    pool,
    explain,
    async close() {
      stopMaintenance();
      await noneHeldBack();
      await endPool(pool);
      await keeper.close();
    },
  };
}
