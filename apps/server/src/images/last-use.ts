// An image's last use has a column of its own, since it must outlive the boots that retention deletes.
import type { Boot as BootRow, Prisma, Transaction } from '@bootline/database';

/** A Mac may read its root image for weeks, so every event counts. To within a minute, which saves most writes. */
export async function noteImageUse(db: Transaction, boots: Pick<BootRow, 'id' | 'imageId' | 'test'>[]): Promise<void> {
  const ids = boots.filter(({ imageId, test }) => imageId !== null && !test).map(({ id }) => id);
  if (ids.length === 0) return;
  await db.$executeRaw`
    UPDATE images SET last_used_at = used.at
    FROM (SELECT image_id, max(last_event_at) AS at FROM boots WHERE id = ANY(${ids}) GROUP BY image_id) AS used
    WHERE images.id = image_id AND (last_used_at IS NULL OR last_used_at < used.at - interval '1 minute')`;
}

/** An image or a version that was added later has not had its chance yet. */
export function unusedSince(time: Date): Prisma.ImageWhereInput {
  return {
    createdAt: { lt: time },
    versions: { none: { createdAt: { gte: time } } },
    OR: [{ lastUsedAt: null }, { lastUsedAt: { lt: time } }],
  };
}
