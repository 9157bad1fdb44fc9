import { writeFile } from 'node:fs/promises';
import { crc32, deflateRawSync } from 'node:zlib';
import type { SyntheticFiles } from '../iso/synthetic.ts';

const isLink = (content: SyntheticFiles[string]): content is { link: string } =>
  typeof content === 'object' && 'link' in content;

export function writeZip(path: string, files: SyntheticFiles): Promise<void> {
  return writeFile(path, zipBytes(files));
}

/** Names go in unchecked, and as UTF-8 without the flag that says so, as Finder writes them. */
export function zipBytes(files: SyntheticFiles): Buffer {
  const bodies: Buffer[] = [];
  const table: Buffer[] = [];
  let offset = 0;
  for (const [path, content] of Object.entries(files)) {
    const name = Buffer.from(path);
    const bytes = Buffer.from(isLink(content) ? content.link : content);
    const packed = deflateRawSync(bytes);
    const shared = Buffer.alloc(26);
    shared.writeUInt16LE(20, 0);
    shared.writeUInt16LE(8, 4);
    shared.writeUInt32LE(crc32(bytes), 10);
    shared.writeUInt32LE(packed.length, 14);
    shared.writeUInt32LE(bytes.length, 18);
    shared.writeUInt16LE(name.length, 22);
    const placing = Buffer.alloc(14);
    placing.writeUInt16LE(isLink(content) ? 0o120777 : 0o100644, 8);
    placing.writeUInt32LE(offset, 10);
    bodies.push(Buffer.from('PK\x03\x04'), shared, name, packed);
    table.push(Buffer.from('PK\x01\x02\x14\x03'), shared, placing, name);
    offset += 30 + name.length + packed.length;
  }
  const contents = Buffer.concat(table);
  const end = Buffer.alloc(22);
  end.write('PK\x05\x06');
  end.writeUInt16LE(Object.keys(files).length, 8);
  end.writeUInt16LE(Object.keys(files).length, 10);
  end.writeUInt32LE(contents.length, 12);
  end.writeUInt32LE(offset, 16);
  return Buffer.concat([...bodies, contents, end]);
}

/** A ustar archive. Names have at most 100 bytes. */
export function tarBytes(files: SyntheticFiles): Buffer {
  const blocks = Object.entries(files).flatMap(([path, content]) => {
    if (isLink(content)) return [tarHeader(path, 0, '2', content.link)];
    const bytes = Buffer.from(content);
    return [tarHeader(path, bytes.length), bytes, Buffer.alloc(-bytes.length & 511)];
  });
  return Buffer.concat([...blocks, Buffer.alloc(1024)]);
}

export function tarHeader(path: string, size: number, type = '0', target = ''): Buffer {
  const header = Buffer.alloc(512);
  header.write(path, 0, 100);
  header.write('0000644', 100);
  header.write(size.toString(8).padStart(11, '0'), 124);
  header.write(`        ${type}${target}`, 148, 109);
  header.write('ustar\x0000', 257);
  const checksum = header.reduce((sum, byte) => sum + byte, 0);
  header.write(`${checksum.toString(8).padStart(6, '0')}\0`, 148);
  return header;
}
