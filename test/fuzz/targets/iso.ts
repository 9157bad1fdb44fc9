import assert from 'node:assert/strict';
import type { FileHandle } from 'node:fs/promises';
import { SourceError } from '@bootline/media';
import { Disc } from '../../../libs/media/src/iso/disc.ts';
import { listDisc } from '../../../libs/media/src/iso/list-disc.ts';
import { DISC_RECIPES } from '../../../libs/media/src/recipes/disc-recipes.ts';
import { findRecipe } from '../../../libs/media/src/recipes/apply.ts';
import { findMenuEntry } from '../../../libs/media/src/recipes/find-menu-entry.ts';
import { DISC_BYTES, readerOf } from '../sparse-disc.ts';

export async function fuzz(bytes: Buffer): Promise<void> {
  const disc = new Disc(readerOf(bytes) as unknown as FileHandle, DISC_BYTES);
  try {
    const files = await listDisc(disc);
    for (const [path, extents] of files) {
      assert.doesNotMatch(path, /(^|\/)\.{0,2}(\/|$)|\0/);
      assert.ok(extents.every(([offset, length]) => offset >= 0 && offset + length <= DISC_BYTES));
    }
    const contents = {
      paths: [...files.keys()].sort(),
      readStart: (path: string, limit: number) => disc.readStart(files.get(path) ?? [], limit),
      onDisk: async (path: string) => path,
    };
    findRecipe(DISC_RECIPES, contents);
    await findMenuEntry(contents);
  } catch (error) {
    if (!(error instanceof SourceError)) throw error;
  }
}
