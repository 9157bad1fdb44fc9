import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { decodeDhcp, encodeDhcp, formatIpv4, messageTypeOf, optionData, replyTo, requestFrom } from './index.ts';
import type { DhcpPacket } from './index.ts';

const MAC = '02:00:00:0a:0b:0c';
const hex = (text: string) => Buffer.from(text.replaceAll(' ', ''), 'hex');

/** A request laid out by hand, so that the decoder is not checked against the encoder alone. */
function wire(options: string, patches: Record<number, string> = {}): Buffer {
  const header = Buffer.alloc(236);
  hex('01 01 06 02 deadbeef 0003 8000 c0000232 c0000233 c0000201 c6336401 0200000a0b0c').copy(header);
  for (const [offset, bytes] of Object.entries(patches)) hex(bytes).copy(header, Number(offset));
  return Buffer.concat([header, hex('63825363'), hex(options)]);
}

function decoded(bytes: Buffer): DhcpPacket {
  const result = decodeDhcp(bytes);
  if (!result.ok) throw new Error(result.message);
  return result.packet;
}

describe('decodeDhcp', () => {
  it('reads every header field', () => {
    expect(decoded(wire('35 01 01 ff', { 44: '6869', 108: '612f62' }))).toEqual({
      ...{ op: 1, htype: 1, hlen: 6, hops: 2, xid: 0xdeadbeef, secs: 3, flags: 0x8000, chaddr: MAC },
      ...{ ciaddr: '192.0.2.50', yiaddr: '192.0.2.51', siaddr: '192.0.2.1', giaddr: '198.51.100.1' },
      ...{ sname: 'hi', file: 'a/b', options: [{ code: 53, data: hex('01') }] },
    });
  });

  it.each([
    ['padding between options', '00 00 35 01 03 00 ff'],
    ['no End option', '35 01 03'],
    ['rubbish after End', '35 01 03 ff 35 09'],
  ])('accepts %s', (_, options) => expect(messageTypeOf(decoded(wire(options)))).toBe(3));

  it.each([236, 238, 300])('reads %i bytes of BOOTP without a magic cookie as having no options', (length) => {
    const packet = decoded(Buffer.concat([wire('').subarray(0, 236), Buffer.alloc(length - 236, 0x35)]));
    expect(packet.options).toEqual([]);
    expect(messageTypeOf(packet)).toBeUndefined();
  });

  it('keeps instances apart, and joins them on request', () => {
    const packet = decoded(wire('2b 02 0102 35 01 08 2b 01 03 ff'));
    expect(packet.options.map(({ code }) => code)).toEqual([43, 53, 43]);
    expect(optionData(packet, 43)).toEqual(hex('010203'));
    expect(optionData(packet, 60)).toBeUndefined();
  });

  it('reads overloaded options from the options area, then file, then sname', () => {
    const packet = decoded(wire('34 01 03 0c 01 61 ff', { 108: '0c 01 62 ff', 44: '0c 01 63 ff' }));
    expect(optionData(packet, 12)?.toString()).toBe('abc');
    expect(packet).toMatchObject({ file: '', sname: '' });
    expect(optionData(packet, 52)).toBeUndefined();
  });

  it('leaves a field that is not overloaded as text', () => {
    expect(decoded(wire('34 01 02 ff', { 108: '61', 44: '35 01 01 ff' }))).toMatchObject({ file: 'a', sname: '' });
  });

  it.each([
    ['an empty datagram', Buffer.alloc(0), 'truncated', '0 bytes'],
    ['a cut header', wire('').subarray(0, 235), 'truncated', '235 bytes'],
    ['more than 8192 bytes', wire('00'.repeat(7953)), 'oversized', '8193 bytes'],
    ['an unknown op', wire('ff', { 0: '03' }), 'bad-op', 'is 3'],
    ['an hlen past chaddr', wire('ff', { 2: '11' }), 'bad-hlen', 'is 17'],
    ['an option with no length', wire('3c'), 'bad-option', `Option 60 from ${MAC}`],
    ['an option longer than the packet', wire('3c 05 41'), 'bad-option', `Option 60 from ${MAC}`],
    ['an option that leaves its overloaded field', wire('34 01 02 ff', { 44: '0c 3f' }), 'bad-option', 'sname field'],
    ['an overload of 4', wire('34 01 04 ff'), 'bad-overload', MAC],
    ['an empty overload', wire('34 00 ff'), 'bad-overload', MAC],
  ])('rejects %s', (_, bytes, reason, words) => {
    expect(decodeDhcp(bytes)).toEqual({ ok: false, reason, message: expect.stringContaining(words) });
  });
});

describe('encodeDhcp', () => {
  it('writes the bytes that were read, padded to 300', () => {
    const bytes = wire('35 01 01 50 00 ff', { 44: '6869', 108: '612f62' });
    expect(encodeDhcp(decoded(bytes))).toEqual(Buffer.concat([bytes], 300));
  });

  it.each([
    [255, [255]],
    [256, [255, 1]],
    [510, [255, 255]],
  ])('writes a value of %i bytes as instances of %j', (length, lengths) => {
    const data = Buffer.from(Array.from({ length }, (_, index) => index % 251));
    const packet = decoded(encodeDhcp(requestFrom(MAC, { options: [{ code: 119, data }] })));
    expect(packet.options.map((option) => option.data.length)).toEqual(lengths);
    expect(optionData(packet, 119)).toEqual(data);
  });

  it('fills file and sname up to their closing NUL', () => {
    const fields = { file: 'f'.repeat(127), sname: 's'.repeat(63) };
    expect(decoded(encodeDhcp(requestFrom(MAC, fields)))).toMatchObject(fields);
  });

  it.each<[string, Partial<DhcpPacket>]>([
    ['a file of 128 bytes', { file: 'é'.repeat(64) }],
    ['an sname of 64 bytes', { sname: 's'.repeat(64) }],
    ['a NUL in file', { file: 'a\0b' }],
    ['a host name as siaddr', { siaddr: 'boot.example' }],
    ['a chaddr shorter than hlen', { chaddr: '02:00' }],
    ['End as an option', { options: [{ code: 255, data: hex('') }] }],
  ])('refuses %s', (_, fields) => expect(() => encodeDhcp(requestFrom(MAC, fields))).toThrow(RangeError));
});

describe('replyTo', () => {
  const request = decoded(wire('35 01 01 52 06 01 04 00 0a 00 07 0c 01 61 ff'));
  const reply = replyTo(request, { yiaddr: '198.51.100.9', options: [{ code: 53, data: hex('02') }] });

  it('copies what the client and the relay match on, and nothing else', () => {
    expect(reply).toMatchObject({ op: 2, xid: 0xdeadbeef, flags: 0x8000, giaddr: '198.51.100.1', chaddr: MAC });
    expect(reply).toMatchObject({ hops: 0, secs: 0, ciaddr: '0.0.0.0', siaddr: '0.0.0.0', yiaddr: '198.51.100.9' });
  });

  it("returns a relay's circuit id byte for byte, as the last option before End", () => {
    expect(encodeDhcp(reply).subarray(240, 252)).toEqual(hex('35 01 02 52 06 01 04 00 0a 00 07 ff'));
  });
});

describe('properties', () => {
  const bytesOf = (maxLength: number) => fc.uint8Array({ maxLength, size: 'max' }).map((bytes) => Buffer.from(bytes));
  const address = fc.nat(0xffffffff).map(formatIpv4);
  const code = fc.integer({ min: 1, max: 254 }).filter((value) => value !== 52);
  const packets = fc
    .record({
      ...{ op: fc.constantFrom(1, 2), htype: fc.nat(255), hops: fc.nat(255), xid: fc.nat(0xffffffff) },
      ...{ secs: fc.nat(0xffff), flags: fc.nat(0xffff), hardware: bytesOf(16) },
      ...{ ciaddr: address, yiaddr: address, siaddr: address, giaddr: address },
      ...{ sname: fc.string({ maxLength: 63 }), file: fc.string({ maxLength: 127 }) },
      options: fc.array(fc.record({ code, data: bytesOf(255) }), { maxLength: 6 }),
    })
    .map(({ hardware, ...fields }) => ({
      ...fields,
      hlen: hardware.length,
      chaddr: hardware.toString('hex').match(/../g)?.join(':') ?? '',
    }));

  it('decodes whatever it encodes', () => {
    const property = fc.property(packets, (packet) => void expect(decoded(encodeDhcp(packet))).toEqual(packet));
    fc.assert(property, { seed: 2 });
  });

  it('gives a packet that can be answered, or a reason, for arbitrary and damaged bytes', () => {
    const damaged = fc
      .tuple(packets, fc.array(fc.tuple(fc.nat(400), fc.nat(255))), fc.nat(80))
      .map(([packet, edits, cut]) => {
        const bytes = encodeDhcp(packet);
        for (const [at, value] of edits) bytes[at] = value;
        return bytes.subarray(0, bytes.length - cut);
      });
    const overloaded = bytesOf(192).map((fields) => wire('34 01 03 ff', { 44: fields.toString('hex') }));
    const property = fc.property(fc.oneof(bytesOf(600), damaged, overloaded), (bytes) => {
      const result = decodeDhcp(bytes);
      if (result.ok) expect(decoded(encodeDhcp(replyTo(result.packet))).xid).toBe(result.packet.xid);
      else expect(result.reason).toMatch(/^[a-z-]+$/);
    });
    fc.assert(property, { seed: 3, numRuns: 500 });
  });
});
