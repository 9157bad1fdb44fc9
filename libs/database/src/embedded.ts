import { resolve } from 'node:path';
import { createPool, endPool, type Backend } from './backend.ts';
import { prepareFolder } from './data-folder.ts';
import { DatabaseError, messageOf } from './database-error.ts';
import { DatabaseThread } from './database-thread.ts';
import { scheduleMaintenance } from './maintenance.ts';
import { putQueriesFirst } from './queries-first.ts';
import { ThreadSocket } from './thread-socket.ts';

interface EmbeddedOptions {
  dataDir: string;
  threadScript: string | URL;
  onCrash?(error: Error): void;
}

export async function startEmbedded({ dataDir, threadScript, onCrash }: EmbeddedOptions): Promise<Backend> {
  const folder = resolve(dataDir, 'database');
  const explain = (error: unknown): Error =>
    error instanceof DatabaseError
      ? error
      : new DatabaseError(
          `Cannot open the embedded database in ${folder}: ${messageOf(error)}. Check that the disk has room and ` +
            'that this user can write to the folder.',
          { cause: error },
        );

  let thread: DatabaseThread;
  try {
    // Initialising takes several times the memory of running. A thread of its own gives that back when it ends.
    await prepareFolder(folder, async (empty) => (await DatabaseThread.start(threadScript, empty)).close());
    thread = await DatabaseThread.start(threadScript, folder, onCrash);
  } catch (error) {
    throw explain(error);
  }

  const pool = createPool({
    stream: () => new ThreadSocket(thread),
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
      await thread.close();
    },
  };
}
