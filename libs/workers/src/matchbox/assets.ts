// The folder that Matchbox serves at /assets/, and bootcfg at /images/. It is served in place, to anyone.
import type { ImageContent, PolicyImage } from '@bootline/policy';
import { readPlainScript } from '@bootline/pxe';
import { isInside, openConfined, segmentsOf } from '@bootline/tftp/internal';
import type { Part } from '@bootline/timeline';
import { type Location, refused, type Requester } from '../files/location.ts';
import type { WorkerContext } from '../runtime/context.ts';

const ASSET = /^\/(?:assets|images)\/([^{}?%]+)$/;

/** The kernel and initrds that a script takes from that folder, so that its boot can be followed like any other. */
export function assetsOf(boot: ImageContent['boot']): Map<string, Part> {
  const plain =
    boot.kind === 'ipxe' ? readPlainScript(boot.script.replace(/\{\{\s*server\.url\s*\}\}/g, '')) : undefined;
  const [kernel, ...initrds] = plain ? [plain.kernel, ...plain.initrds].map((path) => ASSET.exec(path)?.[1]) : [];
  if (!kernel) return new Map();
  return new Map([
    [kernel, 'kernel'],
    ...initrds.flatMap((path): [string, Part][] => (path ? [[path, 'initrd']] : [])),
  ]);
}

/** Keyed by the snapshot's list, which is replaced whenever an image changes. */
const partsByPath = new WeakMap<readonly PolicyImage[], Map<string, Part>>();

function partOf(images: readonly PolicyImage[], path: string): Part | undefined {
  let parts = partsByPath.get(images);
  if (!parts) {
    const versions = images.flatMap((image) => [...Object.values(image.others), image]);
    parts = new Map(versions.flatMap((image) => (image.kind === 'nbi' ? [] : [...assetsOf(image.content.boot)])));
    partsByPath.set(images, parts);
  }
  return parts.get(path);
}

export function locateAsset(context: WorkerContext, path: string, { address, now }: Requester): Location | undefined {
  const file = /^\/(?:assets|images)\/(.*)$/s.exec(path)?.[1];
  if (file === undefined) return undefined;
  const { config, snapshot, claims } = context;
  const claim = claims.at(address, now);
  const part = partOf(snapshot.images, file) ?? null;
  const root = config.matchbox?.assets;
  // A boot file image may have folders of these names too.
  if (claim?.tree || (!root && !part)) return undefined;

  const bootId = claim?.bootId;
  const refusal = (why: string): Location => ({ ...refused(bootId, file, 'forbidden', why), part });
  if (!root) return refusal('no folder of assets is served. Start Bootline with --matchbox-assets.');
  if (part && claim?.given?.installer && snapshot.installersPaused) return refusal('all installers are paused.');
  const isPrivate = (real: string): boolean =>
    [config.dataDir, ...config.tftp.libraries].some((own) => isInside(own, real));
  return { bootId, file, part, open: async () => openConfined({ root, isPrivate }, segmentsOf(file)) };
}
