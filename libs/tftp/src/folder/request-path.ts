import { isUtf8 } from 'node:buffer';
import type { ReadRequest } from '../server/types.ts';
import { FileRefusal } from './refusal.ts';

const MAX_PATH_LENGTH = 1024;
const MAX_DEPTH = 32;

/** Splits a requested name at either kind of slash, as loaders use both, and refuses anything that could climb. */
export function segmentsOf(name: string, { hidden = false, backslashes = true } = {}): string[] {
  if (name.length > MAX_PATH_LENGTH)
    throw new FileRefusal('forbidden', `the path is over ${MAX_PATH_LENGTH} characters.`);
  if (/\p{Cc}/u.test(name)) throw new FileRefusal('forbidden', 'the path holds a control character.');
  const segments = name.split(backslashes ? /[\\/]/ : '/').filter((segment) => segment !== '' && segment !== '.');
  if (segments.length > MAX_DEPTH) throw new FileRefusal('forbidden', `the path is over ${MAX_DEPTH} folders deep.`);
  if (segments.some((segment) => segment.startsWith(hidden ? '..' : '.'))) {
    throw new FileRefusal('forbidden', 'the path names a parent folder or a hidden file.');
  }
  return segments;
}

/** A requested name, made safe to store and show. */
export function printable(name: string): string {
  const escaped = name.replace(
    /[\p{Cc}\p{Cs}]/gu,
    (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`,
  );
  return escaped.length > 300 ? `${[...escaped].slice(0, 300).join('')}…` : escaped;
}

/** Not `request.file`, which shows a byte that is not UTF-8 with a backslash: that would be taken for a folder's end. */
export function requestedName({ rawFile }: Pick<ReadRequest, 'rawFile'>): string {
  // Older firmware reads its boot file's name on into DHCP's End option, so 0xFF comes with it. No UTF-8 name ends so.
  const bytes = rawFile.at(-1) === 0xff ? rawFile.subarray(0, -1) : rawFile;
  return bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1');
}

/** An address as an administrator writes it: IPv4 unwrapped from IPv6, and no zone. */
export function plainAddress(address: string): string {
  return address.replace(/^::ffff:(?=\d+\.)|%.*$/gi, '');
}
