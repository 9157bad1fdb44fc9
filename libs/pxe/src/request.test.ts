import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { proxyReply } from './reply.ts';
import { readPxeRequest } from './request.ts';
import { ascii, decoded, MAC, PI_MAC, pxePacket, pxeRequest, UUID, type Options } from './test-support.ts';

const NO_PXE: Options = { 60: undefined, 93: undefined, 97: undefined };

describe('firmware', () => {
  it.each<[string, Options, string, string]>([
    ['a BIOS', {}, 'bios', 'tftp'],
    ['32-bit UEFI', { 93: '0006' }, 'uefi-ia32', 'tftp'],
    ['x64 UEFI', { 93: '0007' }, 'uefi-x64', 'tftp'],
    ["x64 UEFI that follows RFC 4578's misprint", { 93: '0009' }, 'uefi-x64', 'tftp'],
    ['arm64 UEFI', { 93: '000b' }, 'uefi-arm64', 'tftp'],
    [
      'architecture 16, which is x64 HTTP boot and not ARM',
      { 60: ascii('HTTPClient'), 93: '0010' },
      'uefi-x64',
      'http',
    ],
    ['arm64 HTTP boot', { 60: ascii('HTTPClient'), 93: '0013' }, 'uefi-arm64', 'http'],
    ['HTTP boot under the PXE architecture', { 60: ascii('HTTPClient'), 93: '0007' }, 'uefi-x64', 'http'],
    ['U-Boot by its architecture', { 93: '0016' }, 'u-boot', 'tftp'],
    ['U-Boot that claims to be a BIOS', { 60: ascii('U-Boot.arm') }, 'u-boot', 'tftp'],
    ['the first known of several architectures', { 93: '0002 0007 0000' }, 'uefi-x64', 'tftp'],
    [
      'an architecture named only in the class',
      { 60: ascii('PXEClient:Arch:00007'), 93: undefined },
      'uefi-x64',
      'tftp',
    ],
    ['a ROM that names no architecture', { 60: ascii('PXEClient'), 93: undefined }, 'bios', 'tftp'],
    ['Itanium as unknown', { 93: '0002' }, 'unknown', 'tftp'],
  ])('recognises %s', (_, options, firmware, transport) => {
    expect(pxeRequest(options)).toMatchObject({ firmware, transport, mac: MAC });
  });

  it('takes a packet without a message type for BOOTP', () => {
    expect(pxeRequest({ ...NO_PXE, 53: undefined })).toMatchObject({ step: 'bootp', firmware: 'bootp' });
  });
});

describe('a Raspberry Pi, which claims to be a BIOS', () => {
  it.each<[string, Options, string]>([
    ['its MAC prefix', {}, PI_MAC],
    ['its serial number four times', { 97: `00 ${'1a2b3c4d'.repeat(4)}` }, MAC],
    ['its tag', { 97: `00 ${ascii('RPi4')} 1131c000 32000001 1a2b3c4d` }, MAC],
    ['a REQUEST with no class', { 53: '03', 60: undefined }, PI_MAC],
  ])('is known by %s', (_, options, chaddr) => {
    expect(pxeRequest(options, { chaddr })).toMatchObject({ firmware: 'raspberry-pi', uuid: undefined });
  });

  it('is UEFI once it runs UEFI firmware', () => {
    expect(pxeRequest({ 93: '000b' }, { chaddr: PI_MAC }).firmware).toBe('uefi-arm64');
  });
});

describe('the UUID', () => {
  it('is read as SMBIOS tools print it', () => expect(pxeRequest().uuid).toBe(UUID));

  it.each([
    ['left out, as by some Intel ROMs', undefined],
    ['all zero', '00'.repeat(17)],
    ['all ones', `00${'ff'.repeat(16)}`],
    ['cut short', '00 0102'],
  ])('may be %s, on both ports', (_, uuid) => {
    for (const port of ['dhcp', 'boot-server'] as const) {
      expect(pxeRequest({ 53: '03', 97: uuid }, {}, port)).toMatchObject({ firmware: 'bios', uuid: undefined });
    }
  });
});

describe('iPXE', () => {
  const [HTTP, BZIMAGE, EFI, MENU] = ['130101', '180101', '240101', '270101'];

  it.each<[string, Options, boolean]>([
    ['a full BIOS build', { 175: HTTP + BZIMAGE + MENU }, true],
    ['a full UEFI build', { 93: '0007', 175: HTTP + EFI + MENU }, true],
    [
      'a build with another user class, so that it is not chained for ever',
      { 77: ascii('site'), 175: HTTP + EFI + MENU },
      true,
    ],
    ["a NIC's own build without HTTP", { 175: BZIMAGE + MENU }, false],
    ['a build that cannot start a kernel', { 175: HTTP + MENU }, false],
    ['gPXE, which has no menus', { 77: ascii('gPXE'), 175: HTTP + BZIMAGE }, false],
    ['a feature list that is cut short', { 175: `${HTTP}${BZIMAGE}2705` }, false],
    ['a user class alone, in the form of RFC 3004', { 77: `04${ascii('iPXE')}` }, false],
  ])('judges %s', (_, options, capable) => {
    expect(pxeRequest({ 77: ascii('iPXE'), ...options }).ipxe).toEqual({ capable });
  });

  it("is not seen in a vendor's ROM", () => expect(pxeRequest().ipxe).toBeUndefined());
});

describe('what is not a network boot', () => {
  it.each([
    ['an ordinary client', pxePacket(NO_PXE)],
    ['Windows', pxePacket({ ...NO_PXE, 60: ascii('MSFT 5.0') })],
    ['Linux on a Pi', pxePacket(NO_PXE, { chaddr: PI_MAC })],
    ['BSDP', pxePacket({ 60: ascii('AAPLBSDPC/i386/iMac18,3') })],
    ['a RELEASE', pxePacket({ 53: '07' })],
    ['a message type of two bytes', pxePacket({ 53: '0101' })],
    ["another server's reply", pxePacket({}, { op: 2 })],
    ['a client with no Ethernet address', pxePacket({}, { hlen: 0, chaddr: '' })],
  ])('%s', (_, packet) => {
    expect([readPxeRequest(packet, 'dhcp'), readPxeRequest(packet, 'boot-server')]).toEqual([undefined, undefined]);
  });
});

it('reads any options without throwing, accepts the same clients on both ports, and can answer them', () => {
  const bytes = fc.uint8Array({ maxLength: 20 }).map((data) => Buffer.from(data).toString('hex'));
  const options = fc.dictionary(
    fc.constantFrom('43', '60', '77', '82', '93', '97', '175'),
    fc.option(bytes, { nil: undefined }),
  );
  const property = fc.property(options, (extra) => {
    const packet = pxePacket({ ...extra, 53: '03' });
    const request = readPxeRequest(packet, 'boot-server');
    expect(readPxeRequest(packet, 'dhcp')).toEqual(request && { ...request, step: 'request' });
    if (!request) return;
    const reply = proxyReply(request, { serverId: '192.0.2.10', tftpAddress: '192.0.2.10', file: 'f' });
    expect(decoded(reply!.bytes)).toMatchObject({ xid: packet.xid, file: 'f' });
  });
  fc.assert(property, { seed: 93, numRuns: 2000 });
});
