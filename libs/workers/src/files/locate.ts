import { loaderAt } from '@bootline/pxe';
import { segmentsOf } from '@bootline/tftp/internal';
import type { Claim } from '../claim.ts';
import { locateScript } from '../pxe/scripts.ts';
import type { WorkerContext } from '../runtime/context.ts';
import { patched, smeeLoaderAt } from '../smee/loaders.ts';
import { inPublicBundle } from './bundle-files.ts';
import type { Content } from './content.ts';
import { locateGranted, underBrake } from './granted-files.ts';
import { type Location, type OpenPlain, refused, type Requester } from './location.ts';
import { inStoredImage, versionOf } from './stored-files.ts';

/** A Raspberry Pi looks for its files in a folder named after its serial number first. */
const PI_SERIAL = /^[0-9a-f]{8}$/i;

/**
 * What is published, in this order: `GRANT/LABEL/FILE` to the boot that holds the grant; the files of the boot file
 * image that this address was given; our scripts; public bundles; the plain root (TFTP only); and the loaders.
 */
export function locate<Plain = never>(
  context: WorkerContext,
  name: string,
  requester: Requester,
  openPlain?: OpenPlain<Plain>,
): Location<Content | Plain> | Promise<Location> {
  const claim = context.claims.at(requester.address, requester.now);
  const [, first = ''] = /^[\\/]*([^\\/]*)/.exec(name) ?? [];
  const grant = context.grants.read(first);
  if (grant) return locateGranted(context, grant, name, requester);

  // A script's path holds text from SMBIOS, which need not pass for a file name.
  const script = locateScript(context, name, requester);
  if (script && !script.generic) return script;
  let segments: string[];
  try {
    segments = segmentsOf(name);
  } catch (error) {
    if (!openPlain) throw error;
    // The plain root has rules of its own, which may rewrite such a name or allow it.
    return { bootId: claim?.bootId, file: name, part: null, open: () => openPlain(undefined) };
  }
  if (claim?.plain && openPlain) return inPlainRoot(context, claim, segments.join('/'), openPlain);
  const inTree = claim && inClaimedTree(context, claim, segments);
  if (inTree) return inTree;
  if (script?.expected) return script;

  const bootId = claim?.bootId;
  const bundled = inPublicBundle(context, segments, bootId);
  if (bundled) return bundled;
  // A boot that has left the firmware fetches no loader: this is the next machine at that address.
  const fallback = script ?? loaderFile(context, segments, claim?.pastFirmware ? undefined : bootId);
  if (openPlain)
    return { bootId, file: segments.join('/'), part: fallback?.part ?? null, open: () => openPlain(fallback) };
  return fallback ?? refused(bootId, segments.join('/'), 'missing', 'nothing is published there.');
}

/** A boot file of the plain root counts on that root's other files, so none of ours may stand in for them. */
function inPlainRoot<Plain>(
  { snapshot }: WorkerContext,
  { bootId, plain }: Claim,
  file: string,
  openPlain: OpenPlain<Plain>,
): Location<Content | Plain> {
  const part =
    plain?.program
      .split(/[\\/]/)
      .filter((name) => name && name !== '.')
      .join('/') === file
      ? 'program'
      : null;
  if (part && snapshot.installersPaused)
    return { ...refused(bootId, file, 'forbidden', 'all installers are paused.'), part };
  return { bootId, file, part, open: () => openPlain(undefined) };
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
  { snapshot, config, drops, supply }: WorkerContext,
  segments: string[],
  bootId: string | undefined,
): Location | undefined {
  const smee = config.outside?.smee;
  const slot = loaderAt(segments.join('/')) ?? (smee && smeeLoaderAt(segments));
  const loader = slot && snapshot.loader(slot.id);
  return (
    loader && {
      bootId,
      file: slot.publicPath,
      part: 'loader',
      async open() {
        const file = await supply.open(loader.source);
        return smee?.scriptPatch && slot.program === 'ipxe' ? patched(file, slot, smee.scriptPatch, drops) : file;
      },
    }
  );
}
