// An ISO is mostly zeros, where a mutation tests nothing. So an input is a list of sectors: number, length, bytes.
const SECTOR = 2048;
const HEADER = 4;

export const DISC_BYTES = 1024 * SECTOR;

export function sparse(iso: Buffer): Buffer {
  const records: Buffer[] = [];
  for (let number = 0; number * SECTOR < iso.length; number++) {
    const sector = iso.subarray(number * SECTOR, (number + 1) * SECTOR);
    const length = sector.findLastIndex(Boolean) + 1;
    if (length === 0) continue;
    records.push(Buffer.from(Uint16Array.of(number, length).buffer), sector.subarray(0, length));
  }
  return Buffer.concat(records);
}

export function readerOf(input: Buffer) {
  const pieces: [offset: number, bytes: Buffer][] = [];
  for (let at = 0; at + HEADER <= input.length;) {
    const end = at + HEADER + input.readUInt16LE(at + 2);
    pieces.push([input.readUInt16LE(at) * SECTOR, input.subarray(at + HEADER, end)]);
    at = end;
  }
  return {
    async read(into: Buffer, _start: 0, length: number, position: number) {
      const wanted = into.subarray(0, length).fill(0);
      for (const [offset, bytes] of pieces) {
        if (offset >= position + length || offset + bytes.length <= position) continue;
        bytes.copy(wanted, Math.max(0, offset - position), Math.max(0, position - offset));
      }
      return { bytesRead: length };
    },
  };
}
