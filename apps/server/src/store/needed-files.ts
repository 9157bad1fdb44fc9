import type { PolicyImage, Snapshot } from '@bootline/policy';
import { hashOfSource } from '@bootline/workers';

/** The stored files of the loaders, and of the current version of each image that can be booted. */
export function neededFiles({ images, loaders }: Pick<Snapshot, 'images' | 'loaders'>): string[] {
  const usable = images.filter(({ enabled, broken }) => enabled && !broken);
  const sources = [...loaders.map(({ source }) => source), ...usable.flatMap(sourcesOf)];
  return [...new Set(sources.flatMap((source) => hashOfSource(source) ?? []))];
}

function sourcesOf(image: PolicyImage): string[] {
  if (image.kind === 'nbi') return 'files' in image.location ? image.location.files.map(({ source }) => source) : [];
  const { files, disc } = image.content;
  return [...files.map(({ source }) => source), ...(disc ? [disc.index, disc.source] : [])];
}

/** Smallest first, since firmware waits least for loaders and kernels, and as many as fit. */
export function thoseThatFit<File extends { size: number }>(files: File[], limitBytes: number): File[] {
  let total = 0;
  return files.toSorted((a, b) => a.size - b.size).filter(({ size }) => (total += size) <= limitBytes);
}
