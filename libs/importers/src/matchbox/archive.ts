// A data folder travels as an archive, which is read in memory: no name in it ever reaches the disk.
import { posix } from 'node:path';
import { pipeline, Readable, Transform } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { crc32, createGunzip } from 'node:zlib';
import tar from 'tar-stream';
import yauzl from 'yauzl';
import { MAX_IMPORT_BYTES } from '../imported.ts';
import { Refusal } from '../problems.ts';
import { quote } from '../text.ts';
import { DATA_FOLDERS, type Folder, FOLDER_LIMITS, isClutter, tooLarge } from './folder.ts';
import type { ArchiveKind } from './read-archive.ts';

/** Assets that came along are passed over, but still have to be unpacked. */
const MAX_UNPACKED_BYTES = 2 ** 30;
const MAX_LINK_HOPS = 8;
const FILE_TYPE_MASK = 0o170000;
const SYMBOLIC_LINK = 0o120000;

class Contents {
  private readonly files: Folder = new Map();
  private readonly links = new Map<string, string>();
  private readonly spent = { entries: 0, kept: 0, all: 0 };

  /** Counts an entry, and gives its path if it is worth reading. */
  admit(name: string, size: number): string | undefined {
    const { spent } = this;
    if (++spent.entries > FOLDER_LIMITS.files || (spent.all += size) > MAX_UNPACKED_BYTES)
      throw new Refusal(
        `The archive holds over ${FOLDER_LIMITS.files} files or 1 GiB. Pack the data folder without its assets.`,
      );
    const path = tidy(name);
    const folders = path.split('/').slice(0, -1);
    const own = folders.findLastIndex((each) => DATA_FOLDERS.includes(each));
    if (own < 0 || folders.slice(0, own).includes('assets') || path.endsWith('/') || isClutter(path)) return undefined;
    if (size > FOLDER_LIMITS.fileBytes || (spent.kept += size) > MAX_IMPORT_BYTES) throw tooLarge(path);
    return path;
  }

  add(path: string, bytes: Uint8Array): void {
    this.files.set(path, bytes);
  }

  link(path: string, target: string): void {
    this.links.set(path, tidy(target));
  }

  resolve(): Folder {
    for (const [path, first] of this.links) {
      let target = first;
      for (let hops = 0; hops < MAX_LINK_HOPS; hops++) target = this.links.get(target) ?? target;
      const bytes = this.files.get(target);
      if (!bytes) throw new Refusal(`${quote(path)} is a link to no file of the data folder. Pack it with tar -h.`);
      if ((this.spent.kept += bytes.length) > MAX_IMPORT_BYTES) throw tooLarge(path);
      this.files.set(path, bytes);
    }
    return this.files;
  }
}

const tidy = (name: string): string => posix.normalize(name.replaceAll('\\', '/')).replace(/^\//, '');

/** The files that could belong to a data folder. Throws a `Refusal` for an archive that is damaged or too large. */
export async function unpack(kind: ArchiveKind, bytes: Buffer): Promise<Folder> {
  const contents = new Contents();
  try {
    await (kind === 'zip' ? unpackZip(bytes, contents) : unpackTar(bytes, kind === 'gzip', contents));
  } catch (error) {
    throw error instanceof Refusal
      ? error
      : new Refusal('The archive is cut off or damaged. Pack it again, as a tar or a zip.');
  }
  return contents.resolve();
}

async function unpackTar(bytes: Buffer, gzipped: boolean, contents: Contents): Promise<void> {
  // A tar that is cut between two entries would lose groups unnoticed. gzip has a checksum of its own.
  if (!gzipped && bytes.subarray(-1024).some(Boolean)) throw new Error('Its end is missing.');
  const entries = tar.extract();
  const source = Readable.from([bytes]);
  // A fault in any of the streams ends the loop below.
  pipeline(gzipped ? [source, createGunzip(), bounded(), entries] : [source, entries], () => undefined);
  for await (const entry of entries) {
    const { name, type, size = 0, linkname } = entry.header;
    const path = contents.admit(name, size);
    if (path && type === 'file') contents.add(path, await buffer(entry));
    else entry.resume();
    if (path && linkname) contents.link(path, type === 'link' ? linkname : posix.join(posix.dirname(path), linkname));
  }
}

/** Padding belongs to no entry, so it is counted here. */
function bounded(): Transform {
  let total = 0;
  return new Transform({
    transform(chunk: Buffer, _encoding, done) {
      done((total += chunk.length) > 2 * MAX_UNPACKED_BYTES ? new Error('It has no end.') : null, chunk);
    },
  });
}

async function unpackZip(bytes: Buffer, contents: Contents): Promise<void> {
  const zip = await yauzl.fromBufferPromise(bytes);
  for await (const entry of zip.eachEntry()) {
    const path = contents.admit(entry.fileName, entry.uncompressedSize);
    if (!path) continue;
    const content = await buffer(await zip.openReadStreamPromise(entry));
    if (crc32(content) !== entry.crc32) throw new Error('A file does not match its checksum.');
    const isLink = ((entry.externalFileAttributes >>> 16) & FILE_TYPE_MASK) === SYMBOLIC_LINK;
    if (isLink) contents.link(path, posix.join(posix.dirname(path), content.toString()));
    else contents.add(path, content);
  }
}
