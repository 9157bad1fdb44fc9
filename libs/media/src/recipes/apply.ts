import { posix } from 'node:path';
import { error, quote, quoteSome, warning, type Problem } from '../problem.ts';
import { inspectProgram } from '../program/inspect-program.ts';
import { SourceError } from '../source/source-error.ts';
import { ISO_PATH, type Contents, type Finding, type SourceFile } from '../source/types.ts';
import { counterpart, findPath, findPaths, pathFinder } from './glob.ts';
import type { MenuEntry } from './menus.ts';
import { looksLikeInstaller } from './looks-like-installer.ts';
import { cmdlineOf, type Recipe } from './recipe.ts';

export type LinuxFinding = Extract<Finding, { kind: 'linux' | 'windows' }>;

const NAME_LENGTH = 60;
const CMDLINE_LENGTH = 1500;
/** Nothing that Liquid, iPXE or GRUB would act on. */
const SAFE_ARGUMENT = /^[\w.,:/@+=%~-]+$/;

export function findRecipe(recipes: Recipe[], { paths }: Contents): Recipe | undefined {
  return recipes.find(({ marks }) => marks.every((mark) => findPath(paths, mark)));
}

export async function applyRecipe(recipe: Recipe, contents: Contents): Promise<LinuxFinding> {
  const { kernel, initrd, beside } = bootFilesOf(recipe, contents.paths);
  const files = await takeFiles(contents, kernel, [initrd]);
  return {
    ...files,
    ...(beside && { tree: [{ path: safeName(beside).toLowerCase(), source: await contents.onDisk(beside) }] }),
    verdict: `${recipe.title}. ${recipe.how}`,
    installer: recipe.installer,
    cmdline: spelledAsOnDisc(cmdlineOf(recipe), contents.paths),
    problems: [...(recipe.problems ?? []), ...files.problems],
  };
}

export async function applyMenuEntry(entry: MenuEntry, contents: Contents, title: string): Promise<LinuxFinding> {
  const files = await takeFiles(contents, entry.kernel, entry.initrds);
  const kept: string[] = [];
  const dropped: string[] = [];
  let length = 0;
  for (const argument of entry.args) {
    const fits = SAFE_ARGUMENT.test(argument) && (length += argument.length + 1) <= CMDLINE_LENGTH;
    (fits ? kept : dropped).push(argument);
  }
  const note = `Left out of the command line, as not plain text or too long: ${quoteSome(dropped)}. Add what is needed.`;
  return {
    ...files,
    verdict: `${title}. It starts as the entry ${quote(entry.label)} of its own menu does.`,
    installer: looksLikeInstaller([entry.label, entry.kernel, ...kept]),
    cmdline: kept.join(' '),
    problems: [...(dropped.length > 0 ? [warning(note)] : []), ...files.problems],
  };
}

/** Puts the files on disk, under short names that differ from each other. Without a kernel, it is for wimboot. */
export async function takeFiles(
  contents: Contents,
  kernelPath: string | null,
  initrdPaths: string[],
): Promise<Pick<LinuxFinding, 'kind' | 'kernel' | 'initrds' | 'disc' | 'problems'>> {
  const taken = new Set([ISO_PATH, 'tree', 'answers']);
  const problems: Problem[] = [];
  const take = async (inner: string): Promise<SourceFile> => {
    const name = kernelPath === null ? safeName(inner).toLowerCase() : safeName(inner);
    let path = name;
    for (let copy = 2; taken.has(path.toLowerCase()); copy++) path = `${copy}-${name}`;
    taken.add(path.toLowerCase());
    if ((await contents.readStart(inner, 1)).length === 0) {
      problems.push(error(`${quote(inner)} is empty. Download or build the image again.`));
    }
    return { path, source: await contents.onDisk(inner) };
  };
  const kernel = kernelPath === null ? null : await take(kernelPath);
  if (kernel && (await inspectProgram(kernel.source)).truncated) {
    problems.push(warning(`${quote(kernelPath)} is shorter than its header says. Download or build the image again.`));
  }
  const initrds: SourceFile[] = [];
  for (const path of initrdPaths) initrds.push(await take(path));
  return { kind: kernel ? 'linux' : 'windows', kernel, initrds, disc: null, problems };
}

export function safeName(path: string): string {
  const name = posix.basename(path).replace(/[^\w.-]/g, '_');
  return name.slice(-NAME_LENGTH).replace(/^[.-]/, '_');
}

/** Marks match in any letter case, but the server finds a file only by its exact path. */
function spelledAsOnDisc(cmdline: string, paths: string[]): string {
  const lookUp = pathFinder(paths);
  return cmdline.replace(/(?<=tree_url \}\}\/)[\w./-]+/g, (path) => lookUp(path) ?? path);
}

function bootFilesOf(recipe: Recipe, paths: string[]): { kernel: string | null; initrd: string; beside?: string } {
  const lookUp = pathFinder(paths);
  for (const set of recipe.boot) {
    const lead = set.kernel ?? set.initrd;
    // Of several architectures on one disc, the usual one; otherwise the shortest name, which is the default kernel.
    const rank = (path: string): number => path.length - (/x86_64|amd/.test(path) ? 1000 : 0);
    for (const path of findPaths(paths, lead).sort((a, b) => rank(a) - rank(b))) {
      const initrd = lookUp(counterpart(path, lead, set.initrd));
      const beside = set.beside && lookUp(counterpart(path, lead, set.beside));
      if (initrd && (beside || !set.beside)) return { kernel: set.kernel && path, initrd, beside };
    }
  }
  const wanted = Object.values(recipe.boot[0] ?? {}).join(' with ');
  throw new SourceError(
    `${recipe.title} is what this looks like, but it lacks ${wanted}. Download it again, or take out its kernel and initrd and use kind linux.`,
  );
}
