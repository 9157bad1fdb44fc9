const CR = 0x0d;
const LF = 0x0a;
const NUL = 0x00;

/** LF becomes CR LF and CR becomes CR NUL. No byte depends on its neighbour, so a file may be split anywhere. */
export function toNetascii(bytes: Buffer): Buffer {
  const encoded = Buffer.allocUnsafe(bytes.length * 2);
  let length = 0;
  for (const byte of bytes) {
    if (byte === LF) encoded[length++] = CR;
    encoded[length++] = byte;
    if (byte === CR) encoded[length++] = NUL;
  }
  return encoded.subarray(0, length);
}
