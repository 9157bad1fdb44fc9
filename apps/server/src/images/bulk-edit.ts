import type { ImageBulkEdit } from '@bootline/contract';
import type { Change } from '../changes/changes.service.ts';
import { invalidField, invalidFields } from '../http/problem.ts';
import { toImage, WITH_VERSION } from './image-row.ts';
import { removeImages } from './remove-image.ts';

/** Gives how many images changed. */
export async function editInBulk(change: Change, { ids, set, remove }: ImageBulkEdit): Promise<number> {
  if (Boolean(set) === Boolean(remove)) throw invalidField('body', 'give either set or remove');
  const { db, record } = change;
  const where = { id: { in: ids } };
  const rows = await db.image.findMany({ where, include: WITH_VERSION, orderBy: { name: 'asc' } });
  const missing = ids.flatMap((id, index) =>
    rows.some((row) => row.id === id)
      ? []
      : { field: `ids.${index}`, message: `there is no image with the id "${id}"` },
  );
  if (missing.length > 0) throw invalidFields(missing);

  if (!set) {
    await removeImages(change, rows, ids);
    return rows.length;
  }
  await db.image.updateMany({ where, data: set });
  const changed = rows.filter(({ enabled }) => enabled !== set.enabled);
  for (const row of changed) record('images', toImage(row), toImage({ ...row, ...set }));
  return changed.length;
}
