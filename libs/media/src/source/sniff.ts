import { stat } from 'node:fs/promises';
import { constants, gunzipSync } from 'node:zlib';
import { readStart, withFile } from '../bounded-file.ts';

export type SourceFormat = 'iso' | 'zip' | 'tar' | 'tar.gz';

const FIRST_DESCRIPTOR = 16 * 2048;
const GZIP_SAMPLE = 4096;
const REPACK = 'which Bootline does not unpack. Unpack it, and give the ISO inside or a zip or tar.gz of the files.';

const UNSUPPORTED: [magic: string, what: string][] = [
  ['\xfd7zXZ\0', 'compressed with xz'],
  ['7z\xbc\xaf\x27\x1c', 'a 7z archive'],
  ['BZh', 'compressed with bzip2'],
  ['\x28\xb5\x2f\xfd', 'compressed with zstd'],
  ['Rar!\x1a\x07', 'a RAR archive'],
];

const has = (bytes: Buffer, magic: string, at = 0): boolean =>
  bytes.toString('latin1', at, at + magic.length) === magic;
const isTar = (bytes: Buffer): boolean => has(bytes, 'ustar', 257);

/** What a file is, by its first bytes. */
export async function sniffSource(path: string): Promise<SourceFormat | undefined> {
  const start = await readStart(path, FIRST_DESCRIPTOR + 6);
  if (has(start, 'PK\x03\x04') || has(start, 'PK\x05\x06')) return 'zip';
  if (isTar(start)) return 'tar';
  if (has(start, '\x1f\x8b')) return mayHoldTar(start) ? 'tar.gz' : undefined;
  return ['CD001', 'BEA01'].some((magic) => has(start, magic, FIRST_DESCRIPTOR + 1)) ? 'iso' : undefined;
}

/** A stream that is damaged or cut this early counts too, so that the unpacker says what is wrong with it. */
function mayHoldTar(start: Buffer): boolean {
  try {
    // A file that fits in the sample must also end properly.
    const finishFlush = start.length > GZIP_SAMPLE ? constants.Z_SYNC_FLUSH : constants.Z_FINISH;
    return isTar(gunzipSync(start.subarray(0, GZIP_SAMPLE), { finishFlush }));
  } catch {
    return true;
  }
}

/** Finishes a sentence about a file that is no ISO or archive, if it is something else that people try. */
export async function describeOtherFile(path: string): Promise<string | undefined> {
  const start = await readStart(path, 512);
  if (start.length === 0) return 'is empty. Download or copy it again.';
  const [, unsupported] = UNSUPPORTED.find(([magic]) => has(start, magic)) ?? [];
  if (unsupported) return `is ${unsupported}, ${REPACK}`;
  if (has(start, '\x1f\x8b')) {
    return 'is compressed with gzip, but holds no tar archive. If it is an ISO, unpack it first; if it is an initrd, use kind linux, with its kernel.';
  }
  if (has(start, 'MSWIM\0')) return 'is a bare Windows image (WIM). Give the ISO that holds it as sources/boot.wim.';
  if (/^\s*<(!doctype html|html)/i.test(start.toString())) {
    return 'is a web page. The download probably led to a sign-in or an error; use the direct link to the file.';
  }
  const { size } = await stat(path);
  if (size >= 512 && has(await withFile(path, (file) => file.read(size - 512, 4)), 'koly')) {
    return 'is an Apple disk image (dmg), which cannot be booted alone. Give the whole .nbi bundle, as a folder, zip or tar.';
  }
  return undefined;
}
