import type { PolicyImage } from '@bootline/policy';
import type { Part } from '@bootline/timeline';
import { startOfBoot } from '../boot-id.ts';
import type { WorkerContext } from '../runtime/context.ts';
import type { Confinement } from './confined-file.ts';
import type { Grant } from './grants.ts';
import { FileRefusal } from './refusal.ts';

/** A Mac reads its root image for as long as it runs, so its grant must outlast any uptime. */
const GRANT_LIFE_MS = 90 * 24 * 60 * 60 * 1000;
/** How long after its claim an address's other requests still count as that boot's. */
const CLAIM_LIFE_MS = 10 * 60 * 1000;
const KERNEL_NAMES = new Set(['kernelcache', 'prelinkedkernel', 'mach.macosx']);

/** What a requested path stands for. */
export interface Location {
  bootId: string | undefined;
  /** The boot is known from the path's grant, not just from the client's address. */
  granted?: true;
  /** The path inside its folder. */
  segments: string[];
  part: Part | null;
  /** The folder to read it from, or why this client may not. */
  source: Confinement | FileRefusal;
}

type Context = Pick<WorkerContext, 'config' | 'snapshot' | 'grants' | 'claims' | 'claim'>;

const isPublic = (image: PolicyImage): boolean => image.enabled && !image.broken && image.access === 'open';

/**
 * Three things are published, in this order: `GRANT/NAME/FILE` to the boot that holds the grant,
 * an open bundle under its path in the library, and the plain root if there is one.
 */
export function locate(
  context: Context,
  segments: string[],
  address: string,
  now: number,
  plainRoot?: string,
): Location {
  const grant = context.grants.read(segments[0] ?? '');
  if (grant) return { ...locateGranted(context, grant, segments.slice(2), address, now), granted: true };

  const claim = context.claims.at(address);
  const bootId = claim && now - claim.at < CLAIM_LIFE_MS ? claim.bootId : undefined;
  const { images } = context.snapshot;
  const path = segments.join('/');
  const bundles = images.filter(isPublic);
  const image =
    bundles.find(({ location }) => path.startsWith(`${location.path}/`)) ??
    bundles.find(({ location }) => path.toLowerCase().startsWith(`${location.path.toLowerCase()}/`));
  if (image) return inBundle(image, segments.slice(image.location.path.split('/').length), bootId);

  if (!plainRoot)
    return { bootId, segments, part: null, source: new FileRefusal('missing', 'nothing is published there.') };
  // The plain root may well hold the library or the data folder, and must not be a way around their rules.
  const except = images.filter((other) => !isPublic(other)).map(({ location }) => location.realDirectory);
  return { bootId, segments, part: null, source: { root: plainRoot, except: [...except, context.config.dataDir] } };
}

function locateGranted(context: Context, grant: Grant, segments: string[], address: string, now: number): Location {
  const { bootId } = grant;
  const image = context.snapshot.imageWithSerial(grant.imageSerial);
  if (!image) return { bootId, segments, part: null, source: new FileRefusal('missing', 'its image is gone.') };

  const location = inBundle(image, segments, bootId);
  // Switching an image off does not take the root image from a Mac that is running on it.
  const refusal = isPublic(image) ? undefined : refusalOf(context, grant, address, now);
  return refusal ? { ...location, part: null, source: refusal } : location;
}

function refusalOf(context: Context, grant: Grant, address: string, now: number): FileRefusal | undefined {
  const { bootId, holder } = grant;
  if (now - startOfBoot(bootId) > GRANT_LIFE_MS) return new FileRefusal('forbidden', 'its grant has expired.');
  const claimed = context.claims.of(bootId)?.address;
  if (claimed === address || holder === context.grants.holderOf(address)) return undefined;
  if (claimed ?? holder)
    return new FileRefusal('forbidden', `the image was granted to another address than ${address}.`);
  // The machine had no address when it was given the grant, so the first to use it is the machine.
  context.claim({ bootId, address, at: now });
  return undefined;
}

function inBundle(image: PolicyImage, segments: string[], bootId: string | undefined): Location {
  return { bootId, segments, part: partOf(image, segments), source: { root: image.location.realDirectory } };
}

function partOf({ nbi }: PolicyImage, segments: string[]): Part | null {
  const path = segments.join('/').toLowerCase();
  if (nbi.root.kind === 'file' && nbi.root.path.toLowerCase() === path) return 'root';
  if (Object.values(nbi.booters).some((booter) => booter.toLowerCase() === path)) return 'loader';
  return KERNEL_NAMES.has(segments.at(-1)?.toLowerCase() ?? '') ? 'kernel' : null;
}
