import { Listing } from '../source/listing.ts';
import { SourceError } from '../source/source-error.ts';
import type { Extent } from '../source/types.ts';
import { damaged, decodeUtf16Be, type Disc, isPlainName, SECTOR } from './disc.ts';

/** ECMA-167 3/7.2.1 and 4/7.2.1. */
const TAG = {
  anchor: 2,
  partition: 5,
  logicalVolume: 6,
  terminator: 8,
  fileSet: 256,
  identifier: 257,
  moreExtents: 258,
  file: 261,
  extendedFile: 266,
};
const ANCHOR_SECTOR = 256;
const DESCRIPTORS = 64;
const FILE_TYPE = { directory: 4, regular: 5 };
const ALLOCATION = { short: 0, long: 1, embedded: 3 };
const EXTENT_TYPE = { recorded: 0, continuation: 3 };
const DELETED_OR_PARENT = 0x04 | 0x08;

function unsupported(feature: string): SourceError {
  return new SourceError(`The ISO uses UDF with ${feature}, which Bootline does not read. Build it as UDF 1.02.`);
}

/** Lists a UDF volume with one plain partition, which is what Microsoft's tools and mkisofs write. */
export async function listUdf(disc: Disc): Promise<Listing<Extent[]>> {
  const { start, fileSetBlock } = await readVolume(disc);
  const fileSet = await readTagged(disc, start + fileSetBlock, TAG.fileSet);
  const listing = new Listing<Extent[]>();
  const pending = [{ path: '', block: fileSet.readUInt32LE(404) }];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const entry = await readTagged(disc, start + next.block, TAG.file, TAG.extendedFile);
    const type = entry.readUInt8(27);
    if (type === FILE_TYPE.regular) listing.addFile(next.path, await extentsOf(disc, entry, start, next.block));
    if (type !== FILE_TYPE.directory) continue;
    disc.enterDirectory((start + next.block) * SECTOR);
    const identifiers = await disc.readRecords(await extentsOf(disc, entry, start, next.block));
    for (const { name, block } of childrenIn(identifiers)) {
      const path = next.path ? `${next.path}/${name}` : name;
      listing.count(path);
      if (isPlainName(name)) pending.push({ path, block });
    }
  }
  return listing;
}

async function readTagged(disc: Disc, sector: number, ...tags: number[]): Promise<Buffer> {
  const bytes = await disc.readSector(sector);
  if (!tags.includes(bytes.readUInt16LE(0))) throw damaged(`sector ${sector} lacks the UDF record that belongs there`);
  return bytes;
}

async function readVolume(disc: Disc): Promise<{ start: number; fileSetBlock: number }> {
  const first = (await readTagged(disc, ANCHOR_SECTOR, TAG.anchor)).readUInt32LE(20);
  const descriptors = new Map<number, Buffer>();
  for (let index = 0; index < DESCRIPTORS && !descriptors.has(TAG.terminator); index++) {
    const bytes = await disc.readSector(first + index);
    if (bytes.readUInt16LE(0) === 0) break;
    descriptors.set(bytes.readUInt16LE(0), bytes);
  }
  const partition = descriptors.get(TAG.partition);
  const volume = descriptors.get(TAG.logicalVolume);
  if (!partition || !volume) throw damaged('its UDF volume is not described');
  if (volume.readUInt32LE(212) !== SECTOR) throw unsupported('blocks that are not 2,048 bytes');
  if (volume.readUInt32LE(268) !== 1 || volume.readUInt8(440) !== 1) throw unsupported('a metadata or spare partition');
  const start = partition.readUInt32LE(188);
  disc.requireSize((start + partition.readUInt32LE(192)) * SECTOR);
  return { start, fileSetBlock: volume.readUInt32LE(252) };
}

/** ECMA-167 4/14.9 and 4/14.17. An extent is under 1 GiB, so an install.wim has several. */
async function extentsOf(disc: Disc, entry: Buffer, start: number, block: number): Promise<Extent[]> {
  const lengthsAt = entry.readUInt16LE(0) === TAG.file ? 168 : 208;
  const listAt = lengthsAt + 8 + entry.readUInt32LE(lengthsAt);
  const allocation = entry.readUInt16LE(34) & 7;
  let left = Number(entry.readBigUInt64LE(56));
  if (allocation === ALLOCATION.embedded) {
    if (listAt + left > SECTOR) throw damaged('a file overruns its UDF record');
    return left > 0 ? [disc.extent((start + block) * SECTOR + listAt, left)] : [];
  }
  if (allocation !== ALLOCATION.short && allocation !== ALLOCATION.long) throw unsupported('extended extents');

  const extents: Extent[] = [];
  let list = entry.subarray(listAt, listAt + entry.readUInt32LE(lengthsAt + 4));
  while (left > 0) {
    const type = list.readUInt32LE(0) >>> 30;
    const length = Math.min(list.readUInt32LE(0) & 0x3fffffff, left);
    const sector = start + list.readUInt32LE(4);
    if (type === EXTENT_TYPE.continuation) {
      const more = await readTagged(disc, sector, TAG.moreExtents);
      list = more.subarray(24, 24 + more.readUInt32LE(20));
      continue;
    }
    if (type !== EXTENT_TYPE.recorded) throw unsupported('sparse files');
    extents.push(disc.extent(sector * SECTOR, length));
    left -= length;
    list = list.subarray(allocation === ALLOCATION.short ? 8 : 16);
  }
  return extents;
}

/** ECMA-167 4/14.4. */
function* childrenIn(directory: Buffer): Generator<{ name: string; block: number }> {
  for (let at = 0; at + 38 <= directory.length;) {
    if (directory.readUInt16LE(at) !== TAG.identifier) throw damaged('a UDF folder holds something other than names');
    const nameAt = at + 38 + directory.readUInt16LE(at + 36);
    const end = nameAt + directory.readUInt8(at + 19);
    if (!(directory.readUInt8(at + 18) & DELETED_OR_PARENT)) {
      // The first byte of a name is the number of bits in each character.
      const characters = directory.subarray(nameAt + 1, end);
      const name = directory[nameAt] === 16 ? decodeUtf16Be(characters) : characters.toString('latin1');
      yield { name, block: directory.readUInt32LE(at + 24) };
    }
    at = (end + 3) & ~3;
  }
}
