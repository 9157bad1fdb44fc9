import { decodeDhcp, encodeDhcp, type DhcpPacket } from '@bootline/dhcp';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { DISCOVER, LIST, SELECT, SERVER, hex, macPacket, macRequest, requestIn } from './test-support.ts';
import { imageId, listReply, readBsdpRequest, replyDestination, splitImageId } from './index.ts';

const vendorClass = (text: string) => ({ 60: Buffer.from(text, 'latin1').toString('hex') });

describe('readBsdpRequest', () => {
  it('reads a LIST', () => {
    const packet = macPacket(LIST);
    expect(requestIn(packet)).toEqual({
      ...{ type: 'list', packet, mac: '00:0a:95:01:02:03', architecture: 'i386', model: 'iMac18,3' },
      ...{ version: 0x0101, netboot1: false, maxPayload: 520 },
    });
  });

  it.each([
    ['server before image', SELECT],
    ['image before server', '08 04 81000001 03 04 c0000201 02 02 0101 01 01 02'],
    ['padding and a terminator', `00 ${SELECT} ff 08`],
  ])('reads a SELECT with %s', (_, vendor) => {
    expect(macRequest(vendor)).toMatchObject({ type: 'select', serverId: '192.0.2.1', selectedId: 0x81000001 });
  });

  it('reads a SELECT that names no image', () => {
    expect(macRequest('01 01 02 02 02 0101 03 04 c0000201')).toMatchObject({ type: 'select', selectedId: undefined });
  });

  it.each([
    ['AAPLBSDPC/ppc/PowerMac3,1', 'ppc', 'PowerMac3,1'],
    ['AAPLBSDPC/i386/MacPro1,1,Quad', 'i386', 'MacPro1,1,Quad'],
    ['AAPLBSDPC/arm/a/b', 'arm', 'a/b'],
    ['AAPLBSDP/i386/MacMini6,1', 'i386', 'MacMini6,1'],
  ])('reads the class %s', (text, architecture, model) => {
    expect(macRequest(LIST, vendorClass(text))).toMatchObject({ architecture, model });
  });

  it('reads filters, the NetBoot 1.0 flag and the user class', () => {
    const request = macRequest(`${DISCOVER} 0b 04 0300 8100 0a 00`, { 53: '03', 77: '6869' });
    expect(request).toMatchObject({ filters: [0x0300, 0x8100], netboot1: true, userClass: 'hi' });
  });

  it.each([
    ['an INFORM with no size', LIST, {}, 520],
    ['an INFORM with too small a size', LIST, { 57: '0064' }, 520],
    ['an INFORM with 576', LIST, { 57: '0240' }, 548],
    ['an INFORM with 1500', LIST, { 57: '05dc' }, 1472],
    ["Startup Disk's 8192 in sub-option 12", `${LIST} 0c 02 2000`, { 57: '05dc' }, 8164],
    ['a smaller sub-option 12', `${LIST} 0c 02 0240`, { 57: '05dc' }, 548],
    ['an INFORM with 65535', LIST, { 57: 'ffff' }, 8164],
    ['a DISCOVER with 65535', DISCOVER, { 53: '01', 57: 'ffff' }, 1472],
    ['a DISCOVER with sub-option 12', `${DISCOVER} 0c 02 2000`, { 53: '01' }, 520],
  ])('limits the reply to %s', (_, vendor, options, size) => expect(macRequest(vendor, options).maxPayload).toBe(size));

  it.each<[string, DhcpPacket]>([
    ['a PXE client', macPacket(LIST, vendorClass('PXEClient:Arch:00007'))],
    ['a client with no class', macPacket(LIST, { 60: undefined })],
    ["another server's reply", macPacket(LIST, {}, { op: 2 })],
    ['a RELEASE', macPacket(DISCOVER, { 53: '07' })],
    ['plain BOOTP', macPacket(DISCOVER, { 53: undefined })],
  ])('leaves %s to others', (_, packet) => expect(readBsdpRequest(packet)).toEqual({ kind: 'other' }));

  it.each<[string, DhcpPacket, string]>([
    ['token ring', macPacket(LIST, {}, { htype: 6 }), 'not-ethernet'],
    ['a class with one slash', macPacket(LIST, vendorClass('AAPLBSDPC/i386')), 'bad-vendor-class'],
    ['a class with a NUL', macPacket(LIST, vendorClass('AAPLBSDPC/i386/iMac\0')), 'bad-vendor-class'],
    ['a class with a newline', macPacket(LIST, vendorClass('AAPLBSDPC/i386/iMac\n')), 'bad-vendor-class'],
    ['no option 43', macPacket(undefined), 'bad-vendor-options'],
    ['a sub-option that overruns', macPacket(`${LIST} 08 04 81`), 'bad-vendor-options'],
    ['a sub-option with no length', macPacket(`${LIST} 63`), 'bad-vendor-options'],
    ['a short image id', macPacket(`${LIST} 08 02 8100`), 'bad-vendor-options'],
    ['half a filter', macPacket(`${LIST} 0b 03 030081`), 'bad-vendor-options'],
    ['no version', macPacket('01 01 01'), 'bad-version'],
    ['version 2.0', macPacket('01 01 01 02 02 0200'), 'bad-version'],
    ['an INFORM with no message type', macPacket(DISCOVER), 'bad-message-type'],
    ['an INFORM[FAILED]', macPacket('01 01 03 02 02 0101'), 'bad-message-type'],
    ['an INFORM with no address', macPacket(LIST, {}, { ciaddr: '0.0.0.0' }), 'bad-reply-address'],
    ['an INFORM from the broadcast address', macPacket(LIST, {}, { ciaddr: '255.255.255.255' }), 'bad-reply-address'],
    ['a multicast relay', macPacket(DISCOVER, { 53: '01' }, { giaddr: '224.0.0.1' }), 'bad-reply-address'],
    ['reply port 0', macPacket(`${LIST} 05 02 0000`), 'bad-reply-port'],
    ['a SELECT for no server', macPacket('01 01 02 02 02 0101 08 04 81000001'), 'no-server-identifier'],
  ])('rejects %s and names the Mac', (_, packet, reason) => {
    const message = expect.stringContaining('00:0a:95:01:02:03');
    expect(readBsdpRequest(packet)).toEqual({ kind: 'invalid', reason, message });
  });

  it('can answer, within its limit, every damaged packet that it accepts', () => {
    const edits = fc.array(fc.tuple(fc.oneof(fc.nat(34), fc.integer({ min: 236, max: 310 })), fc.nat(255)));
    const kinds = new Set<string>();
    const property = fc.property(fc.constantFrom(LIST, SELECT), edits, (vendor, changes) => {
      const bytes = encodeDhcp(macPacket(`${vendor} 05 02 030a 0c 02 0240`, { 82: '0102aabb' }));
      for (const [at, value] of changes) bytes[at] = value;
      const decoded = decodeDhcp(bytes);
      if (!decoded.ok) return;
      const reading = readBsdpRequest(decoded.packet);
      kinds.add(reading.kind);
      if (reading.kind !== 'bsdp') return;
      const reply = listReply(reading.request, SERVER, { images: [{ id: 1, name: 'n'.repeat(300) }], defaultId: 1 });
      expect(reply.bytes.length).toBeLessThanOrEqual(reading.request.maxPayload);
    });
    fc.assert(property, { seed: 4, numRuns: 1000 });
    expect(kinds).toEqual(new Set(['bsdp', 'other', 'invalid']));
  });
});

describe("BSDPy's faults in reading requests", () => {
  it('does not take a DISCOVER or REQUEST that starts 02 02 01 01 for a LIST', () => {
    expect(macRequest(DISCOVER, { 53: '01' }).type).toBe('discover');
    expect(macRequest(DISCOVER, { 53: '03' }).type).toBe('request');
  });

  it('shows that a SELECT is meant for another server', () => {
    expect(macRequest(SELECT.replace('c0 00 02 01', 'c0 00 02 63')).serverId).toBe('192.0.2.99');
  });

  it('skips an unknown sub-option and keeps the packet', () => {
    expect(macRequest(`63 03 010203 ${LIST}`).type).toBe('list');
  });

  it('reads reply port 03 0a as 778, not 58', () => {
    expect(macRequest(`${LIST} 05 02 030a`).replyPort).toBe(778);
  });

  it("keeps a MAC's leading zeros", () => {
    const bytes = encodeDhcp(macPacket(LIST));
    hex('00 01 02 03 04 05').copy(bytes, 28);
    expect(decodeDhcp(bytes)).toMatchObject({ packet: { chaddr: '00:01:02:03:04:05' } });
  });
});

describe('replyDestination', () => {
  const relayed = { giaddr: '198.51.100.1', flags: 0x8000 };
  it.each([
    ['an ACK', macRequest(LIST), '192.0.2.50', 68],
    ['an ACK with a reply port', macRequest(`${SELECT} 05 02 03e1`), '192.0.2.50', 993, false],
    ['an ACK past the relay', macRequest(LIST, {}, relayed), '192.0.2.50', 68],
    ['a relayed OFFER', macRequest(DISCOVER, { 53: '01' }, relayed), '198.51.100.1', 67],
    [
      'a local OFFER, whatever the reply port',
      macRequest(`${DISCOVER} 05 02 03e1`, { 53: '01' }),
      '255.255.255.255',
      68,
    ],
  ])('addresses %s', (_, request, address, port) => {
    expect(replyDestination(request)).toEqual({ address, port });
  });
});

describe('image ids', () => {
  it.each([
    [{ install: true, kind: 1, index: 1113 }, 0x81000459],
    [{ install: false, kind: 3, index: 4096 }, 0x03001000],
    [{ install: true, kind: 127, index: 65535 }, 0xff00ffff],
  ])('joins and splits %j', (parts, id) => {
    expect(imageId(parts)).toBe(id);
    expect(splitImageId(id)).toEqual(parts);
  });

  it.each([
    [1, 0],
    [1, 65536],
    [128, 1],
  ])('has no id for kind %i, index %i', (kind, index) => {
    expect(() => imageId({ install: false, kind, index })).toThrow(RangeError);
  });
});
