import { createHash } from 'node:crypto';
import { mkdir, rm, writeFile } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { build, buildBinary, type PlistValue } from 'plist';
import { INFO_FILE } from './nbi/types.ts';

export { tarBytes, writeZip, zipBytes } from './archive/synthetic.ts';
export { isoBytes, type SyntheticFiles, writeIso } from './iso/synthetic.ts';
export { efiProgram, grubLoader, ipxeLoader, linuxKernel, shimLoader } from './program/synthetic.ts';
export { makeSigner, signed, type Signer } from './program/synthetic-signing.ts';

export interface BundleOptions {
  /** Merged over a valid HTTP image for i386; `undefined` removes a key. */
  plist?: Record<string, unknown>;
  binary?: boolean;
  /** Merged over the default files, the plist included; `null` removes one. */
  files?: Record<string, Buffer | string | null>;
}

export interface WrittenBundle {
  directory: string;
  /** Every file written, by its path inside the bundle. */
  files: Record<string, Buffer>;
}

// No size is a multiple of a TFTP block, and none equals another.
const BOOTER_BYTES = 40_003;
const KERNEL_BYTES = 120_007;
const DRIVERS_BYTES = 60_011;
const ROOT_IMAGE_BYTES = 300_017;

/** The bytes of a valid NBImageInfo.plist with `changes` merged over it. */
export function infoPlist(changes: Record<string, unknown> = {}, binary = false): Buffer {
  const values = plistValues(changes) as PlistValue;
  return Buffer.from(binary ? buildBinary(values) : new TextEncoder().encode(build(values)));
}

/** Writes a small NetBoot bundle whose contents depend only on the folder's name and on `options`. */
export async function writeBundle(directory: string, options: BundleOptions = {}): Promise<WrittenBundle> {
  const name = basename(directory).replace(/\.nbi$/i, '');
  const changes = { Name: name, ...options.plist };
  const values = plistValues(changes);
  const seed = JSON.stringify([name, values.Name, values.Index]);
  const generated = defaultFiles(values).map(([path, size]) => [path, noise(`${seed}/${path}`, size)] as const);
  const wanted = {
    [INFO_FILE]: infoPlist(changes, options.binary),
    ...Object.fromEntries(generated),
    ...options.files,
  };

  const files: Record<string, Buffer> = {};
  await mkdir(directory, { recursive: true });
  for (const [path, content] of Object.entries<Buffer | string | null>(wanted)) {
    const target = join(directory, path);
    // Also for a removed file, so that a test can put a link or a pipe in its place.
    await mkdir(dirname(target), { recursive: true });
    if (content === null) {
      await rm(target, { force: true });
      continue;
    }
    const bytes = Buffer.from(content);
    await writeFile(target, bytes);
    files[path] = bytes;
  }
  return { directory: resolve(directory), files };
}

function plistValues(changes: Record<string, unknown>): Record<string, unknown> {
  const values: Record<string, unknown> = {
    Architectures: ['i386'],
    BootFile: 'booter',
    Index: 1001,
    IsDefault: false,
    IsEnabled: true,
    IsInstall: false,
    Kind: 1,
    Name: 'Test image',
    RootPath: 'NetInstall.dmg',
    Type: 'HTTP',
    ...changes,
  };
  return Object.fromEntries(Object.entries(values).filter(([, value]) => value !== undefined));
}

function defaultFiles({
  Architectures = ['ppc'],
  BootFile,
  RootPath,
  Type,
}: Record<string, unknown>): [string, number][] {
  const booter = isPlainPath(BootFile) ? BootFile : 'booter';
  const files = [Architectures]
    .flat()
    .filter(isPlainPath)
    .flatMap((architecture): [string, number][] =>
      architecture === 'ppc'
        ? [
            [`ppc/${booter}`, BOOTER_BYTES],
            ['ppc/mach.macosx', KERNEL_BYTES],
            ['ppc/mach.macosx.mkext', DRIVERS_BYTES],
          ]
        : [
            [`${architecture}/${booter}`, BOOTER_BYTES],
            [`${architecture}/x86_64/kernelcache`, KERNEL_BYTES],
          ],
    );
  if (Type !== 'BootFileOnly' && isPlainPath(RootPath)) files.push([RootPath, ROOT_IMAGE_BYTES]);
  return files;
}

/** Tests give remote and escaping paths on purpose; nothing is written for those. */
function isPlainPath(value: unknown): value is string {
  return typeof value === 'string' && value.split('/').every((part) => /^[^.:\0][^:\0]*$/.test(part));
}

function noise(seed: string, size: number): Buffer {
  return createHash('shake256', { outputLength: size }).update(seed).digest();
}
