import { parseMac } from '@bootline/dhcp';
import { loaderAt, type LoaderSlot } from '@bootline/pxe';
import { type Content, contentOfBytes } from '../files/content.ts';
import type { Drops } from '../runtime/drops.ts';

/** Smee's names, and ours for the same loaders. */
const NAMES = new Map([
  ['undionly.kpxe', 'undionly.kpxe'],
  ['ipxe.efi', 'snponly.efi'],
  ['snp.efi', 'snponly-arm64.efi'],
]);

/** Two comment lines that Tinkerbell's builds keep in their embedded script, as room for a patch. */
const PATCH_MARKER =
  '#a8b7e61f1075c37a793f2f92cee89f7bba00c4a8d7842ce3d40b5889032d8881\n' +
  '#ddd16a4fc4926ecefdfb6941e33c44ed3647133638f5e84021ea44d3152e7f97';
export const MAX_PATCH_BYTES = PATCH_MARKER.length;
const MAX_PATCHED_LOADER_BYTES = 16 * 2 ** 20;

/** The loader at `[ipxe/][MAC/]NAME`. */
export function smeeLoaderAt(segments: string[]): LoaderSlot | undefined {
  const folders = segments.slice(segments[0] === 'ipxe' ? 1 : 0, -1);
  const ours = NAMES.get(segments.at(-1) ?? '');
  return ours && folders.length <= 1 && folders.every((folder) => parseMac(folder)) ? loaderAt(ours) : undefined;
}

/** Undefined for a loader without the marker. The length stays, so nothing in the program moves. */
function withPatch(loader: Buffer, patch: string): Buffer | undefined {
  const at = loader.indexOf(PATCH_MARKER);
  if (at < 0) return undefined;
  const patched = Buffer.from(loader).fill(' ', at, at + MAX_PATCH_BYTES);
  patched.write(patch, at, MAX_PATCH_BYTES);
  return patched;
}

/** By loader, so that a building that boots at once shares one copy. */
const patchedLoaders = new Map<string, { stamp: string; bytes: Promise<Buffer | undefined> }>();

/** Takes over `file`, and gives it back as it is if it cannot be patched. */
export async function patched(file: Content, slot: LoaderSlot, patch: string, drops: Drops): Promise<Content> {
  const stamp = `${file.size} ${file.modifiedMs} ${file.changedMs}`;
  let kept = patchedLoaders.get(slot.id);
  if (kept?.stamp !== stamp) patchedLoaders.set(slot.id, (kept = { stamp, bytes: readPatched(file, patch) }));
  const bytes = await kept.bytes.catch(async (error: unknown) => {
    patchedLoaders.delete(slot.id);
    await file.close();
    throw error;
  });
  if (!bytes) {
    drops.add('loader-unpatched', `${slot.name} was sent without the script patch: it has no room marked for one.`);
    return file;
  }
  await file.close();
  return contentOfBytes(bytes);
}

async function readPatched(file: Content, patch: string): Promise<Buffer | undefined> {
  if (file.size > MAX_PATCHED_LOADER_BYTES) return undefined;
  const bytes = Buffer.alloc(file.size);
  for (let position = 0; position < bytes.length;) {
    const count = await file.read(bytes.subarray(position), position);
    if (count === 0) throw new Error('A loader became shorter while it was read.');
    position += count;
  }
  return withPatch(bytes, patch);
}
