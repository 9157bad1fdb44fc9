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

/** The reverse. A CR at the end of one block means nothing until the next is seen. A bare CR is kept. */
export class NetasciiDecoder {
  #afterCr = false;

  decode(bytes: Buffer, isEnd: boolean): Buffer {
    const decoded = Buffer.allocUnsafe(bytes.length + 1);
    let length = 0;
    for (const byte of bytes) {
      if (this.#afterCr && byte !== LF) decoded[length++] = CR;
      if (byte !== CR && !(this.#afterCr && byte === NUL)) decoded[length++] = byte;
      this.#afterCr = byte === CR;
    }
    if (isEnd && this.#afterCr) decoded[length++] = CR;
    return decoded.subarray(0, length);
  }
}
