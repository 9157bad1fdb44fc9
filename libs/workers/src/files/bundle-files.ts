import { type BundleLocation, isPublic, type NbiImage, type PolicyImage } from '@bootline/policy';
import { FileRefusal, openConfined } from '@bootline/tftp/internal';
import type { Part } from '@bootline/timeline';
import { startOfBoot } from '../boot-id.ts';
import type { WorkerContext } from '../runtime/context.ts';
import { type Grant, stampOf } from './grants.ts';
import { type Location, refused } from './location.ts';
import { amongFiles } from './stored-files.ts';

const KERNEL_NAMES = new Set(['kernelcache', 'prelinkedkernel', 'mach.macosx']);

export type LibraryImage = NbiImage & { location: BundleLocation };

export const isInLibrary = (image: PolicyImage): image is LibraryImage =>
  image.kind === 'nbi' && 'path' in image.location;

/** A public bundle's file, under the bundle's path in its library. */
export function inPublicBundle(
  { snapshot }: Pick<WorkerContext, 'snapshot'>,
  segments: string[],
  bootId: string | undefined,
): Location | undefined {
  const path = segments.join('/');
  const bundles = snapshot.images.filter(isInLibrary).filter((image) => isPublic(image, snapshot));
  const image =
    bundles.find(({ location }) => path.startsWith(`${location.path}/`)) ??
    bundles.find(({ location }) => path.toLowerCase().startsWith(`${location.path.toLowerCase()}/`));
  return image && inBundle(image, segments.slice(image.location.path.split('/').length), bootId);
}

export function inUploadedBundle(
  context: Pick<WorkerContext, 'supply'>,
  image: NbiImage,
  segments: string[],
  bootId: string | undefined,
): Location {
  const path = segments.join('/');
  const found = 'files' in image.location ? amongFiles(context, image.location.files, path) : undefined;
  return {
    ...(found ?? refused(bootId, path, 'missing', 'the bundle has no such file.')),
    bootId,
    part: partInBundle(image, segments),
  };
}

/** The version that a grant names. A library's bundle has none, so the stamp of its root image stands in. */
export function grantedVersionOf(image: NbiImage): number {
  if (!isInLibrary(image)) return image.version;
  return image.nbi.root.kind === 'file' ? stampOf(image.nbi.root) : 0;
}

export function inGrantedBundle(image: LibraryImage, segments: string[], { bootId, imageVersion }: Grant): Location {
  const location = inBundle(image, segments, bootId);
  if (location.part !== 'root') return location;
  // Bundles are served in place. A Mac that got blocks of two different disk images would corrupt its work.
  const open = async (): ReturnType<Location['open']> => {
    const content = await location.open();
    if (stampOf(content) === imageVersion || content.changedMs < startOfBoot(bootId)) return content;
    await content.close();
    throw new FileRefusal('replaced', 'the file was replaced after this machine started from it.');
  };
  return { ...location, open };
}

export function inBundle(image: LibraryImage, segments: string[], bootId: string | undefined): Location {
  const open = (): ReturnType<Location['open']> => openConfined({ root: image.location.realDirectory }, segments);
  return { bootId, file: segments.join('/'), part: partInBundle(image, segments), open };
}

export function partInBundle({ nbi }: NbiImage, segments: string[]): Part | null {
  const path = segments.join('/').toLowerCase();
  if (nbi.root.kind === 'file' && nbi.root.path.toLowerCase() === path) return 'root';
  if (Object.values(nbi.booters).some((booter) => booter.toLowerCase() === path)) return 'loader';
  return KERNEL_NAMES.has(segments.at(-1)?.toLowerCase() ?? '') ? 'kernel' : null;
}
