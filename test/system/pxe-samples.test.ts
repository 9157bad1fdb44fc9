// Outside evidence for the PXE library: packets from real firmware, dnsmasq's answers to them, and GRUB's own parser.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { decodeDhcp, type DhcpPacket } from '@bootline/dhcp';
import {
  bootScript,
  diskScript,
  loaderAt,
  menuScript,
  proxyReply,
  readPxeRequest,
  readScriptRequest,
  startScript,
} from '@bootline/pxe';
import { describe, expect, it } from 'vitest';
import { run } from '../support/command.ts';
import { LAB_SOURCES, SERVER } from '../support/lab.ts';
import { scratchFolder } from '../support/scratch.ts';

const UUID = '00112233-4455-6677-8899-aabbccddeeff';

const sample = (name: string): Buffer =>
  Buffer.from(readFileSync(join(LAB_SOURCES, '../samples/packets', `${name}.hex`), 'utf8').trim(), 'hex');

function packetIn(bytes: Buffer): DhcpPacket {
  const result = decodeDhcp(bytes);
  if (!result.ok) throw new Error(result.message);
  return result.packet;
}

const requestIn = (name: string) =>
  readPxeRequest(packetIn(sample(name)), /4011|bootserver/.test(name) ? 'boot-server' : 'dhcp');

describe('captured requests', () => {
  const capable = { capable: true };

  it.each([
    ['ovmf-pxe-discover', 'discover', 'uefi-x64', {}],
    ['ovmf-pxe-request', 'request', 'uefi-x64', {}],
    ['ovmf-4011-request', 'boot-server', 'uefi-x64', {}],
    ['ovmf-http-discover', 'discover', 'uefi-x64', { transport: 'http', architecture: 16 }],
    ['aavmf-pxe-discover', 'discover', 'uefi-arm64', { uuid: undefined }],
    ['ipxe-bios-discover', 'discover', 'bios', { ipxe: capable, userClass: 'iPXE' }],
    ['ipxe-bios-request', 'request', 'bios', { ipxe: capable }],
    ['ipxe-bios-bootserver-request', 'boot-server', 'bios', { ipxe: capable }],
    ['ipxe-efi-discover', 'discover', 'uefi-x64', { ipxe: capable }],
    ['ipxe-efi-4011-request', 'boot-server', 'uefi-x64', { ipxe: capable }],
  ])('%s is a %s from %s', (name, step, firmware, rest) => {
    const usual = { mac: '52:54:00:77:00:01', uuid: UUID, transport: 'tftp', ipxe: undefined };
    expect(requestIn(name)).toMatchObject({ ...usual, step, firmware, ...rest });
  });

  it.each([
    'dhclient-discover',
    'dhclient-request',
    'udhcpc-discover',
    'dhcrelay-discover',
    'perfdhcp-discover',
    'go-bsdp-list',
    'go-bsdp-select',
    'reply-dnsmasq-proxy-offer-bios',
  ])('%s is not a PXE request', (name) => expect(requestIn(name)).toBeUndefined());

  it("tells shim's second stage from a script", () => {
    const [name = ''] = sample('shim-rrq').toString('latin1', 2).split('\0');
    expect([loaderAt(name)?.id, readScriptRequest(name)]).toEqual(['grub-x64', undefined]);
  });
});

it.each([
  ['ovmf-pxe-discover', 'reply-dnsmasq-proxy-offer-uefi'],
  ['ovmf-4011-request', 'reply-dnsmasq-4011-ack'],
])('answers %s with the options that dnsmasq sent', (request, reply) => {
  const { options, siaddr } = packetIn(sample(reply));
  const ours = proxyReply(requestIn(request)!, { serverId: SERVER, tftpAddress: SERVER, file: 'snponly.efi' });
  expect(packetIn(ours!.bytes)).toMatchObject({ options, siaddr });
});

describe('grub-script-check', () => {
  const folder = scratchFolder();
  const base = `tftp://${SERVER}`;
  const text = '--x \'"; fi } ${ $( \\\nhalt #\\';

  it.each([
    ['start', startScript('grub', { base, pass: 'abc' })],
    ['menu', menuScript('grub', { base, entries: [{ key: 1, title: text }], defaultKey: 1, seconds: 5 })],
    [
      'linux',
      bootScript('grub', { base, title: text, boot: { kind: 'linux', kernel: text, initrds: [text], cmdline: text } }),
    ],
    ['file', bootScript('grub', { base, title: text, boot: { kind: 'file', file: text, tftpAddress: SERVER } })],
    ['url', bootScript('grub', { base, title: text, boot: { kind: 'url', url: text } })],
    ['disk', diskScript('grub', text)],
  ])('accepts the %s script', async (name, script) => {
    writeFileSync(join(folder, name), script);
    expect(await run(['grub-script-check', join(folder, name)])).toMatchObject({ status: 0, stderr: '' });
  });
});
