import type { FileEntry, ImageContent, PolicyImage } from '@bootline/policy';
import type { Part } from '@bootline/timeline';
import type { WorkerContext } from '../runtime/context.ts';
import type { Location } from './location.ts';

type Context = Pick<WorkerContext, 'supply'>;

/** A machine in mid-boot keeps the version that it began with. Undefined once that is no longer kept. */
export function versionOf(image: PolicyImage, version: number): PolicyImage | undefined {
  return version === image.version ? image : image.others[version];
}

/** One of these files, in any letter case. */
export function amongFiles(
  { supply }: Context,
  files: FileEntry[],
  path: string,
): Pick<Location, 'file' | 'open'> | undefined {
  const wanted = path.normalize().toLowerCase();
  const file = files.find((candidate) => candidate.path.normalize().toLowerCase() === wanted);
  return file && { file: file.path, open: () => supply.open(file.source) };
}

export function inStoredImage(
  context: Context,
  { boot, files }: ImageContent,
  path: string,
  bootId: string,
): Location | undefined {
  const found = amongFiles(context, files, path);
  return found && { ...found, bootId, part: partInImage(boot, found.file) };
}

export function partInImage(boot: ImageContent['boot'], path: string): Part | null {
  if (boot.kind === 'file') return boot.file === path ? 'program' : null;
  if (!('kernel' in boot)) return null;
  if (boot.kernel === path) return 'kernel';
  return boot.initrds.includes(path) ? 'initrd' : null;
}
