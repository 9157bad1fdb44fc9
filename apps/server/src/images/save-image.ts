import type { Image, ImagePatch } from '@bootline/contract';
import type { Transaction } from '@bootline/database';
import type { Change } from '../changes/changes.service.ts';
import { invalidField } from '../http/problem.ts';
import { findAwaited } from './awaited.ts';
import { type ImageRow, storedSpecOf, toImage, WITH_VERSION } from './image-row.ts';
import type { VersionSpec } from './stored-spec.ts';
import { addVersion, makeCurrent } from './versions/version-rows.ts';

export interface FirstVersion {
  kind: Image['kind'];
  name: string;
  spec: VersionSpec;
}

/** It starts restricted, so that nobody's machine is reinstalled because a file was uploaded. */
export async function createImage(
  change: Change,
  { kind, name, spec }: FirstVersion,
  settings: ImagePatch,
): Promise<ImageRow> {
  const { db, record } = change;
  const awaited = await findAwaited(db, kind, settings.name ?? name);
  // Rules may already hand out an awaited image, so it is also switched off until somebody has seen what that would do.
  const empty = awaited
    ? await db.image.update({
        where: { id: awaited.id },
        data: { enabled: false, access: 'restricted' },
        include: WITH_VERSION,
      })
    : await db.image.create({ data: { kind, name, enabled: true, access: 'restricted' }, include: WITH_VERSION });
  const filled = await makeCurrent(change, empty, await addVersion(db, empty.id, spec));
  const created = await saveSettings(db, filled, settings);
  record('images', awaited && toImage(awaited), toImage(created));
  return created;
}

/** Applies the fields that belong to the image rather than to a version. */
export async function saveSettings(db: Transaction, { id }: ImageRow, patch: ImagePatch): Promise<ImageRow> {
  const { name, enabled, access, installer, chain } = patch;
  const data = { name, enabled, access, installer, chain, firmware: patch.firmware && [...new Set(patch.firmware)] };
  const saved = await db.image.update({ where: { id }, data, include: WITH_VERSION });
  checkFits(saved);
  return saved;
}

export function checkFits(row: ImageRow): void {
  const capable = storedSpecOf(row)?.fits;
  const { fits, firmware } = toImage(row);
  if (!capable || fits.length > 0) return;
  throw invalidField(
    'firmware',
    `this image can start on ${capable.join(', ')}, and not on ${firmware.join(', ')}; choose among those, or none`,
  );
}
