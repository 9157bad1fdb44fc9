import { MessageType, messageTypeOf, optionData, type DhcpPacket } from '@bootline/dhcp';
import { describe, expect, it } from 'vitest';
import { bootFields, proxyReply, type BootAnswer } from './reply.ts';
import type { PxeRequest } from './request.ts';
import { ascii, decoded, hex, PI_MAC, pxeRequest, UUID_OPTION, type Options } from './test-support.ts';

const SERVER = '192.0.2.10';
const ANSWER: BootAnswer = { serverId: SERVER, tftpAddress: SERVER, file: 'ipxe.efi' };
const HTTP_CLIENT: Options = { 60: ascii('HTTPClient:Arch:00016:UNDI:003000'), 93: '0010' };
const URL = `http://${SERVER}:8081/snponly.efi`;

function answered(request: PxeRequest, answer: Partial<BootAnswer> = {}): DhcpPacket & { to: unknown } {
  const { bytes, to } = proxyReply(request, { ...ANSWER, ...answer })!;
  return { ...decoded(bytes), to };
}

const on4011 = (options: Options = {}): PxeRequest =>
  pxeRequest({ 53: '03', ...options }, { ciaddr: '192.0.2.50' }, 'boot-server');
const text = (packet: Pick<DhcpPacket, 'options'>, code: number): string | undefined =>
  optionData(packet, code)?.toString();

describe('a proxy OFFER', () => {
  it('gives no address, and tells a BIOS to fetch the file without a search', () => {
    const offer = answered(pxeRequest());
    expect(offer).toMatchObject({ xid: 7, yiaddr: '0.0.0.0', siaddr: SERVER, file: 'ipxe.efi' });
    expect(offer.options).toEqual([
      { code: 53, data: hex('02') },
      { code: 54, data: hex('c000020a') },
      { code: 60, data: Buffer.from('PXEClient') },
      { code: 43, data: hex('06 01 08 ff') },
      { code: 97, data: hex(UUID_OPTION) },
    ]);
  });

  it('has no option 43 for UEFI, which then asks on port 4011', () => {
    expect(optionData(answered(pxeRequest({ 93: '0007' })), 43)).toBeUndefined();
  });

  it('goes to the relay or to the local segment, packet by packet', () => {
    const relayed = { giaddr: '198.51.100.1', flags: 0x8000 };
    expect(answered(pxeRequest({}, { ...relayed, hops: 1 }))).toMatchObject({
      ...relayed,
      to: { address: relayed.giaddr, port: 67 },
    });
    expect(answered(pxeRequest()).to).toEqual({ address: '255.255.255.255', port: 68 });
  });

  it("returns a relay's option 82 last", () => {
    const offer = answered(pxeRequest({ 82: '01 04 00 0a 00 07' }, { giaddr: '198.51.100.1' }));
    expect(offer.options.at(-1)).toEqual({ code: 82, data: hex('01 04 00 0a 00 07') });
  });

  it('fills the fixed header, which is all that U-Boot and old ROMs read', () => {
    expect(answered(pxeRequest({ 93: '000b' }))).toMatchObject({ siaddr: SERVER, file: 'ipxe.efi' });
  });

  it('names an outside TFTP server to UEFI only on port 4011, because UEFI asks siaddr', () => {
    const outside = { tftpAddress: '192.0.2.99' };
    expect(answered(pxeRequest({ 93: '0007' }), outside).siaddr).toBe(SERVER);
    expect(answered(on4011({ 93: '0007' }), outside).siaddr).toBe(outside.tftpAddress);
    expect(answered(pxeRequest(), outside).siaddr).toBe(outside.tftpAddress);
  });

  it.each([
    ['a REQUEST on port 67', '03'],
    ['plain BOOTP', undefined],
  ])('is not sent for %s', (_, type) => expect(proxyReply(pxeRequest({ 53: type }), ANSWER)).toBeUndefined());
});

describe('port 4011', () => {
  it('answers an old BIOS ROM at the address and port that it asked from, so that it does not stop with PXE-E55', () => {
    const ack = answered(on4011(), { file: 'undionly.kpxe' });
    expect(ack).toMatchObject({ to: 'sender', ciaddr: '192.0.2.50', siaddr: SERVER, file: 'undionly.kpxe' });
    expect([messageTypeOf(ack), text(ack, 60)]).toEqual([MessageType.Ack, 'PXEClient']);
  });

  it('returns the boot item, and no UUID to an Intel ROM that sent none', () => {
    const ack = answered(on4011({ 43: '47 04 80000000 ff', 97: undefined }));
    expect(optionData(ack, 43)).toEqual(hex('47 04 80000000 ff'));
    expect([optionData(ack, 97), optionData(answered(pxeRequest({ 97: undefined })), 97)]).toEqual([
      undefined,
      undefined,
    ]);
  });
});

it('leaves PXEClient out of a full offer, where it would send OVMF looking for a proxy', () => {
  expect(bootFields(pxeRequest({ 93: '0007' }), ANSWER)).toEqual({
    siaddr: SERVER,
    sname: SERVER,
    file: 'ipxe.efi',
    options: [],
  });
});

describe.each([
  ['a full offer', (request: PxeRequest, file: string) => bootFields(request, { ...ANSWER, file })],
  ['a proxy offer', (request: PxeRequest, file: string) => answered(request, { file })],
])('%s', (_, offer) => {
  it('gives HTTP boot its class and a whole URL', () => {
    const reply = offer(pxeRequest(HTTP_CLIENT), URL);
    expect([text(reply, 60), reply.file]).toEqual(['HTTPClient', URL]);
  });

  it('ends option 67 with a NUL, for firmware that would read the End option into the name', () => {
    expect(text(offer(pxeRequest(HTTP_CLIENT), URL), 67)).toBe(`${URL}\0`);
  });

  it('gives a Pi its menu item, and the TFTP server as text in option 66', () => {
    const reply = offer(pxeRequest({}, { chaddr: PI_MAC }), '');
    expect([text(reply, 60), text(reply, 66)]).toEqual(['PXEClient', SERVER]);
    expect(optionData(reply, 43)).toEqual(
      hex(`060103 0a0400${ascii('PXE')} 0914 0000 11${ascii('Raspberry Pi Boot')} ff`),
    );
  });

  it('takes a file name of 127 bytes and refuses one of 128', () => {
    expect(offer(pxeRequest(), 'a'.repeat(127)).file).toHaveLength(127);
    expect(() => offer(pxeRequest(), 'é'.repeat(64))).toThrow(RangeError);
  });
});
