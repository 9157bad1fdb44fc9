import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import type { Origin } from './imported.ts';

/** One file's text, with `\n` for every line end. `file` is set for an included one. */
export interface Source {
  text: string;
  file?: string;
  /** The includes that led here. */
  parents: string[];
}

const SAMPLE_BYTES = 512;
const LONGEST_QUOTE = 60;

const MARKS = [
  ['\xff\xfe\0\0', 'utf-32le'],
  ['\0\0\xfe\xff', 'utf-32be'],
  ['\xff\xfe', 'utf-16le'],
  ['\xfe\xff', 'utf-16be'],
] as const;

function encodingOf(bytes: Buffer): string {
  const start = bytes.toString('latin1', 0, 4);
  const marked = MARKS.find(([mark]) => start.startsWith(mark));
  if (marked) return marked[1];
  const sample = bytes.subarray(0, SAMPLE_BYTES);
  const zeros = sample.filter((byte) => byte === 0).length;
  if (zeros * 3 > sample.length) return sample.indexOf(0) % 2 === 0 ? 'utf-16be' : 'utf-16le';
  return isUtf8(bytes) ? 'utf-8' : 'windows-1252';
}

/** UTF-8, UTF-16, UTF-32 or Windows-1252, with any line ends. */
export function decodeText(bytes: Uint8Array): string {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const text = iconv
    .decode(buffer, encodingOf(buffer))
    .replace(/\r{1,2}\n|\r/g, '\n')
    .replaceAll('\ufeff', '')
    // Text that was copied from a web page is indented with these.
    .replaceAll('\u00a0', ' ');
  return text.endsWith('\x1a') ? text.slice(0, -1) : text;
}

export const originAt = ({ file }: { file?: string }, line: number): Origin => (file ? { line, file } : { line });

export function* linesOf(source: Source): Generator<[text: string, at: Origin]> {
  const { text } = source;
  for (let start = 0, line = 1; start < text.length; line++) {
    const found = text.indexOf('\n', start);
    const end = found < 0 ? text.length : found;
    yield [text.slice(start, end), originAt(source, line)];
    start = end + 1;
  }
}

export function countLineEnds(text: string): number {
  let count = 0;
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) count++;
  return count;
}

/** On one line, without anything that steers a terminal. */
export const oneLine = (text: string): string => text.replace(/[\p{Cc}\p{Cs}]+/gu, ' ').trim();

/** A piece of the user's file, for a message. */
export const quote = (text: string): string =>
  `"${oneLine(text.slice(0, LONGEST_QUOTE))}${text.length > LONGEST_QUOTE ? '…' : ''}"`;

export const unquote = (text: string): string => (/^".*"$/s.test(text) ? text.slice(1, -1) : text);

/** Splits at `separator` outside double quotes, and trims. The quotes stay. */
export function splitOutsideQuotes(text: string, separator: string): string[] {
  const parts: string[] = [];
  let start = 0;
  let quoted = false;
  for (let at = 0; at <= text.length; at++) {
    if (text[at] === '"') quoted = !quoted;
    if (at < text.length && (quoted || text[at] !== separator)) continue;
    parts.push(text.slice(start, at).trim());
    start = at + 1;
  }
  return parts;
}
