import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { decodePacket, encodePacket, type Packet } from './packet.ts';
import { readableText } from './text.ts';

const bytesOf = (text: string) => Buffer.from(text, 'latin1');
const word = fc.stringMatching(/^[a-z0-9]{1,12}$/);
const number = fc.nat(0xffff);
const options = fc.uniqueArray(fc.tuple(word, word), { selector: ([name]) => name }).map((pairs) => new Map(pairs));
const plain = { noNullPrototype: true };
const packet: fc.Arbitrary<Packet> = fc.oneof(
  fc.record(
    {
      type: fc.constantFrom('read' as const, 'write' as const),
      file: fc.uint8Array({ min: 1, minLength: 1 }).map((bytes) => Buffer.from(bytes)),
      mode: word,
      options,
    },
    plain,
  ),
  fc.record(
    { type: fc.constant('data' as const), block: number, data: fc.uint8Array().map((bytes) => Buffer.from(bytes)) },
    plain,
  ),
  fc.record({ type: fc.constant('ack' as const), block: number }, plain),
  fc.record({ type: fc.constant('error' as const), code: number, message: fc.string() }, plain),
  fc.record({ type: fc.constant('oack' as const), options }, plain),
);

describe('the packet codec', () => {
  it('decodes what it encodes', () => {
    fc.assert(
      fc.property(packet, (original) => void expect(decodePacket(encodePacket(original))).toEqual(original)),
      { seed: 1350, numRuns: 500 },
    );
  });

  it('gives any bytes a packet of their opcode or a reason', () => {
    const types = ['malformed', 'read', 'write', 'data', 'ack', 'error', 'oack', 'malformed'];
    fc.assert(
      fc.property(fc.nat(7), fc.array(fc.oneof(fc.constant(0), fc.nat(255))), (opcode, rest) => {
        expect([types[opcode], 'malformed']).toContain(decodePacket(Buffer.of(0, opcode, ...rest)).type);
      }),
      { seed: 1350, numRuns: 1000 },
    );
  });

  it.each([
    ['capitals', '\0\x01Boot\0OCTET\0BlkSize\x001024\0'],
    ['padding', '\0\x01Boot\0octet\0blksize\x001024\0\0\0\0\xff\xff'],
    ['an option with no value', '\0\x01Boot\0octet\0blksize\x001024\0tsize\0'],
    ['a repeated option', '\0\x01Boot\0octet\0blksize\x001024\0blksize\x008\0'],
  ])('reads a request with %s', (_name, text) => {
    const expected = { type: 'read', file: bytesOf('Boot'), mode: 'octet', options: new Map([['blksize', '1024']]) };
    expect(decodePacket(bytesOf(text))).toEqual(expected);
  });

  it('keeps an error inside 516 bytes', () => {
    expect(encodePacket({ type: 'error', code: 0, message: 'é'.repeat(900) }).length).toBeLessThanOrEqual(516);
  });

  it('escapes only the bytes that are not UTF-8', () => {
    expect(readableText(Buffer.concat([Buffer.from('é💾'), Buffer.of(0xc3, 0x28, 0xff)]))).toBe('é💾\\xc3(\\xff');
  });
});
