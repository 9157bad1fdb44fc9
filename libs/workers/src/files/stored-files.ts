import { resolve } from 'node:path';
import type { ImageContent, StoredImage } from '@bootline/policy';
import type { Part } from '@bootline/timeline';
import type { WorkerContext } from '../runtime/context.ts';
import { openKnown } from './confined-file.ts';
import type { Location } from './location.ts';

/** A machine in mid-boot keeps the version that it began with. Undefined once that is too old. */
export function contentAt(image: StoredImage, version: number): ImageContent | undefined {
  return version === image.version ? image.content : image.earlier[version];
}

/** One of a stored image's own files, in any letter case. */
export function inStoredImage(
  { config }: Pick<WorkerContext, 'config'>,
  { boot, files }: ImageContent,
  path: string,
  bootId: string,
): Location | undefined {
  const wanted = path.toLowerCase();
  const file = files.find((candidate) => candidate.path.toLowerCase() === wanted);
  return (
    file && {
      bootId,
      file: file.path,
      part: partOf(boot, file.path),
      open: () => openKnown(resolve(config.dataDir, file.source)),
    }
  );
}

function partOf(boot: ImageContent['boot'], path: string): Part | null {
  if (boot.kind === 'file') return boot.file === path ? 'program' : null;
  if (boot.kind !== 'linux') return null;
  if (boot.kernel === path) return 'kernel';
  return boot.initrds.includes(path) ? 'initrd' : null;
}
