import { open, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { quote, warning } from '../problem.ts';
import { applyMenuEntry, applyRecipe, findRecipe, type LinuxFinding } from '../recipes/apply.ts';
import { DISC_RECIPES } from '../recipes/disc-recipes.ts';
import { findMenuEntry } from '../recipes/find-menu-entry.ts';
import { findPath } from '../recipes/glob.ts';
import { freeBytes, requireRoom } from '../source/limits.ts';
import { SourceError } from '../source/source-error.ts';
import type { Contents, Finding, RecogniseOptions } from '../source/types.ts';
import { cpioOf } from './cpio.ts';
import { damaged, Disc, lengthOf } from './disc.ts';
import { listDisc } from './list-disc.ts';

const MAY_WANT_DISC = warning(
  'The command line comes from the menu of the ISO, so the system may look for its disc and stop. If it can fetch its files over HTTP, point it at {{ tree_url }}.',
);

export async function recogniseIso(path: string, { workDir, signal }: RecogniseOptions): Promise<Finding> {
  const file = await open(path);
  try {
    const disc = new Disc(file, (await file.stat()).size, signal);
    const files = await listDisc(disc);
    let copies = 0;
    const copyOut = async (size: number, chunks: AsyncIterable<Buffer>): Promise<string> => {
      if (size > disc.size) throw damaged('a file in it is larger than the ISO');
      requireRoom(size, await freeBytes(workDir));
      const target = join(workDir, `file-${++copies}`);
      await writeFile(target, chunks, { flag: 'wx' });
      return target;
    };
    const contents: Contents = {
      paths: [...files.keys()].sort(),
      readStart: (inner, limit) => disc.readStart(files.get(inner) ?? [], limit),
      onDisk: (inner) => copyOut(lengthOf(files.get(inner) ?? []), disc.chunks(files.get(inner) ?? [])),
    };

    const recipe = findRecipe(DISC_RECIPES, contents);
    const finding = recipe ? await applyRecipe(recipe, contents) : await fromOwnMenu(contents);
    if (recipe?.isoInInitrd) {
      const source = await copyOut(disc.size, cpioOf(recipe.isoInInitrd, disc.size, disc.chunks([[0, disc.size]])));
      finding.initrds.push({ path: `${recipe.isoInInitrd}.cpio`, source });
    }
    return { ...finding, disc: Object.fromEntries(files) };
  } finally {
    await file.close();
  }
}

async function fromOwnMenu(contents: Contents): Promise<LinuxFinding> {
  const { entry, menu } = await findMenuEntry(contents);
  if (entry) {
    const finding = await applyMenuEntry(entry, contents, 'An ISO of no family that Bootline knows');
    return { ...finding, problems: [MAY_WANT_DISC, ...finding.problems] };
  }
  const program = findPath(contents.paths, 'efi/boot/boot*.efi');
  const reason = menu
    ? `no entry of its menu ${quote(menu)} starts a Linux kernel that is on the disc`
    : 'it has no GRUB or isolinux menu';
  const fix = program
    ? `If ${quote(program)} needs no other file, take it out and use kind file.`
    : 'Look for netboot files from its makers, and use kind linux or file.';
  throw new SourceError(
    `The ISO cannot be booted over the network: it is of no family that Bootline knows, and ${reason}. ${fix}`,
  );
}
