import type { ImageVersion } from '@bootline/contract';
import type { Change } from '../../changes/changes.service.ts';
import { asOfVersion, type ImageRow } from '../image-row.ts';
import { checkFits } from '../save-image.ts';
import type { VersionSpec } from '../stored-spec.ts';
import { addVersion, pruneVersions } from './version-rows.ts';
import { recordVersion, versionPresenter } from './version-views.ts';

/** Adds a version that nobody boots until it is tried or promoted. */
export async function addCandidate(change: Change, image: ImageRow, spec: VersionSpec): Promise<ImageVersion> {
  const row = await addVersion(change.db, image.id, spec);
  checkFits(asOfVersion(image, row));
  await pruneVersions(change.db, image);
  const version = (await versionPresenter(change.db, image))(row);
  recordVersion(change, image, null, version);
  return version;
}
