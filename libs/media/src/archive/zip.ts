import { isUtf8 } from 'node:buffer';
import { text } from 'node:stream/consumers';
import { crc32 } from 'node:zlib';
import yauzl, { type Entry, type ZipFile } from 'yauzl';
import { quote } from '../problem.ts';
import { SOURCE_LIMITS } from '../source/limits.ts';
import { SourceError } from '../source/source-error.ts';
import { damagedArchive, entryPath, isMacClutter, type Unpacker } from './unpacker.ts';

const UTF8_FLAG = 0x800;
const FILE_TYPE_MASK = 0o170000;
const SYMBOLIC_LINK = 0o120000;

export async function unpackZip(archive: string, unpacker: Unpacker): Promise<void> {
  // The first pass reads only the table of contents, so a bad name or size is refused before anything is written.
  await forEachEntry(archive, (entry, name) => {
    unpacker.admit(name);
    unpacker.reserve(entry.uncompressedSize);
    if (entry.canDecodeFileData()) return;
    const fault = entry.isEncrypted() ? 'has a password' : 'is compressed with something other than Deflate';
    throw new SourceError(`${quote(name)} in the zip ${fault}. Pack it again as a plain zip or a tar.`);
  });
  await forEachEntry(archive, async (entry, name, zip) => {
    const path = entryPath(name);
    if (path === '' || name.endsWith('/') || isMacClutter(path)) return;
    const chunks = checkedChunks(zip, entry, path);
    if (((entry.externalFileAttributes >>> 16) & FILE_TYPE_MASK) !== SYMBOLIC_LINK)
      return unpacker.addFile(path, chunks);
    if (entry.uncompressedSize > SOURCE_LIMITS.pathLength) throw damagedArchive(`the link ${quote(path)} is too long`);
    unpacker.addLink(path, await text(chunks));
  });
}

async function forEachEntry(
  archive: string,
  visit: (entry: Entry, name: string, zip: ZipFile) => void | Promise<void>,
): Promise<void> {
  const zip = await yauzl.openPromise(archive, { decodeStrings: false, autoClose: false });
  try {
    for await (const entry of zip.eachEntry()) await visit(entry, nameOf(entry), zip);
  } finally {
    zip.close();
  }
}

/** Finder writes UTF-8 without saying so, and the old code page hardly ever makes valid UTF-8 by chance. */
function nameOf({ generalPurposeBitFlag, fileNameRaw, extraFields }: Entry): string {
  const flags = generalPurposeBitFlag | (isUtf8(fileNameRaw) ? UTF8_FLAG : 0);
  return yauzl.getFileNameLowLevel(flags, fileNameRaw, extraFields, false);
}

/** yauzl holds an entry to its declared size, but does not compare its checksum. */
async function* checkedChunks(zip: ZipFile, entry: Entry, path: string): AsyncGenerator<Buffer> {
  let checksum = 0;
  for await (const chunk of (await zip.openReadStreamPromise(entry)) as AsyncIterable<Buffer>) {
    checksum = crc32(chunk, checksum);
    yield chunk;
  }
  if (checksum !== entry.crc32) throw damagedArchive(`${quote(path)} does not match its checksum`);
}
