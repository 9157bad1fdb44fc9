import { isUtf8 } from 'node:buffer';

const LONGEST_CHARACTER = 4;

/** Decodes UTF-8 and shows every other byte as `\xNN`, so that a stray byte from firmware stays visible. */
export function readableText(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString('utf8');
  let text = '';
  for (let at = 0; at < bytes.length;) {
    const length = characterLength(bytes, at);
    text += length ? bytes.toString('utf8', at, at + length) : `\\x${bytes.toString('hex', at, at + 1)}`;
    at += length || 1;
  }
  return text;
}

function characterLength(bytes: Buffer, at: number): number {
  for (let length = 1; length <= LONGEST_CHARACTER; length++) {
    if (isUtf8(bytes.subarray(at, at + length))) return length;
  }
  return 0;
}

/** Unlike `decodeURIComponent`, this gives bytes, and leaves a bare `%` alone. */
export function percentDecode(text: string): Buffer {
  const parts = text.split(/%([\da-f]{2})/i);
  return Buffer.concat(parts.map((part, index) => Buffer.from(part, index % 2 ? 'hex' : 'utf8')));
}
