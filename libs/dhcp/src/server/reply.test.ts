import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { decodeDhcp, type DhcpPacket, optionData, parseCidr, requestFrom } from '../index.ts';
import { readDhcpRequest } from './request.ts';
import { encodeSettings, optionFaults, type OptionSettings } from './client-options.ts';
import { type CustomOption, encodeCustomOption, encodeSearchList } from './option-values.ts';
import { type BootFields, encodeAnswer } from './reply.ts';
import type { Answer } from './server.ts';

const MAC = '02:00:00:00:00:01';
const OFFER = { kind: 'offer', address: '192.0.2.50' } as const;
const ACK = { ...OFFER, kind: 'ack' } as const;
const NAK = { kind: 'nak', message: 'no' } as const;
const BOOT = { siaddr: '192.0.2.10', sname: '', file: 'ipxe.efi', options: [] };

function request(options: Record<number, string>, fields: Partial<DhcpPacket> = {}) {
  const list = Object.entries(options).map(([code, hex]) => ({ code: Number(code), data: Buffer.from(hex, 'hex') }));
  return requestFrom(MAC, { options: list, ...fields });
}

function reply(packet: DhcpPacket, answer: Answer, settings: OptionSettings = {}, boot?: BootFields) {
  const subnet = parseCidr('192.0.2.0/24')!;
  const options = encodeSettings(settings);
  const encoded = encodeAnswer(packet, answer, { serverId: '192.0.2.10', subnet, leaseSeconds: 3600, options, boot });
  const decoded = decodeDhcp(encoded.bytes);
  if (!decoded.ok) throw new Error(decoded.message);
  const hex = (code: number) => optionData(decoded.packet, code)?.toString('hex');
  return { ...encoded, ...decoded.packet, hex, codes: decoded.packet.options.map(({ code }) => code) };
}

const filler = (code: number, bytes: number): CustomOption => ({
  code,
  type: 'hex',
  value: Buffer.from(Array.from({ length: bytes }, (_, index) => index + code)).toString('hex'),
});

describe('a reply', () => {
  it('grows for Plan 9 when its four addresses overrun the vendor field', () => {
    const { bytes } = encodeAnswer(request({}, { plan9: true }), ACK, {
      ...{ serverId: '192.0.2.10', subnet: parseCidr('192.0.2.0/25')!, leaseSeconds: 3600, boot: undefined },
      options: encodeSettings({ router: '198.151.100.101' }),
      plan9: { fs: '198.151.100.102', auth: '198.151.100.103' },
    });
    expect(bytes.toString('latin1', 236)).toBe('p9  255.255.255.128 198.151.100.102 198.151.100.103 198.151.100.101\0');
  });

  it.each<[string, Answer, Partial<DhcpPacket>, string, number]>([
    ['an offer is broadcast', OFFER, {}, '255.255.255.255:68', 0],
    ['the broadcast flag is copied', OFFER, { flags: 0x8000 }, '255.255.255.255:68', 0x8000],
    ['a renewal is unicast', ACK, { ciaddr: '192.0.2.50' }, '192.0.2.50:68', 0],
    ['an address in another subnet is not written to', OFFER, { ciaddr: '203.0.113.1' }, '255.255.255.255:68', 0],
    ['a relay comes before ciaddr', ACK, { ciaddr: '192.0.2.50', giaddr: '192.0.2.1' }, '192.0.2.1:67', 0],
    ['a NAK is broadcast', NAK, { ciaddr: '192.0.2.50' }, '255.255.255.255:68', 0],
    ['a NAK tells its relay to broadcast', NAK, { giaddr: '192.0.2.1' }, '192.0.2.1:67', 0x8000],
  ])('%s', (_name, answer, fields, destination, expectedFlags) => {
    const { to, flags } = reply(request({ 53: '03' }, fields), answer);
    expect([`${to.address}:${to.port}`, flags]).toEqual([destination, expectedFlags]);
  });

  it.each<[Answer, number[]]>([
    [OFFER, [53, 54, 61, 51, 58, 59, 1, 3, 82]],
    [ACK, [53, 54, 61, 51, 58, 59, 1, 3, 82]],
    [{ kind: 'inform', address: '192.0.2.50' }, [53, 54, 61, 1, 3, 82]],
    [NAK, [53, 54, 61, 56, 82]],
  ])('$kind echoes options 61 and 82, with 82 last', (answer, expected) => {
    const { codes, hex } = reply(request({ 53: '03', 61: 'ff01', 82: '0104000a0007' }), answer, {
      router: '192.0.2.1',
    });
    expect([codes, hex(61), hex(82)]).toEqual([expected, 'ff01', '0104000a0007']);
  });

  it('holds what was asked for in that order, and then custom options', () => {
    const settings = { router: '192.0.2.1', dns: ['192.0.2.2'], mtu: 1400, customOptions: [filler(209, 2)] };
    const { codes, hex } = reply(request({ 53: '01', 55: '1a1c030301' }), OFFER, settings);
    expect(codes).toEqual([53, 54, 51, 58, 59, 1, 26, 28, 3, 209]);
    expect([51, 58, 59, 1, 26, 28].map(hex)).toEqual([
      '00000e10',
      '00000708',
      '00000c4e',
      'ffffff00',
      '0578',
      'c00002ff',
    ]);
  });

  it('to BOOTP has 300 bytes and no DHCP option', () => {
    const { codes, bytes, leftOut, yiaddr } = reply(request({}), ACK, {
      router: '192.0.2.1',
      customOptions: [filler(200, 60)],
    });
    expect([codes, bytes.length, leftOut, yiaddr]).toEqual([[1, 3], 300, [200], '192.0.2.50']);
  });

  it('copies custom options 66 and 67 into the header, and ends 67 with a NUL, unless we boot the machine', () => {
    const customOptions: CustomOption[] = [
      { code: 66, type: 'text', value: '192.0.2.7' },
      { code: 67, type: 'text', value: 'a' },
    ];
    const plain = reply(request({ 53: '01' }), OFFER, { customOptions });
    expect([plain.siaddr, plain.file, plain.hex(67)]).toEqual(['192.0.2.7', 'a', '6100']);
    const booted = reply(request({ 53: '01' }), OFFER, { customOptions }, BOOT);
    expect([booted.file, booted.hex(66), booted.hex(67)]).toEqual(['ipxe.efi', undefined, undefined]);
  });
});

describe('a reply that is short of room', () => {
  const long = { customOptions: [filler(200, 440)] };

  it('continues a long option in file and then in sname', () => {
    const { bytes, hex } = reply(request({ 53: '01' }), OFFER, long);
    expect([bytes.length, bytes[108], bytes[109], bytes[235], bytes[44]]).toEqual([548, 200, 125, 255, 200]);
    expect(bytes.includes(Buffer.of(52, 1, 3), 240)).toBe(true);
    expect(hex(200)).toBe(long.customOptions[0]!.value);
  });

  it('is not overloaded when option 57 allows more', () => {
    const { bytes, hex } = reply(request({ 53: '01', 57: '05dc' }), OFFER, long);
    expect([bytes[108], hex(200)]).toEqual([0, long.customOptions[0]!.value]);
  });

  it('never overloads a boot file', () => {
    expect(reply(request({ 53: '01' }), OFFER, long, BOOT)).toMatchObject({ file: 'ipxe.efi', leftOut: [200] });
  });

  it('keeps to the limit, and holds each option whole or not at all', () => {
    const sizes = fc.array(fc.integer({ min: 1, max: 500 }), { maxLength: 12 });
    const property = fc.property(sizes, fc.nat(2000), fc.boolean(), (lengths, limit, booting) => {
      const customOptions = lengths.map((length, index) => filler(200 + index, length));
      const packet = request({ 53: '01', 57: limit.toString(16).padStart(4, '0'), 82: '0101ff' });
      const { bytes, hex, leftOut } = reply(packet, OFFER, { customOptions }, booting ? BOOT : undefined);
      expect(bytes.length + 28).toBeLessThanOrEqual(Math.min(Math.max(limit, 576), 1500));
      for (const { code, value } of customOptions) expect(hex(code)).toBe(leftOut.includes(code) ? undefined : value);
      expect(bytes.includes(Buffer.from('52030101ffff', 'hex'), 240)).toBe(true);
    });
    fc.assert(property, { seed: 3396, numRuns: 500 });
  });
});

describe('option values', () => {
  it("encodes RFC 3397's example", () => {
    const encoded = encodeSearchList(['eng.apple.com.', 'marketing.apple.com']);
    expect(encoded.toString('latin1')).toBe('\x03eng\x05apple\x03com\x00\x09marketing\xc0\x04');
  });

  it.each<[CustomOption['type'], string, string]>([
    ['text', 'hi', '6869'],
    ['addresses', '192.0.2.1, 192.0.2.2', 'c0000201c0000202'],
    ['hex', '01:0A ff', '010aff'],
    ['uint8', '255', 'ff'],
    ['uint16', '1', '0001'],
    ['uint32', '4294967295', 'ffffffff'],
    ['boolean', 'true', '01'],
  ])('%s %s', (type, value, hex) => {
    expect(encodeCustomOption({ code: 200, type, value }).toString('hex')).toBe(hex);
  });

  it.each<[CustomOption[], RegExp]>([
    [[{ code: 200, type: 'hex', value: 'abc' }], /not hexadecimal/],
    [[{ code: 200, type: 'uint8', value: '256' }], /0 to 255/],
    [[{ code: 200, type: 'addresses', value: '192.0.2.1,' }], /not an IPv4 address/],
    [[{ code: 200, type: 'boolean', value: 'maybe' }], /neither/],
    [[{ code: 54, type: 'addresses', value: '192.0.2.1' }], /server identifier/],
    [[{ code: 67, type: 'text', value: 'x'.repeat(128) }], /128 bytes/],
    [[filler(200, 1), filler(200, 2)], /twice/],
    [[filler(200, 600), filler(201, 600)], /packet holds/],
  ])('refuses malformed custom options (%#)', (customOptions, message) => {
    expect(optionFaults({ customOptions })).toMatchObject([{ message: expect.stringMatching(message) }]);
  });

  it("lets a machine replace or remove each of its network's options", () => {
    const network = encodeSettings({ router: '192.0.2.1', mtu: 1400, customOptions: [filler(6, 4), filler(200, 1)] });
    const machine = encodeSettings({ router: null, dns: ['192.0.2.2'], customOptions: [filler(201, 1)] }, network);
    const values = Object.fromEntries([...machine].map(([code, { data }]) => [code, data.toString('hex')]));
    expect(values).toEqual({ 6: 'c0000202', 26: '0578', 200: 'c8', 201: 'c9' });
  });
});

describe('reading a request', () => {
  const pxe = Buffer.from('PXEClient:Arch:00007').toString('hex');

  it.each<[string, Record<number, string>, object]>([
    ['no identifier is 01 and the MAC', { 53: '01' }, { clientKey: '01020000000001' }],
    ['01 and the MAC is no identifier', { 53: '01', 61: '01020000000001' }, { clientKey: '01020000000001' }],
    ['any other identifier is kept', { 53: '01', 61: 'ff01' }, { clientKey: 'ff01' }],
    ['firmware is known by its MAC', { 53: '01', 60: pxe, 61: 'ff01' }, { clientKey: '' }],
    ['no option 53 is BOOTP', {}, { type: 'bootp', clientKey: '' }],
    ['a host name loses its control characters', { 53: '01', 12: '610a6200' }, { hostName: 'ab' }],
    ["a server's message is refused", { 53: '02' }, { reason: 'bad-request' }],
    ['a short option 50 is refused', { 53: '03', 50: 'c000' }, { reason: 'bad-request' }],
    ['an identifier too long to echo is refused', { 53: '01', 61: 'ab'.repeat(256) }, { reason: 'bad-request' }],
  ])('%s', (_name, options, expected) => {
    const reading = readDhcpRequest(request(options));
    expect(reading.ok ? reading.request : reading).toMatchObject(expected);
  });

  it('needs a hardware address or an identifier', () => {
    const infiniband = { htype: 32, hlen: 0, chaddr: '' };
    expect(readDhcpRequest(request({ 53: '01', 61: 'ff01' }, infiniband))).toMatchObject({
      request: { clientKey: 'ff01' },
    });
    expect(readDhcpRequest(request({ 53: '01' }, infiniband))).toMatchObject({ reason: 'bad-request' });
  });
});
