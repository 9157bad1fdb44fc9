import fc from 'fast-check';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { readSettings } from '../nbi/settings.ts';
import { infoPlist } from '../testing.ts';
import { parsePlist } from './parse-plist.ts';
import { PlistError } from './plist-error.ts';

const CHANGES = { Name: 'Café', EnabledSystemIdentifiers: ['iMac14,2'], EnabledMACAddresses: ['0:1:2:3:4:5'] };
const XML = infoPlist(CHANGES).toString();
const BINARY = infoPlist(CHANGES, true);

const inDictionary = (body: string) => Buffer.from(`<plist version="1.0">\n<dict>\n${body}\n</dict>\n</plist>`);

function faultIn(bytes: Buffer): PlistError {
  try {
    parsePlist(bytes);
  } catch (cause) {
    if (cause instanceof PlistError) return cause;
    throw cause;
  }
  throw new Error('The plist was accepted');
}

/** A binary plist from raw objects with one-byte references. The first object is the top one. */
function binaryOf(objects: number[][], count = BigInt(objects.length)): Buffer {
  const offsets = objects.map((_, index) => 8 + objects.slice(0, index).flat().length);
  const trailer = Buffer.alloc(32);
  trailer.set([1, 1], 6);
  trailer.writeBigUInt64BE(count, 8);
  trailer.writeBigUInt64BE(BigInt(8 + objects.flat().length), 24);
  return Buffer.concat([Buffer.from('bplist00'), Buffer.from(objects.flat()), Buffer.from(offsets), trailer]);
}

beforeEach(() => void vi.spyOn(console, 'error').mockImplementation(() => undefined));
afterEach(() => {
  const { calls } = vi.mocked(console.error).mock;
  vi.restoreAllMocks();
  expect(calls).toEqual([]);
});

describe('ways of saving', () => {
  it.each([
    ['binary', BINARY, 0],
    ['a byte-order mark', Buffer.from(`\uFEFF${XML}`), 0],
    ['UTF-16', Buffer.from(`\uFEFF${XML}`, 'utf16le'), 0],
    ['big-endian UTF-16 with no mark', Buffer.from(XML, 'utf16le').swap16(), 0],
    ['CRLF', Buffer.from(XML.replaceAll('\n', '\r\n')), 0],
    ['CR', Buffer.from(XML.replaceAll('\n', '\r')), 0],
    ['declared Latin-1', Buffer.from(XML.replace('UTF-8', 'ISO-8859-1'), 'latin1'), 0],
    ['declared Mac Roman', Buffer.from(XML.replace('UTF-8', 'macintosh').replace('é', '\x8e'), 'latin1'), 0],
    ['undeclared Latin-1', Buffer.from(XML, 'latin1'), 1],
    ['leading blank lines', Buffer.from(`\n\n${XML}`), 1],
    ['trailing padding', Buffer.from(`${XML}\n\x1a\0\0`), 0],
    ['version 0.9', Buffer.from(XML.replace('<plist version="1.0"', '<plist version="0.9"')), 0],
    ['comments', Buffer.from(XML.replace('<array>', '<array><!-- R&D -->')), 0],
  ])('reads %s', (_, bytes, doubts) => {
    const plist = parsePlist(bytes);
    expect(plist.values).toMatchObject({ ...CHANGES, Index: 1001, IsEnabled: true });
    expect(plist.doubts).toHaveLength(doubts);
  });

  it('reads a bare ampersand as text, and leaves references and CDATA alone', () => {
    const plist = parsePlist(inDictionary('<key>Name</key><string>R&D &amp; &#233; <![CDATA[&]]> \uFFFD</string>'));
    expect(plist.values).toEqual({ Name: 'R&D & é & \uFFFD' });
    expect(plist.doubts).toEqual([expect.stringContaining('&amp;')]);
  });

  it('reads the old text style', () => {
    expect(parsePlist(Buffer.from('{ Name = Lab; Architectures = (i386); }')).values).toEqual({
      Name: 'Lab',
      Architectures: ['i386'],
    });
  });

  it('counts lines from the top of the file, blank ones included', () => {
    const bytes = Buffer.concat([Buffer.from('\r\n<?xml version="1.0"?>\r\n'), inDictionary('<key>A</key><true/>')]);
    expect(parsePlist(bytes).keys).toEqual([{ key: 'A', line: 5 }]);
  });
});

describe('faults', () => {
  it.each([
    ['list entries with no tags', '<key>Models</key><array>iMac14,2</array>', /loose text in <array>/],
    ['a key with no value', '<key>IsEnabled</key>', /no value after the key "IsEnabled"/],
    ['a value with no key', '<true/>', /no <key> before it/],
    ['letters in an integer', '<key>Index</key><integer>12O4</integer>', /"12O4" in an <integer>/],
    ['a hexadecimal integer', '<key>Index</key><integer>0x10</integer>', /decimal digits/],
    ['a comment that splits a key', '<key>Is<!-- -->Enabled</key><false/>', /markup inside <key>/],
    ['an unknown element', '<key>Models</key><array><null/></array>', /unknown element "null"/],
    ['text in a boolean', '<key>IsEnabled</key><true>false</true>', /loose text in <true>/],
    ['an unknown entity', '<key>Name</key><string>a&nbsp;b</string>', /entity/],
    ['a wrong end tag', '<key>Name</key><string>a</key>', /not closed/],
    ['deep nesting', `<key>A</key>${'<array>'.repeat(500)}${'</array>'.repeat(500)}`, /nests more than 64/],
  ])('refuses %s, with its line', (_, body, message) => {
    expect(faultIn(inDictionary(body))).toMatchObject({ message: expect.stringMatching(message), line: 3 });
  });

  it.each([
    ['an empty file', ' \n', /is empty/],
    ['a web page', '<html><body>Not found</body></html>', /not a property list/],
    ['plain text', 'hello', /not a property list/],
    ['JSON', '{"Name": "Lab"}', /JSON.*plutil/],
    ['an array at the top', '<plist><array/></plist>', /holds an array/],
    ['a __proto__ key', inDictionary('<key>__proto__</key><dict/>').toString(), /__proto__/],
  ])('refuses %s', (_, text, message) => {
    expect(faultIn(Buffer.from(text)).message).toMatch(message);
  });

  it('expands no entity that the file declares', () => {
    const prologue = Buffer.from('<!DOCTYPE plist [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;">]>');
    const bytes = Buffer.concat([prologue, inDictionary('<key>Name</key><string>&b;</string>')]);
    expect(faultIn(bytes).message).toMatch(/entity/);
  });

  it('does not repeat a password that broke the XML', () => {
    const fault = faultIn(inDictionary('<key>RootPath</key><string>http://a:x<secret@host/a.dmg</string>'));
    expect(fault.message).not.toContain('secret');
  });

  it('refuses a file cut at any byte', () => {
    const xml = Buffer.from(XML.trimEnd());
    for (let end = xml.indexOf('<dict>'); end < xml.length; end++) {
      expect(faultIn(xml.subarray(0, end)).message).toMatch(/cut short/);
    }
    for (let end = 8; end < BINARY.length; end++) expect(faultIn(BINARY.subarray(0, end)).message).toMatch(/cut short/);
  });

  it.each([
    ['holds itself', binaryOf([[0xa1, 0]])],
    ['claims 2^40 objects', binaryOf([[0xd0]], 2n ** 40n)],
    ['claims an array of 2^32 entries', binaryOf([[0xaf, 0x12, 0xff, 0xff, 0xff, 0xff]])],
  ])('refuses a binary plist that %s', (_, bytes) => {
    expect(faultIn(bytes).message).toMatch(/damaged/);
  });

  it('never expands a binary plist that doubles at every level', () => {
    const doubling = Array.from({ length: 60 }, (_, level) => [0xa2, level + 3, level + 3]);
    const bytes = binaryOf([[0xd1, 1, 2], [0x54, ...Buffer.from('Name')], ...doubling, [0x09]]);
    expect(readSettings(parsePlist(bytes)).keys.problems[0]?.message).toMatch(/^Name .* is an array/);
  });
});

describe('damaged at random', () => {
  const markup = fc.constantFrom('<', '>', '&', '"', '<!--', '<![CDATA[', '<?', '<dict>', '</array>', '<true/>', '\0');
  const inserted = fc.oneof(
    fc.uint8Array({ maxLength: 4 }),
    markup.map((text) => Buffer.from(text)),
  );
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(8), inserted, fc.boolean()), { minLength: 1, maxLength: 3 });

  it.each([
    ['XML', Buffer.from(XML)],
    ['binary', BINARY],
  ])('%s gives a fault, or settings that are whole or in error', (_, original) => {
    const property = fc.property(edits, (changes) => {
      const bytes = changes.reduce<Buffer>((before, [place, removed, added, overwrite]) => {
        const at = place % before.length;
        return Buffer.concat([
          before.subarray(0, at),
          added,
          before.subarray(at + (overwrite ? added.length : removed)),
        ]);
      }, original);
      let plist;
      try {
        plist = parsePlist(bytes);
      } catch (cause) {
        return cause instanceof PlistError;
      }
      const { bsdpId, bootFile, info, keys } = readSettings(plist);
      const isWhole = bsdpId !== null && bootFile !== null && info.name !== null;
      return isWhole || keys.problems.some((problem) => problem.severity === 'error');
    });
    expect(fc.check(property, { seed: 1984, numRuns: 1000 })).toMatchObject({ failed: false, counterexample: null });
  });
});
