// The embedded database has one connection, which a dump would take for minutes. So a running server copies its files,
// and the dump reads the copy. `bootline backup` asks for one as `bootline recover` asks for a link: ID.request in the
// workplace is answered by ID.answer, and the copy is in the folder ID.
import { randomUUID } from 'node:crypto';
import { constants, existsSync } from 'node:fs';
import { appendFile, copyFile, mkdir, readdir, readFile, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { PrismaClient } from '@bootline/database';
import { lockFile } from '@bootline/os';
import { z } from 'zod';
import { ANSWER, post, REQUEST } from '../common/mailbox.ts';
import { lockFileIn } from '../data-folder.ts';
import { freeBytesAt, RESERVED_BYTES } from '../files/free-space.ts';
import { BackupError } from './format.ts';
import type { LentDatabase } from './write-backup.ts';

const COPY_WITHIN_MS = 30 * 60_000;
const TAKEN_WITHIN_MS = 60_000;
const LOOK_EVERY_MS = 50;

const CopyAnswer = z.object({ refusal: z.string().optional() });

/** Makes `target` a data folder with a copy of the database. Queries wait meanwhile, so nothing changes under it. */
export async function copyDatabase(
  prisma: PrismaClient,
  dataDir: string,
  target: string,
  signal: AbortSignal,
): Promise<void> {
  const [from, to] = [join(dataDir, 'database'), join(target, 'database')];
  await prisma.$transaction(
    async (db) => {
      // The copy then has no log to replay.
      await db.$executeRaw`CHECKPOINT`;
      const names = await readdir(from, { recursive: true });
      const found = await Promise.all(names.map(async (name) => ({ name, stats: await stat(join(from, name)) })));
      await checkRoom(
        dataDir,
        found.reduce((sum, { stats }) => sum + stats.size, 0),
      );
      for (const name of ['', ...found.filter(({ stats }) => stats.isDirectory()).map((each) => each.name)])
        await mkdir(join(to, name), { recursive: true, mode: 0o700 });
      const files = found.filter(({ stats }) => stats.isFile());
      const copySome = async (): Promise<void> => {
        for (let file; !signal.aborted && (file = files.pop());)
          await copyFile(join(from, file.name), join(to, file.name), constants.COPYFILE_FICLONE);
      };
      // Two of the thread pool's four, so that the server's other files are not held up.
      for (const result of await Promise.allSettled([copySome(), copySome()]))
        if (result.status === 'rejected') throw result.reason;
      signal.throwIfAborted();
    },
    { timeout: COPY_WITHIN_MS },
  );
  // It is thrown away, and opening it would otherwise sync every file.
  await appendFile(join(to, 'postgresql.auto.conf'), '\nfsync = off\n');
}

async function checkRoom(dataDir: string, bytes: number): Promise<void> {
  const needed = bytes + RESERVED_BYTES;
  if (needed <= ((await freeBytesAt(dataDir)) ?? Infinity)) return;
  throw new BackupError(
    `A backup of a running server copies its database first, and needs ${Math.ceil(needed / 2 ** 20)} MiB free in ` +
      'the data folder. Free some space, or stop the server and run bootline backup.',
  );
}

/** The database itself if no server has it, or else the server's copy. */
export async function borrowDatabase(dataDir: string, workplace: string, signal: AbortSignal): Promise<LentDatabase> {
  if (!existsSync(join(dataDir, 'database')))
    throw new BackupError(`${dataDir} holds no embedded database. Set DATABASE_URL as it is set for the server.`);
  const stem = join(workplace, randomUUID());
  const askedAt = performance.now();
  for (let asked = false; !existsSync(stem + ANSWER); asked = true) {
    // Each time round, since the server may stop before it answers.
    const lock = lockFile(lockFileIn(dataDir));
    if ('release' in lock) return { dataDir, release: () => lock.release() };
    if (!asked) await post(stem + REQUEST, {});
    if (performance.now() - askedAt > (existsSync(stem + REQUEST) ? TAKEN_WITHIN_MS : COPY_WITHIN_MS))
      throw new BackupError(`The server that holds ${dataDir} did not answer. See its log, or stop it and try again.`);
    await sleep(LOOK_EVERY_MS);
    signal.throwIfAborted();
  }
  const { refusal } = CopyAnswer.parse(JSON.parse(await readFile(stem + ANSWER, 'utf8')));
  if (refusal) throw new BackupError(refusal);
  return { dataDir: stem };
}
