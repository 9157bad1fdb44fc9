import { posix } from 'node:path';
import { error, quote, warning, type Problem } from '../problem.ts';
import type { BundleFile, BundleFolder } from './bundle-folder.ts';
import type { NbiSettings } from './settings.ts';

export interface BootFiles {
  booters: Record<string, string>;
  rootImage: BundleFile | undefined;
  /** Booters, kernels, their drivers and the root image. */
  files: BundleFile[];
  problems: Problem[];
}

/** Where booters of different years look, relative to their own folder. */
const KERNELS = ['kernelcache', 'prelinkedkernel', 'mach.macosx'].flatMap((name) => [`x86_64/${name}`, name]);
const DRIVERS = ['x86_64/mach.macosx.mkext', 'mach.macosx.mkext'];

export async function findBootFiles(folder: BundleFolder, settings: NbiSettings): Promise<BootFiles> {
  const { info, bootFile, root } = settings;
  const files: BundleFile[] = [];
  const problems: Problem[] = [];

  /** The first of `paths` that exists. `ifMissing` is the error when none does. */
  async function findRequired(paths: string[], ifMissing: string): Promise<BundleFile | undefined> {
    for (const path of paths) {
      const lookup = await folder.find(path);
      if (lookup.outcome === 'missing') continue;
      if (lookup.outcome === 'refused') {
        problems.push(error(lookup.message));
        return undefined;
      }
      if (lookup.file.path.normalize('NFC') !== path.normalize('NFC')) {
        problems.push(warning(`${lookup.file.path} is used for ${path}, though its letter case differs. Rename it.`));
      }
      files.push(lookup.file);
      return lookup.file;
    }
    problems.push(error(ifMissing));
    return undefined;
  }

  async function findKernels(architecture: string, directory: string): Promise<void> {
    let hasKernel = false;
    for (const name of [...KERNELS, ...DRIVERS]) {
      const lookup = await folder.find(posix.join(directory, name));
      if (lookup.outcome === 'found') files.push(lookup.file);
      if (lookup.outcome === 'refused') problems.push(error(lookup.message));
      hasKernel ||= lookup.outcome !== 'missing' && KERNELS.includes(name);
    }
    // A BootFileOnly image is its booter and nothing else.
    if (hasKernel || info.type === 'BootFileOnly' || info.type === 'Classic') return;
    const usual = posix.join(directory, architecture === 'ppc' ? 'mach.macosx' : 'x86_64/kernelcache');
    problems.push(warning(`${usual} is missing, and Apple's booter stops without a kernel. Copy it into the bundle.`));
  }

  const booters: [string, string][] = [];
  for (const architecture of bootFile === null ? [] : info.architectures) {
    const path = `${architecture}/${bootFile}`;
    // Bundles from before Intel Macs have no architecture folders.
    const booter = await findRequired(
      architecture === 'ppc' && bootFile ? [path, bootFile] : [path],
      `The booter ${quote(path)} is missing. Copy it into the bundle, or correct BootFile or Architectures.`,
    );
    if (!booter) continue;
    booters.push([architecture, booter.path]);
    await findKernels(architecture, posix.dirname(booter.path));
  }

  const rootImage =
    root?.kind === 'file'
      ? await findRequired(
          [root.path],
          `The root image ${quote(root.path)} is missing. Copy it into the bundle, or correct RootPath.`,
        )
      : undefined;
  return { booters: Object.fromEntries(booters), rootImage, files, problems };
}
