export interface DecodedText {
  text: string;
  /** Set when the file's encoding is not the one that it declares. */
  doubt?: string;
}

const DECLARED_ENCODING = /^\s*<\?xml[^>]*?\sencoding\s*=\s*["']([\w.:-]+)["']/;
const CONTROL_Z = 0x1a;

/** Turns a text plist into a string with `\n` line ends, whichever editor saved it. */
export function decodeText(bytes: Buffer): DecodedText {
  const decoded = decode(bytes);
  return { ...decoded, text: withoutPadding(decoded.text).replace(/\r\n?/g, '\n') };
}

function decode(bytes: Buffer): DecodedText {
  const wide = wideEncoding(bytes);
  if (wide) return { text: new TextDecoder(wide).decode(bytes) };

  // Editors save as UTF-8 and leave the declaration alone, and older encodings are almost never valid UTF-8.
  const utf8 = decodeStrictly('utf-8', bytes);
  if (utf8 !== undefined) return { text: utf8 };

  const declared = DECLARED_ENCODING.exec(bytes.toString('latin1', 0, 512))?.[1];
  const asDeclared = declared && !/^(utf|ucs)/i.test(declared) ? decodeStrictly(declared, bytes) : undefined;
  if (asDeclared !== undefined) return { text: asDeclared };

  return {
    text: new TextDecoder('windows-1252').decode(bytes),
    doubt: 'is not valid UTF-8, so it is read as Windows-1252 and accented letters may be wrong. Save it as UTF-8.',
  };
}

/** A plist starts with an ASCII character, so a zero byte beside it gives UTF-16 away even with no byte-order mark. */
function wideEncoding([first, second]: Buffer): string | undefined {
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return 'utf-16be';
  return undefined;
}

function decodeStrictly(encoding: string, bytes: Buffer): string | undefined {
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

function withoutPadding(text: string): string {
  let end = text.length;
  while (end > 0 && [0, CONTROL_Z].includes(text.charCodeAt(end - 1))) end -= 1;
  return text.slice(0, end);
}
