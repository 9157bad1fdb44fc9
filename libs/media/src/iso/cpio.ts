import { SourceError } from '../source/source-error.ts';

const REGULAR_FILE = 0o100644;
const LARGEST = 0xffffffff;

/** An initramfs ("newc" cpio) of one file. Unlike iPXE's own wrapping, it works with every loader. */
export async function* cpioOf(name: string, size: number, chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  if (size > LARGEST)
    throw new SourceError('The ISO must go into an initrd, which holds under 4 GiB. Use a smaller one.');
  yield header(name, REGULAR_FILE, size);
  yield* chunks;
  yield Buffer.concat([Buffer.alloc(-size & 3), header('TRAILER!!!', 0, 0)]);
}

function header(name: string, mode: number, size: number): Buffer {
  // Inode, mode, owner, group, links, time, size, four device numbers, the name's length, checksum.
  const fields = [0, mode, 0, 0, 1, 0, size, 0, 0, 0, 0, name.length + 1, 0];
  const text = `070701${fields.map((field) => field.toString(16).padStart(8, '0')).join('')}${name}\0`;
  return Buffer.from(text + '\0'.repeat(-text.length & 3), 'latin1');
}
