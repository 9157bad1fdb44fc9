import { FIRST_OUTSIDE_SERIAL, isPublic, isUnderBrake, type PolicyImage } from '@bootline/policy';
import { segmentsOf } from '@bootline/tftp/internal';
import { inOutsideImage } from '../outside/outside-files.ts';
import { CALL_HOME_PATH, callHome } from '../pxe/call-home.ts';
import { writtenFile } from '../pxe/written-files.ts';
import type { WorkerContext } from '../runtime/context.ts';
import { inGrantedBundle, inUploadedBundle, isInLibrary } from './bundle-files.ts';
import { onDisc } from './disc-files.ts';
import type { Grant } from './grants.ts';
import { GRANT_LIFE_MS, whyNotHolder } from './holder-check.ts';
import { type Location, refused, type Requester } from './location.ts';
import { inStoredImage, versionOf } from './stored-files.ts';

/** What `GRANT/LABEL/FILE` stands for. */
export async function locateGranted(
  context: WorkerContext,
  grant: Grant,
  name: string,
  requester: Requester,
): Promise<Location> {
  const { bootId } = grant;
  const image =
    grant.imageSerial < FIRST_OUTSIDE_SERIAL
      ? context.snapshot.imageWithSerial(grant.imageSerial)
      : await context.lent.of(grant);
  // An ISO holds files such as `.treeinfo`. A stored image's names are looked up in a list, and never on disk.
  const segments = segmentsOf(name, { hidden: image !== undefined && !isInLibrary(image) }).slice(2);
  const path = segments.join('/');
  if (!image) return refused(bootId, path, 'missing', 'its image is gone.');

  // Switching an image off does not take its files from a machine that is running on it.
  const isOpen = isPublic(image, context.snapshot) && (isInLibrary(image) || grant.imageVersion === image.version);
  const fault = isOpen ? undefined : whyNotHolder(context, grant, requester, GRANT_LIFE_MS);
  if (fault) return refused(bootId, path, 'forbidden', fault);
  return underBrake(context, image, inImage(context, image, grant, segments, requester));
}

/** The brake also stops the installers that were given out just before it. One that is running keeps its files. */
export function underBrake({ snapshot }: WorkerContext, image: PolicyImage, location: Location): Location {
  const { bootId, file, part } = location;
  const stopped = isUnderBrake(image) && snapshot.installersPaused && part !== null && part !== 'root';
  return stopped ? { ...refused(bootId, file, 'forbidden', 'all installers are paused.'), part } : location;
}

function inImage(
  context: WorkerContext,
  current: PolicyImage,
  grant: Grant,
  segments: string[],
  requester: Requester,
): Location {
  if (current.outside) return inOutsideImage(context, current, grant, segments, requester);
  if (isInLibrary(current)) return inGrantedBundle(current, segments, grant);
  const { bootId } = grant;
  const path = segments.join('/');
  const image = versionOf(current, grant.imageVersion);
  if (!image) return refused(bootId, path, 'replaced', 'its version of the image is no longer kept.');
  if (image.kind === 'nbi') return inUploadedBundle(context, image, segments, bootId);

  const { content } = image;
  const stored = inStoredImage(context, content, path, bootId) ?? onDisc(context, content, path, bootId);
  if (stored) return stored;
  const own =
    path === CALL_HOME_PATH
      ? callHome(context, bootId, requester)
      : writtenFile(context, { image, content, grant }, path, requester);
  if (!own) return refused(bootId, path, 'missing', 'the image has no such file.');
  // What is written for one machine may hold its secrets, even when the image is open to all.
  const stranger = whyNotHolder(context, grant, requester, GRANT_LIFE_MS);
  return stranger ? refused(bootId, path, 'forbidden', stranger) : own;
}
