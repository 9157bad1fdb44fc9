import { resolve } from 'node:path';
import { isPublic } from '@bootline/policy';
import { loaderAt } from '@bootline/pxe';
import type { Claim } from '../claims.ts';
import { locateScript } from '../pxe/scripts.ts';
import type { WorkerContext } from '../runtime/context.ts';
import { inPublicBundle, isInLibrary } from './bundle-files.ts';
import { openConfined, openKnown } from './confined-file.ts';
import { locateGranted, underBrake } from './granted-files.ts';
import { type Location, refused, type Requester } from './location.ts';
import { FileRefusal } from './refusal.ts';
import { segmentsOf } from './request-path.ts';
import { inStoredImage, versionOf } from './stored-files.ts';

/** A Raspberry Pi looks for its files in a folder named after its serial number first. */
const PI_SERIAL = /^[0-9a-f]{8}$/i;

/**
 * What is published, in this order: `GRANT/LABEL/FILE` to the boot that holds the grant; the files of the boot file
 * image that this address was given; our scripts; public bundles; the plain root (TFTP only); and the loaders.
 */
export function locate(context: WorkerContext, name: string, requester: Requester): Location | Promise<Location> {
  const claim = context.claims.at(requester.address, requester.now);
  const [, first = ''] = /^[\\/]*([^\\/]*)/.exec(name) ?? [];
  const grant = context.grants.read(first);
  if (grant) return locateGranted(context, grant, name, requester);

  // A script's path holds text from SMBIOS, which need not pass for a file name.
  const script = locateScript(context, name, requester);
  if (script && !script.generic) return script;
  const segments = segmentsOf(name);
  const inTree = claim && inClaimedTree(context, claim, segments);
  if (inTree) return inTree;
  if (script?.expected) return script;

  const bootId = claim?.bootId;
  const bundled = inPublicBundle(context, segments, bootId);
  if (bundled) return bundled;
  // A boot that has left the firmware fetches no loader: this is the next machine at that address.
  const fallback = script ?? loaderFile(context, segments, claim?.pastFirmware ? undefined : bootId);
  const plainRoot = requester.protocol === 'tftp' ? context.config.tftp.root : undefined;
  if (plainRoot) return inPlainRoot(context, plainRoot, segments, bootId, fallback);
  return fallback ?? refused(bootId, segments.join('/'), 'missing', 'nothing is published there.');
}

function inClaimedTree(context: WorkerContext, { tree, bootId }: Claim, segments: string[]): Location | undefined {
  const current = tree && context.snapshot.imageWithSerial(tree.imageSerial);
  const image = current && versionOf(current, tree.imageVersion);
  if (!image || image.kind === 'nbi') return undefined;
  const at = (path: string[]): Location | undefined => inStoredImage(context, image.content, path.join('/'), bootId);
  const location = at(segments) ?? (PI_SERIAL.test(segments[0] ?? '') ? at(segments.slice(1)) : undefined);
  return location && underBrake(context, image, location);
}

function loaderFile(
  { snapshot, config }: WorkerContext,
  segments: string[],
  bootId: string | undefined,
): Location | undefined {
  const slot = loaderAt(segments.join('/'));
  const loader = slot && snapshot.loader(slot.id);
  return (
    loader && {
      bootId,
      file: slot.publicPath,
      part: 'loader',
      open: () => openKnown(resolve(config.dataDir, loader.source)),
    }
  );
}

/** A site's own file comes before one of ours with the same name. */
function inPlainRoot(
  context: WorkerContext,
  root: string,
  segments: string[],
  bootId: string | undefined,
  fallback: Location | undefined,
): Location {
  const { snapshot, config } = context;
  // The plain root may well hold a library or the data folder, and must not be a way around their rules.
  const bundles = snapshot.images.filter(isInLibrary);
  const folders = (open: boolean): string[] =>
    bundles.filter((image) => isPublic(image, snapshot) === open).map(({ location }) => location.realDirectory);
  const confinement = {
    root,
    except: [...folders(false), config.dataDir],
    libraries: config.tftp.libraries,
    onlyBundles: folders(true),
  };
  const open: Location['open'] = () =>
    openConfined(confinement, segments).catch((error: unknown) => {
      if (fallback && error instanceof FileRefusal && error.kind === 'missing') return fallback.open();
      throw error;
    });
  return { bootId, file: segments.join('/'), part: fallback?.part ?? null, open };
}
