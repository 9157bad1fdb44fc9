import type { Change } from '../changes/changes.service.ts';
import { Problem } from '../http/problem.ts';
import { whyKept } from './dependants.ts';
import { type ImageRow, toImage } from './image-row.ts';
import { dropVersions } from './versions/version-rows.ts';

export async function removeImage(change: Change, row: ImageRow): Promise<void> {
  const reason = await whyKept(change.db, row);
  if (reason) throw new Problem(409, reason);
  await drop(change, row);
}

/** All or none. A refusal names every image in the way by its place in `ids`, so that the others can be sent again. */
export async function removeImages(change: Change, rows: ImageRow[], ids: string[]): Promise<void> {
  const errors = [];
  for (const row of rows) {
    const message = await whyKept(change.db, row);
    if (message) errors.push({ field: `ids.${ids.indexOf(row.id)}`, message });
  }
  if (errors.length > 0)
    throw new Problem(409, ['Nothing was removed.', ...errors.map(({ message }) => message)].join(' '), errors);
  for (const row of rows) await drop(change, row);
}

async function drop({ db, record, touch }: Change, row: ImageRow): Promise<void> {
  // Any that are left have expired.
  const disarmed = await db.machine.updateManyAndReturn({
    where: { bootOnceId: row.id },
    data: { bootOnceId: null, bootOnceArmedAt: null, bootOnceExpiresAt: null },
    select: { id: true },
  });
  touch(
    'machines',
    disarmed.map(({ id }) => id),
  );
  await dropVersions(db, { imageId: row.id });
  await db.image.delete({ where: { id: row.id } });
  record('images', toImage(row), null);
}
