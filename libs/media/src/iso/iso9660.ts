import { quote } from '../problem.ts';
import { Listing } from '../source/listing.ts';
import { SourceError } from '../source/source-error.ts';
import type { Extent } from '../source/types.ts';
import { damaged, decodeUtf16Be, type Disc, isPlainName, SECTOR } from './disc.ts';
import { readRockRidge, type RockRidge } from './rock-ridge.ts';

export type Naming = 'rock-ridge' | 'joliet' | 'plain';

/** ECMA-119 9.1. */
interface DirectoryRecord {
  offset: number;
  length: number;
  flags: number;
  identifier: Buffer;
  systemUse: Buffer;
}

const ROOT_RECORD_AT = 156;
const FLAG = { directory: 0x02, associated: 0x04, moreExtents: 0x80 };

function parseRecord(bytes: Buffer): DirectoryRecord {
  const nameLength = bytes.readUInt8(32);
  return {
    // An extended attribute record, if there is one, comes before the data.
    offset: (bytes.readUInt32LE(2) + bytes.readUInt8(1)) * SECTOR,
    length: bytes.readUInt32LE(10),
    flags: bytes.readUInt8(25),
    identifier: bytes.subarray(33, 33 + nameLength),
    // A name of even length is followed by a byte of padding.
    systemUse: bytes.subarray(33 + (nameLength | 1)),
  };
}

const rootOf = (descriptor: Buffer): DirectoryRecord => parseRecord(descriptor.subarray(ROOT_RECORD_AT));

/** A folder's first record describes the folder itself. */
async function ownRecord(disc: Disc, offset: number): Promise<DirectoryRecord> {
  return parseRecord(await disc.readRecords([[offset, 255]]));
}

export async function hasRockRidge(disc: Disc, primary: Buffer): Promise<boolean> {
  const { systemUse } = await ownRecord(disc, rootOf(primary).offset);
  return systemUse.toString('latin1', 0, 6) === 'SP\x07\x01\xbe\xef';
}

/** Lists the tree that a primary or Joliet volume descriptor points to. */
export async function listIso9660(disc: Disc, descriptor: Buffer, naming: Naming): Promise<Listing<Extent[]>> {
  const listing = new Listing<Extent[]>();
  const { offset, length } = rootOf(descriptor);
  const folders = [{ prefix: '', offset, length }];
  for (let folder = folders.pop(); folder; folder = folders.pop()) {
    disc.enterDirectory(folder.offset);
    let pieces: Extent[] = [];
    for (const record of recordsIn(await disc.readRecords([[folder.offset, folder.length]]))) {
      const extra: RockRidge = naming === 'rock-ridge' ? await readRockRidge(disc, record.systemUse) : {};
      const name = extra.name ?? nameOf(record.identifier, naming);
      const path = folder.prefix + name;
      listing.count(path);
      if (extra.relocated || record.flags & FLAG.associated || !isPlainName(name)) continue;
      if (extra.compressed) {
        throw new SourceError(`${quote(path)} in the ISO is compressed with zisofs. Build the ISO without it.`);
      }
      if (extra.link !== undefined) {
        listing.addLink(path, extra.link);
      } else if (extra.child !== undefined || record.flags & FLAG.directory) {
        const own = extra.child === undefined ? record : await ownRecord(disc, extra.child * SECTOR);
        folders.push({ prefix: `${path}/`, offset: own.offset, length: own.length });
      } else {
        // An empty file's address means nothing, and some writers put it past the end.
        if (record.length > 0) pieces.push(disc.extent(record.offset, record.length));
        // A file of 4 GiB or more takes several records in a row.
        if (record.flags & FLAG.moreExtents) continue;
        listing.addFile(path, pieces);
        pieces = [];
      }
    }
  }
  return listing;
}

function* recordsIn(directory: Buffer): Generator<DirectoryRecord> {
  for (let at = 0; at < directory.length;) {
    const length = directory.readUInt8(at);
    if (length === 0) {
      // No record crosses a sector; the rest of this one is padding.
      at += SECTOR - (at % SECTOR);
      continue;
    }
    if (length < 34) throw damaged('a folder has a record that is too short');
    const record = parseRecord(directory.subarray(at, at + length));
    at += length;
    const isSelfOrParent = record.identifier.length === 1 && record.identifier.readUInt8(0) <= 1;
    if (!isSelfOrParent) yield record;
  }
}

/** Plain names are shown as Linux shows them: in lower case, without the version or a final dot. */
function nameOf(identifier: Buffer, naming: Naming): string {
  const name = naming === 'joliet' ? decodeUtf16Be(identifier) : identifier.toString('latin1').toLowerCase();
  return name.replace(/;\d+$/, '').replace(/\.$/, '');
}
