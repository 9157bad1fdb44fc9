/** Percent-encodes, as UTF-8, whatever `unsafe` matches. Unlike encodeURI it does not throw on half a surrogate pair. */
export function percentEncode(text: string, unsafe: RegExp): string {
  return text.replace(unsafe, (found) => Buffer.from(found).toString('hex').toUpperCase().replace(/../g, '%$&'));
}

/** A path with nothing left in it that a URL or a script gives a meaning to. */
export function encodePath(path: string): string {
  return percentEncode(path, /[^\w./-]/gu);
}

/** One line that a firmware console can show: ASCII, with accents dropped and `?` for the rest. */
export function screenText(text: string): string {
  return text
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .replace(/[^ -~]/gu, '?')
    .trim();
}

export function withoutControls(text: string): string {
  return text.replace(/\p{Cc}/gu, ' ');
}

/** With its trailing slash; empty at the root. */
export function folderOf(path: string): string {
  return path.slice(0, path.lastIndexOf('/') + 1);
}
