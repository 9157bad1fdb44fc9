import { MessageType6, Option6, decodeDhcp6, encodeDhcp6, optionData6 } from '@bootline/dhcp';
import type { Dhcp6Packet, DhcpOption } from '@bootline/dhcp';
import {
  duidOfUuid,
  iaNaOption,
  readIaNa,
  readVendorClass6,
  userClassOption6,
  vendorClassOption6,
} from '@bootline/dhcp/internal';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { macInAddress } from './addresses.ts';
import { addressFromMac, pxe6Reply, readPxe6Request, serverDuid } from '../index.ts';
import type { Pxe6Answer } from './reply.ts';

const { Solicit, Request, Renew, Rebind, Release, Decline, InformationRequest, Advertise, Reply } = MessageType6;
const QUICK = { seed: 6, numRuns: 300 };
const MAC = '02:11:22:33:44:55';
const LINK_LOCAL = 'fe80::11:22ff:fe33:4455%br0';
const ADDRESS = 'fd00:1::11:22ff:fe33:4455';
const UUID = '01020304-0506-0708-090a-0b0c0d0e0f10';

const hex = (text: string) => Buffer.from(text.replaceAll('-', ''), 'hex');
const clientId = (data: Buffer) => ({ code: Option6.ClientId, data });
const serverId = (data: Buffer) => ({ code: Option6.ServerId, data });
const vendor = (text: string) => vendorClassOption6({ enterprise: 343, classes: [text] });
const architecture = (code: number) => ({ code: Option6.ClientArchitecture, data: Buffer.of(0, code) });
const asking = (...held: string[]) =>
  iaNaOption({
    iaid: 7,
    renewAfter: 0,
    rebindAfter: 0,
    addresses: held.map((address) => ({ address, preferredFor: 0, validFor: 0 })),
  });

const client = clientId(duidOfUuid(hex('04030201-0605-0807-090a-0b0c0d0e0f10')));
const edk2 = [client, architecture(7), vendor('PXEClient:Arch:00007:UNDI:003000')];
const httpBoot = [client, architecture(16), vendor('HTTPClient:Arch:00016:UNDI:003000')];
const ipxe = [clientId(duidOfUuid(hex(UUID))), architecture(7), userClassOption6(['iPXE'])];
const pool: Pxe6Answer = { serverDuid: serverDuid('one'), url: 'tftp://[fd00:1::1]/loader.efi', address: ADDRESS };
const proxy: Pxe6Answer = { ...pool, address: undefined };
const us = serverId(pool.serverDuid);

const read = (type: number, options: DhcpOption[], source = LINK_LOCAL) =>
  readPxe6Request(encodeDhcp6({ type, xid: 0xabcdef, options }), source);

function answer(type: number, options: DhcpOption[], given = pool, source = LINK_LOCAL): Dhcp6Packet | undefined {
  const reading = read(type, options, source);
  if (reading.kind !== 'boot') throw new Error(JSON.stringify(reading));
  const bytes = pxe6Reply(reading.request, given);
  const decoded = bytes && decodeDhcp6(bytes);
  if (decoded && !decoded.ok) throw new Error(decoded.message);
  return decoded?.packet;
}

const addressesIn = (reply: Dhcp6Packet) => readIaNa(optionData6(reply, Option6.IaNa)!)!.addresses;
const codesIn = (reply: Dhcp6Packet) => reply.options.map(({ code }) => code);
const classIn = (reply: Dhcp6Packet) => readVendorClass6(optionData6(reply, Option6.VendorClass)!);

describe('readPxe6Request', () => {
  it.each([
    ['EDK2', edk2, { architecture: 7, transport: 'tftp', ipxe: undefined }],
    ['HTTP boot', httpBoot, { architecture: 16, transport: 'http', ipxe: undefined }],
    ['iPXE', ipxe, { architecture: 7, ipxe: { capable: true } }],
    ['a vendor class alone', [client, vendor('PXEClient:Arch:00007')], { architecture: 7 }],
  ])('reads %s as the same machine', (_name, options, expected) => {
    const request = { step: 'solicit', mac: MAC, uuid: UUID, firmware: 'uefi-x64', xid: 0xabcdef, ...expected };
    expect(read(Solicit, [...options, asking()])).toMatchObject({ kind: 'boot', request });
  });

  it.each(['00030001021122334455', '000100012b3c4d5e021122334455'])('takes the MAC from the DUID %s', (duid) => {
    const reading = read(Solicit, [clientId(hex(duid)), architecture(7)], 'fe80::1234%br0');
    expect(reading).toMatchObject({ request: { mac: MAC, uuid: undefined } });
  });

  it.each([0, 0xff])('reads a UUID filled with %i as none', (fill) => {
    const reading = read(Solicit, [clientId(duidOfUuid(Buffer.alloc(16, fill))), architecture(7)]);
    expect(reading).toMatchObject({ request: { uuid: undefined } });
  });

  it.each([
    ['an operating system', Solicit, [client, asking(), vendor('MSFT 5.0')]],
    ["a release of another server's address", Release, [client, serverId(hex('00030001020000000001'))]],
    ["another server's offer", Advertise, edk2],
  ])('leaves %s alone', (_name, type, options) => expect(read(type, options)).toEqual({ kind: 'other' }));

  it.each([
    ['relayed', MessageType6.RelayForward, edk2],
    ['bad-client-id', Solicit, [architecture(7)]],
    ['bad-client-id', Solicit, [clientId(Buffer.alloc(131)), architecture(7)]],
    ['bad-server-id', Solicit, [...edk2, us]],
    ['bad-server-id', Request, edk2],
    ['bad-option', InformationRequest, [...edk2, asking()]],
    ['bad-option', Solicit, [...edk2, { code: Option6.IaNa, data: Buffer.alloc(11) }]],
    ['bad-option', Solicit, [...edk2, ...Array(5).fill(asking())]],
  ])('rejects as %s (%#)', (reason, type, options) => {
    expect(read(type, options)).toMatchObject({ kind: 'invalid', reason });
  });

  it('rejects a machine whose MAC cannot be told', () => {
    expect(read(Solicit, edk2, 'fe80::1234%br0')).toMatchObject({ kind: 'invalid', reason: 'no-mac' });
  });

  it('answers any mixture of options within one frame, or not at all', () => {
    const noise = fc.record({
      code: fc.constantFrom(...Object.values(Option6)),
      data: fc.uint8Array({ maxLength: 40 }).map((bytes) => Buffer.from(bytes)),
    });
    const options = fc.array(fc.oneof(noise, fc.constantFrom(...edk2, ...ipxe, us, asking(ADDRESS))), { maxLength: 8 });
    const property = fc.property(
      fc.integer({ min: 0, max: 14 }),
      options,
      fc.constantFrom(pool, proxy),
      (type, sent, given) => {
        const reading = read(type, sent);
        const reply = reading.kind === 'boot' ? pxe6Reply(reading.request, given) : undefined;
        return !reply || (decodeDhcp6(reply).ok && reply.length <= 1232);
      },
    );
    fc.assert(property, QUICK);
  });
});

describe('pxe6Reply', () => {
  it('offers and confirms an address, with no "PXEClient" to send EDK2 to port 4011', () => {
    const offer = answer(Solicit, [...edk2, asking()])!;
    const reply = answer(Request, [...edk2, us, asking(ADDRESS)])!;
    expect([offer.type, reply.type, offer.xid]).toEqual([Advertise, Reply, 0xabcdef]);
    for (const message of [offer, reply]) {
      expect(message.options.slice(0, 2)).toEqual([client, us]);
      expect(addressesIn(message)).toMatchObject([{ address: ADDRESS }]);
      expect(String(optionData6(message, Option6.BootFileUrl))).toBe(pool.url);
      expect(codesIn(message)).not.toContain(Option6.VendorClass);
    }
  });

  it.each([pool, proxy])('follows an HTTP boot URL with "HTTPClient", whose code begins with a NUL', (given) => {
    const offer = answer(Solicit, [...httpBoot, asking()], given)!;
    expect(codesIn(offer).slice(-2)).toEqual([Option6.BootFileUrl, Option6.VendorClass]);
    expect(classIn(offer)).toEqual({ enterprise: 343, classes: ['HTTPClient'] });
  });

  it("as a proxy, knows the machine again on port 4011, from the site's address", () => {
    const offer = answer(Solicit, [...edk2, asking()], proxy)!;
    expect(codesIn(offer)).toEqual([Option6.ClientId, Option6.ServerId, Option6.BootFileUrl, Option6.VendorClass]);
    expect(classIn(offer)).toEqual({ enterprise: 343, classes: ['PXEClient'] });

    const request = [serverId(optionData6(offer, Option6.ServerId)!), ...edk2];
    expect(read(Request, request, 'fd00:1::100')).toMatchObject({ request: { step: 'request', mac: MAC } });
    expect(answer(Request, request, proxy, 'fd00:1::100')).toEqual({ ...offer, type: Reply });
    expect(answer(Request, request, { ...proxy, serverDuid: serverDuid('two') })).toBeUndefined();
  });

  it('as a proxy, answers only the information request of iPXE', () => {
    expect(answer(Solicit, [...ipxe, asking()], proxy)).toBeUndefined();
    expect(codesIn(answer(InformationRequest, ipxe, proxy)!)).toEqual([1, 2, Option6.BootFileUrl]);
  });

  it.each([Request, Renew, Release])('is silent when message %i is for another server', (type) => {
    expect(answer(type, [...edk2, serverId(serverDuid('two')), asking(ADDRESS)])).toBeUndefined();
  });

  it.each([Release, Decline])('confirms message %i, which says nothing of booting', (type) => {
    const reply = answer(type, [client, us, asking(ADDRESS)])!;
    expect(optionData6(reply, Option6.StatusCode)?.readUInt16BE()).toBe(0);
    expect(codesIn(reply)).not.toContain(Option6.BootFileUrl);
  });

  it('withdraws an address of an old prefix on renewal', () => {
    expect(addressesIn(answer(Renew, [...edk2, us, asking('fd00:2::9')])!)).toMatchObject([
      { address: ADDRESS, validFor: 7200 },
      { address: 'fd00:2::9', validFor: 0 },
    ]);
  });

  it('answers a rebind for its own address only', () => {
    expect(addressesIn(answer(Rebind, [...edk2, asking(ADDRESS)])!)).toMatchObject([{ address: ADDRESS }]);
    expect(answer(Rebind, [...edk2, asking('fd00:2::9')])).toBeUndefined();
  });

  it('gives the DNS servers that are IPv6', () => {
    const reply = answer(InformationRequest, edk2, { ...pool, dns: ['192.0.2.53', '::53'] })!;
    expect(optionData6(reply, Option6.DnsServers)).toEqual(hex('53'.padStart(32, '0')));
  });
});

describe('addressFromMac', () => {
  it.each([
    ['fd00:1::1', 64, ADDRESS],
    ['FD00:1:0:5:1:2:3:4', 48, 'fd00:1:0:5:11:22ff:fe33:4455'],
    ['fd00:1::1', 65, undefined],
    ['192.0.2.1', 24, undefined],
  ])('%s/%i gives %s', (prefix, length, expected) => expect(addressFromMac(prefix, length, MAC)).toBe(expected));

  it('loses nothing of the MAC, so no two machines share an address', () => {
    const macs = fc
      .uint8Array({ minLength: 6, maxLength: 6 })
      .map((bytes) => Buffer.from(bytes).toString('hex').match(/../g)!.join(':'));
    fc.assert(
      fc.property(macs, (mac) => macInAddress(addressFromMac('fd00::1', 64, mac)!) === mac),
      QUICK,
    );
  });
});
