import type { ImageVersion } from '@bootline/contract';
import type { ImageVersion as VersionRow, Transaction } from '@bootline/database';
import type { Change } from '../../changes/changes.service.ts';
import { asOfVersion, type ImageRow, toImage } from '../image-row.ts';

/** Reads an image's trials once, for a whole page of its versions. */
export async function versionPresenter(db: Transaction, image: ImageRow): Promise<(row: VersionRow) => ImageVersion> {
  const trials = await db.trial.findMany({
    where: { imageId: image.id },
    include: { machine: { select: { id: true, name: true, macs: { orderBy: { mac: 'asc' }, take: 1 } } } },
    orderBy: { machineId: 'asc' },
  });
  return (row) => {
    const { verdict, bytes, problems } = toImage(asOfVersion(image, row));
    return {
      ...{ number: row.number, current: row.id === image.currentVersionId, verdict, bytes, problems },
      trial: trials
        .filter(({ version }) => version === row.number)
        .map(({ machine: { id, name, macs } }) => ({ id, name, mac: macs[0]?.mac ?? '' })),
      createdAt: row.createdAt.toISOString(),
    };
  };
}

/** Audits a change to a version as a change to its image. */
export function recordVersion(
  { record }: Change,
  { id, name }: ImageRow,
  before: ImageVersion | null,
  after: ImageVersion | null,
): void {
  const key = `version ${(after ?? before)?.number}`;
  record('images', { id, name, [key]: before }, { id, name, [key]: after });
}
