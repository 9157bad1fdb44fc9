import { parse, parseBinary, parseOpenStep } from 'plist';
import { quote } from '../problem.ts';
import { checkXml, type KeyPlace } from './check-xml.ts';
import { decodeText } from './decode-text.ts';
import { PlistError } from './plist-error.ts';

export interface Plist {
  values: Record<string, unknown>;
  /** The top-level keys in order. Only XML has lines and shows repeats. */
  keys: KeyPlace[];
  /** What was forgiven; each finishes a sentence that starts with the file's name. */
  doubts: string[];
}

const BINARY_MAGIC = 'bplist';
const DECLARATION = /^\s*<\?xml\s[^>]*\?>/;
const LITERAL_OR_BARE_AMPERSAND = /<!\[CDATA\[[^]*?(?:\]\]>|$)|<!--[^]*?(?:-->|$)|&(?!#?\w+;)/g;

/** Whether these first bytes of a file are those of an XML or binary property list. */
export function startsLikePlist(start: Buffer): boolean {
  return isBinary(start) || /<(!DOCTYPE\s+)?plist/.test(decodeText(start).text);
}

/** Reads a property list whose top level is a dictionary, completely or not at all. Throws only PlistError. */
export function parsePlist(bytes: Buffer): Plist {
  if (isBinary(bytes)) return readBinary(bytes);
  const { text, doubt } = decodeText(bytes);
  if (text.trim() === '') throw new PlistError('is empty. Copy or save the file again.');
  const plist = text.trimStart().startsWith('{') ? readOldStyle(text) : readXml(text);
  return doubt ? { ...plist, doubts: [doubt, ...plist.doubts] } : plist;
}

function isBinary(bytes: Buffer): boolean {
  return bytes.toString('latin1', 0, BINARY_MAGIC.length) === BINARY_MAGIC;
}

function readBinary(bytes: Buffer): Plist {
  const fault = 'is a binary property list that is cut short or damaged. Copy it again, and not in text mode.';
  return withKeys(dictionaryFrom(() => parseBinary(bytes), fault));
}

/** The form that `defaults read` prints. */
function readOldStyle(text: string): Plist {
  const fault = 'is JSON, or a damaged old-style property list. Convert it with "plutil -convert xml1".';
  return withKeys(dictionaryFrom(() => parseOpenStep(text), fault));
}

function readXml(text: string): Plist {
  const doubts = new Set<string>();
  const xml = text
    .replace(DECLARATION, (declaration) => {
      if (!declaration.startsWith('<')) doubts.add('has blank space before <?xml, which XML forbids. Remove it.');
      // The text is decoded already. The line ends stay so that line numbers hold.
      return declaration.replace(/[^\n]/g, '');
    })
    .replace(LITERAL_OR_BARE_AMPERSAND, (match) => {
      if (match !== '&') return match;
      doubts.add('has a bare &, which XML forbids. It is read as text; write it as &amp;.');
      return '&amp;';
    })
    // The XML parser objects to this character unless it is a reference.
    .replaceAll('\uFFFD', '&#xFFFD;');
  const keys = checkXml(xml);
  const fault = 'has a <data>, <date> or <real> that cannot be read, or the key __proto__. Correct or remove it.';
  return { values: dictionaryFrom(() => parse(xml), fault), keys, doubts: [...doubts] };
}

function dictionaryFrom(read: () => unknown, fault: string): Record<string, unknown> {
  let value: unknown;
  try {
    value = read();
  } catch {
    throw new PlistError(fault);
  }
  if (!value || Object.getPrototypeOf(value) !== Object.prototype) {
    throw new PlistError(`holds ${quote(value)} where a dictionary of keys belongs. Replace the file.`);
  }
  return value as Record<string, unknown>;
}

function withKeys(values: Record<string, unknown>): Plist {
  return { values, keys: Object.keys(values).map((key) => ({ key, line: undefined })), doubts: [] };
}
