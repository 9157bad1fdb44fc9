import { constants } from 'node:fs';
import { copyFile, link, mkdir } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { errorCode } from '../disk.ts';
import { readNbiBundle } from '../nbi/read-bundle.ts';
import { INFO_FILE } from '../nbi/types.ts';
import { isUsable, quote, quoteSome } from '../problem.ts';
import { findPaths } from '../recipes/glob.ts';
import { SourceError } from '../source/source-error.ts';
import type { Finding, SourceFile } from '../source/types.ts';

/** Files that were unpacked under numbers into `workDir`, or that lie in `folder` under their own names. */
export type Place = { workDir: string } | { folder: string };

const NAME_FAULTS = ['EEXIST', 'ENOTDIR', 'EISDIR', 'ENAMETOOLONG', 'EILSEQ', 'EINVAL'];

/** The bundle's folder with a final slash, or an empty string if the files are the bundle themselves. */
export function findBundle(paths: string[]): string | undefined {
  const marked = findPaths(paths, `**/${INFO_FILE}`).map((path) => path.slice(0, -INFO_FILE.length));
  const named = paths.flatMap((path) => /^(?:[^/]+\/)*?[^/]+\.nbi\//i.exec(path)?.[0] ?? []);
  const [first, ...rest] = [...new Set(marked.length > 0 ? marked : named)].sort((a, b) => a.length - b.length);
  const others = rest.filter((folder) => !folder.startsWith(first ?? ''));
  if (others.length === 0) return first;
  throw new SourceError(`It holds several NetBoot bundles: ${quoteSome([first, ...others])}. Give one at a time.`);
}

export async function recogniseBundle(all: Map<string, string>, prefix: string, place: Place): Promise<Finding> {
  const directory = 'folder' in place ? join(place.folder, prefix, '.') : join(place.workDir, 'bundle.nbi');
  const files: SourceFile[] = [];
  for (const [path, source] of all)
    if (path.startsWith(prefix)) files.push({ path: path.slice(prefix.length), source });
  if ('workDir' in place) for (const file of files) file.source = await layOut(directory, file);

  const bundle = await readNbiBundle(directory);
  const { name, install, architectures } = bundle.info;
  const what = `A ${install ? 'NetInstall' : 'NetBoot'} bundle${name ? `, ${quote(name)},` : ''}`;
  const verdict = isUsable(bundle)
    ? `${what} for ${architectures.map((each) => (each === 'ppc' ? 'PowerPC' : each === 'i386' ? 'Intel' : each)).join(' and ')} Macs.`
    : `${what} that cannot be served as it is.`;
  files.sort((a, b) => (a.path < b.path ? -1 : 1));
  const folder = directory.replace(/(?<=.)\/$/, '');
  return { kind: 'nbi', directory: folder, bundle, files, verdict, installer: install, problems: bundle.problems };
}

/** Gives an unpacked file its real name. Only folders and plain files are made, so no path can lead elsewhere. */
export async function layOut(directory: string, { path, source }: SourceFile): Promise<string> {
  const target = join(directory, path);
  try {
    await mkdir(dirname(target), { recursive: true });
    // Some file systems have no hard links.
    await link(source, target).catch(() => copyFile(source, target, constants.COPYFILE_EXCL));
    return target;
  } catch (cause) {
    if (!NAME_FAULTS.includes(errorCode(cause))) throw cause;
    throw new SourceError(`${quote(path)} clashes with another entry, or is no possible file name. Rename it.`, {
      cause,
    });
  }
}
