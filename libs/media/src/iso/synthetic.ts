import { writeFile } from 'node:fs/promises';
import { SECTOR } from './disc.ts';

/** Contents by path; `{ link }` is a symbolic link. */
export type SyntheticFiles = Record<string, Buffer | string | { link: string }>;

type Content = SyntheticFiles[string];
type Folder = Map<string, Folder | Content>;

const ROOT_SECTOR = 18;
const SUSP_MARK = Buffer.from('SP\x07\x01\xbe\xef\0', 'latin1');

export function writeIso(path: string, files: SyntheticFiles): Promise<void> {
  return writeFile(path, isoBytes(files));
}

/** A small ISO 9660 image with Rock Ridge names. It has no path table, and each folder must fit in one sector. */
export function isoBytes(files: SyntheticFiles): Buffer {
  const pieces: [sector: number, bytes: Buffer][] = [];
  let nextSector = ROOT_SECTOR;
  const allocate = (length: number): number => (nextSector += Math.ceil(length / SECTOR)) - Math.ceil(length / SECTOR);

  const place = (folder: Folder, parent: number): number => {
    const own = allocate(SECTOR);
    const records = [record('\0', own, SECTOR, 2, SUSP_MARK), record('\x01', parent, SECTOR, 2)];
    for (const [name, content] of folder) {
      const short = `F${records.length}`;
      const named = systemEntry('NM', Buffer.from(name));
      if (content instanceof Map) {
        records.push(record(short, place(content, own), SECTOR, 2, named));
      } else if (typeof content === 'object' && 'link' in content) {
        records.push(record(short, 0, 0, 0, Buffer.concat([named, linkEntry(content.link)])));
      } else {
        const bytes = Buffer.from(content);
        const sector = allocate(bytes.length);
        pieces.push([sector, bytes]);
        records.push(record(short, sector, bytes.length, 0, named));
      }
    }
    const directory = Buffer.concat(records);
    if (directory.length > SECTOR) throw new Error('A folder of a synthetic ISO has too many entries.');
    pieces.push([own, directory]);
    return own;
  };
  place(treeOf(files), ROOT_SECTOR);

  const image = Buffer.alloc((nextSector + 1) * SECTOR);
  const primary = image.subarray(16 * SECTOR);
  primary.write('\x01CD001\x01', 'latin1');
  writeBothOrders(primary, 80, nextSector + 1);
  primary.writeUInt16LE(SECTOR, 128);
  record('\0', ROOT_SECTOR, SECTOR, 2).copy(primary, 156);
  image.write('\xffCD001\x01', 17 * SECTOR, 'latin1');
  for (const [sector, bytes] of pieces) bytes.copy(image, sector * SECTOR);
  return image;
}

function treeOf(files: SyntheticFiles): Folder {
  const root: Folder = new Map();
  for (const [path, content] of Object.entries(files)) {
    const parts = path.split('/');
    let folder = root;
    for (const part of parts.slice(0, -1)) {
      const known = folder.get(part);
      const child: Folder = known instanceof Map ? known : new Map();
      folder.set(part, child);
      folder = child;
    }
    folder.set(parts.at(-1) ?? '', content);
  }
  return root;
}

function record(name: string, sector: number, length: number, flags: number, extra: Buffer = Buffer.alloc(0)): Buffer {
  const extraAt = 33 + (name.length | 1);
  const bytes = Buffer.alloc((extraAt + extra.length + 1) & ~1);
  bytes.writeUInt8(bytes.length);
  writeBothOrders(bytes, 2, sector);
  writeBothOrders(bytes, 10, length);
  bytes.writeUInt8(flags, 25);
  bytes.writeUInt8(name.length, 32);
  bytes.write(name, 33, 'latin1');
  extra.copy(bytes, extraAt);
  return bytes;
}

function systemEntry(signature: string, body: Buffer): Buffer {
  return Buffer.concat([Buffer.from(signature), Buffer.of(body.length + 5, 1, 0), body]);
}

function linkEntry(target: string): Buffer {
  const parts = target.split('/').map((part) => Buffer.from(part));
  return systemEntry('SL', Buffer.concat(parts.flatMap((part) => [Buffer.of(part.length ? 0 : 8, part.length), part])));
}

function writeBothOrders(bytes: Buffer, at: number, value: number): void {
  bytes.writeUInt32LE(value, at);
  bytes.writeUInt32BE(value, at + 4);
}
