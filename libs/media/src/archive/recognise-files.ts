import { join, posix } from 'node:path';
import { readStart } from '../bounded-file.ts';
import { quote, quoteSome, warning } from '../problem.ts';
import { inspectProgram } from '../program/inspect-program.ts';
import { applyMenuEntry, applyRecipe, findRecipe, takeFiles } from '../recipes/apply.ts';
import { DISC_RECIPES } from '../recipes/disc-recipes.ts';
import { findMenuEntry } from '../recipes/find-menu-entry.ts';
import { findPath, findPaths } from '../recipes/glob.ts';
import { looksLikeInstaller } from '../recipes/looks-like-installer.ts';
import { NETBOOT_RECIPES } from '../recipes/netboot-recipes.ts';
import { SourceError } from '../source/source-error.ts';
import type { Contents, Finding, SourceFile } from '../source/types.ts';
import { findBundle, layOut, recogniseBundle, type Place } from './bundle.ts';

const TREE_FILES = 5000;
const EXAMINED_FILES = 200;
const INITRD_NAME = /initrd|initramfs|cpio/i;

/** Says what the files of an archive or folder are. `all` gives each one's place on disk. */
export async function recogniseFiles(all: Map<string, string>, place: Place): Promise<Finding> {
  // Hidden files are never served.
  const files = new Map([...all].filter(([path]) => !/(^|\/)\./.test(path)));
  const paths = [...files.keys()].sort();
  const bundle = findBundle(paths);
  if (bundle !== undefined) return recogniseBundle(files, bundle, place);

  const sourceOf = (path: string): string => files.get(path) ?? '';
  const contents: Contents = {
    paths,
    readStart: (path, limit) => readStart(sourceOf(path), limit),
    onDisk: async (path) => sourceOf(path),
  };
  const recipe = findRecipe(NETBOOT_RECIPES, contents);
  if (recipe) return applyRecipe(recipe, contents);

  const { entry } = await findMenuEntry(contents);
  // Only its menu knows the URL of the ISO that belongs to this kernel.
  if (entry?.args.some((argument) => /^(iso-)?url=.*ubuntu.*\.iso$/.test(argument))) {
    return applyMenuEntry(entry, contents, "Ubuntu's network installer, which fetches its ISO from the Internet");
  }
  const [pxelinux] = findPaths(paths, '**/*pxelinux.0').sort((a, b) => a.length - b.length);
  const words = entry ? [entry.label, entry.kernel, ...entry.args] : [];
  if (pxelinux) return pxelinuxTree(pxelinux, files, place, looksLikeInstaller(words));

  const disc = findRecipe(DISC_RECIPES, { ...contents, paths: [...all.keys()] });
  if (disc?.cmdline.includes('{{') || disc?.boot[0]?.kernel === null) {
    throw new SourceError(`These are the unpacked files of an ISO (${disc.title}). Give the ISO itself.`);
  }
  if (entry) return applyMenuEntry(entry, contents, 'A Linux kernel with a boot menu');
  return lonePair(contents);
}

async function pxelinuxTree(
  program: string,
  files: Map<string, string>,
  place: Place,
  installer: boolean,
): Promise<Finding> {
  const prefix = program.slice(0, program.lastIndexOf('/') + 1);
  const inside = [...files].filter(([path]) => path.startsWith(prefix));
  if (inside.length > TREE_FILES) {
    throw new SourceError(`The PXELINUX tree has more than ${TREE_FILES} files. Leave out what booting does not need.`);
  }
  const served = new Map<string, SourceFile>();
  const skipped: string[] = [];
  for (const [whole, source] of inside) {
    const file = { path: whole.slice(prefix.length), source };
    if (/[^ -~]|^answers\//i.test(file.path) || served.has(file.path.toLowerCase())) {
      skipped.push(file.path);
      continue;
    }
    if ('workDir' in place) file.source = await layOut(join(place.workDir, 'tree'), file);
    served.set(file.path.toLowerCase(), file);
  }
  const file = served.get(posix.basename(program).toLowerCase());
  if (!file) throw new SourceError(`${quote(program)} has a name that machines cannot ask for. Rename it pxelinux.0.`);
  const note = `Not served, as machines cannot ask for them by these names: ${quoteSome(skipped)}. Rename any that are needed.`;
  return {
    kind: 'file',
    file,
    tree: [...served.values()].filter((each) => each !== file),
    verdict: 'A PXELINUX tree, for PCs with a BIOS. It shows its own menu.',
    installer,
    problems: skipped.length > 0 ? [warning(note)] : [],
  };
}

async function lonePair(contents: Contents): Promise<Finding> {
  const { paths } = contents;
  const initrds = paths.filter((path) => INITRD_NAME.test(posix.basename(path)));
  const kernels: string[] = [];
  for (const path of paths.slice(0, EXAMINED_FILES)) {
    const { format } = await inspectProgram(await contents.onDisk(path));
    if (format === 'bzimage' || format === 'arm-image') kernels.push(path);
  }
  const [kernel] = kernels;
  if (!kernel) throw new SourceError(whyNotBootable(paths));
  if (kernels.length > 1 || initrds.length > 1) {
    throw new SourceError(
      `It holds several kernels or initrds (${quoteSome([...kernels, ...initrds])}), and no menu says which belong together. Use kind linux with the ones you want.`,
    );
  }
  const files = await takeFiles(contents, kernel, initrds);
  return {
    ...files,
    verdict: `A Linux kernel ${initrds.length > 0 ? 'and its initrd' : 'without an initrd'}, of no family that Bootline knows.`,
    installer: false,
    cmdline: '',
    problems: [warning('Nothing says which command line it needs. Add one if it needs any.'), ...files.problems],
  };
}

function whyNotBootable(paths: string[]): string {
  if (paths.length === 0) return 'It holds no files. Pack or choose the folder that has them.';
  const iso = findPath(paths, '**/*.iso');
  if (iso) return `It holds the ISO ${quote(iso)}. Unpack it, and give the ISO itself.`;
  return `It holds nothing that can be booted: no NetBoot bundle, Linux kernel or PXELINUX, only ${quoteSome(paths)}. For a single boot program, use kind file.`;
}
