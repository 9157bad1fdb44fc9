import { createHash } from 'node:crypto';
import { basename } from 'node:path';
import { describeDiskFault } from '../disk.ts';
import { error, warning, type Problem } from '../problem.ts';
import { findBootFiles } from './boot-files.ts';
import { BundleFolder, type BundleFile } from './bundle-folder.ts';
import { addressOf } from './hosts.ts';
import { readInfoFile } from './info-file.ts';
import { buildRootPath } from './root-path.ts';
import { describeOtherPlist, readSettings, unknownInfo, type NbiSettings } from './settings.ts';
import { INFO_FILE, type NbiBundle, type NbiRoot, type ReadOptions } from './types.ts';

/** Reads a bundle's plist and checks the files that it names. Whatever is wrong on disk comes back as a problem. */
export async function readNbiBundle(directory: string, options: ReadOptions = {}): Promise<NbiBundle> {
  let folder: BundleFolder;
  try {
    folder = await BundleFolder.open(directory);
  } catch (cause) {
    return unreadable(error(`${basename(directory)} ${describeDiskFault(cause)}`));
  }

  const lookup = await folder.find(INFO_FILE);
  if (lookup.outcome === 'missing') {
    return unreadable(error(`${INFO_FILE} is missing. Copy the whole bundle again, with that file at its top.`));
  }
  if (lookup.outcome === 'refused') return unreadable(error(lookup.message));

  const { path: name, realPath } = lookup.file;
  const read = await readInfoFile(realPath, name, options);
  if ('problem' in read) return unreadable(read.problem);
  const other = describeOtherPlist(read.plist);
  if (other) return unreadable(error(`${name} ${other}. Replace it with the one that was built with the image.`));

  const bundle = await checkBundle(folder, readSettings(read.plist), options);
  if (name !== INFO_FILE) {
    bundle.problems.push(warning(`${name} is used for ${INFO_FILE}, though its letter case differs. Rename it.`));
  }
  return bundle;
}

async function checkBundle(folder: BundleFolder, settings: NbiSettings, options: ReadOptions): Promise<NbiBundle> {
  const { info, bsdpId, loadBalanceHost, keys } = settings;
  const { booters, rootImage, files, problems } = await findBootFiles(folder, settings);
  const root: NbiRoot = rootImage
    ? { kind: 'file', path: rootImage.path, size: rootImage.size, modifiedMs: rootImage.modifiedMs }
    : await resolveRemoteRoot(settings, options);
  const loadBalanceAddress = loadBalanceHost && (await addressOf(loadBalanceHost, keys, 'LoadBalanceServer', options));
  const content = { info, bsdpId, booters, root, loadBalanceAddress };
  const sizes = new Map(files.map((file) => [file.realPath, file.size]));
  return {
    ...content,
    bytes: [...sizes.values()].reduce((sum, size) => sum + size, 0),
    fingerprint: fingerprintOf(content, files),
    problems: [...keys.problems, ...problems],
  };
}

async function resolveRemoteRoot({ root, keys }: NbiSettings, options: ReadOptions): Promise<NbiRoot> {
  if (root?.kind !== 'remote') return { kind: 'none' };
  const address = await addressOf(root.host, keys, 'RootPath', options);
  const rootPath = address && buildRootPath(keys, root, address);
  return rootPath ? { kind: 'remote', rootPath } : { kind: 'none' };
}

function unreadable(problem: Problem): NbiBundle {
  const root: NbiRoot = { kind: 'none' };
  const content = { info: unknownInfo(), bsdpId: null, booters: {}, root, loadBalanceAddress: null };
  return { ...content, bytes: 0, fingerprint: fingerprintOf(content, []), problems: [problem] };
}

function fingerprintOf(
  { info, root, loadBalanceAddress }: Pick<NbiBundle, 'info' | 'root' | 'loadBalanceAddress'>,
  files: BundleFile[],
): string {
  // The order of a list carries no meaning.
  const meaning = Object.values(info).map((value: unknown) => (Array.isArray(value) ? value.toSorted() : value));
  const stamps = files.map((file) => `${file.path}:${file.size}:${file.modifiedMs}`).sort();
  return createHash('sha256')
    .update(JSON.stringify([meaning, root, loadBalanceAddress, stamps]))
    .digest('hex');
}
