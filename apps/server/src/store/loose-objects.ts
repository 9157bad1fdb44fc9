// Keeps one node's removal of an object from undoing another's upload of the same bytes, and outlasts a store that is down.
import { randomUUID } from 'node:crypto';
import type { PrismaClient, Transaction } from '@bootline/database';

/** An upload that a crash cut off is collected after this long. */
const UPLOAD_HOURS = 24;
const BATCH = 200;

async function lockObject(db: Transaction, sha256: string): Promise<void> {
  await db.$executeRaw`SELECT pg_advisory_xact_lock(hashtextextended(${sha256}, 0))`;
}

/** Once this resolves, no removal of the object is under way, and none begins until the claim is released. */
export function claimObject(prisma: PrismaClient, sha256: string): Promise<string> {
  return prisma.$transaction(async (db) => {
    const id = randomUUID();
    await lockObject(db, sha256);
    await db.$executeRaw`INSERT INTO loose_objects (id, sha256, keep_until)
      VALUES (${id}, ${sha256}, now() + make_interval(hours => ${UPLOAD_HOURS}))`;
    return id;
  });
}

/** A claim whose file was stored is forgotten. Any other makes its object due for removal. */
export async function releaseClaims(db: Transaction, ids: string[]): Promise<void> {
  await db.$executeRaw`UPDATE loose_objects SET keep_until = 'epoch' WHERE id = ANY(${ids})`;
  await db.$executeRaw`DELETE FROM loose_objects l USING files f WHERE l.id = ANY(${ids}) AND f.sha256 = l.sha256`;
}

/** Belongs in the transaction that deletes the files. */
export async function abandonObjects(db: Transaction, hashes: string[]): Promise<void> {
  await db.looseObject.createMany({
    data: hashes.map((sha256) => ({ id: randomUUID(), sha256, keepUntil: new Date(0) })),
  });
}

/** Any number of nodes may do this at once. */
export async function collectObjects(prisma: PrismaClient, remove: (sha256: string) => Promise<void>): Promise<void> {
  for (let count = BATCH; count === BATCH;) {
    const due = await prisma.$queryRaw<{ id: string; sha256: string }[]>`
      SELECT id, sha256 FROM loose_objects WHERE keep_until < now() LIMIT ${BATCH}`;
    for (const { id, sha256 } of due) {
      await prisma.$transaction(async (db) => {
        await lockObject(db, sha256);
        if ((await db.looseObject.deleteMany({ where: { id } })).count === 0) return;
        // One statement, so that it cannot fall between an upload's new file and the end of its claim.
        const needs = await db.$queryRaw<unknown[]>`
          SELECT id FROM loose_objects WHERE sha256 = ${sha256} AND keep_until >= now()
          UNION ALL SELECT id FROM files WHERE sha256 = ${sha256}`;
        if (needs.length === 0) await remove(sha256);
      });
    }
    count = due.length;
  }
}
