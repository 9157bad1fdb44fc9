// Outside evidence for DHCPv6: what OVMF really sends, and Wireshark reading our replies.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { decodeDhcp6, encodeDhcp6 } from '@bootline/dhcp';
import { addressFromMac, pxe6Reply, readPxe6Request, serverDuid, type Pxe6Request } from '@bootline/pxe';
import { expect, it } from 'vitest';
import { LAB_SOURCES } from '../support/lab.ts';
import { scratchFolder } from '../support/scratch.ts';

const solicit = Buffer.from(
  readFileSync(join(LAB_SOURCES, '../samples/packets/ovmf-pxe6-solicit.hex'), 'utf8').trim(),
  'hex',
);
const url = 'tftp://[fd77::1]/snponly.efi';
const proxy = { serverDuid: serverDuid('node'), url, address: undefined };
const pool = { ...proxy, address: addressFromMac('fd77::1', 64, '52:54:00:77:00:01'), dns: ['fd77::53'] };

function ovmf(): Pxe6Request {
  const reading = readPxe6Request(solicit, 'fe80::5054:ff:fe77:1%br0');
  if (reading.kind !== 'boot') throw new Error(JSON.stringify(reading));
  return reading.request;
}

/** Checks each field's values, and that the dissector had no complaint. Nothing is sent: it reads a file. */
function expectDissection(payload: Buffer | undefined, expected: Record<string, string[] | undefined>): void {
  const capture = join(scratchFolder(), 'reply.pcap');
  const input = `0000 ${payload!.toString('hex').replace(/../g, '$& ')}\n`;
  execFileSync('text2pcap', ['-q', '-6', 'fe80::1,fe80::2', '-u', '547,546', '-', capture], { input, stdio: 'pipe' });
  const fields = [...Object.keys(expected), '_ws.malformed', '_ws.expert'].flatMap((field) => ['-e', field]);
  const output = execFileSync('tshark', ['-n', '-r', capture, '-T', 'json', ...fields], { stdio: 'pipe' });
  expect(JSON.parse(output.toString())[0]._source.layers).toEqual(expected);
}

it("encodes OVMF's SOLICIT again to the same bytes", () => {
  const decoded = decodeDhcp6(solicit);
  expect(decoded.ok && encodeDhcp6(decoded.packet)).toEqual(solicit);
});

it("reads OVMF's SOLICIT, with the UUID that QEMU was given", () => {
  expect(ovmf()).toMatchObject({
    step: 'solicit',
    mac: '52:54:00:77:00:01',
    uuid: '00112233-4455-6677-8899-aabbccddeeff',
    firmware: 'uefi-x64',
    architecture: 7,
    transport: 'tftp',
    ipxe: undefined,
  });
});

it('Wireshark reads an offer with an address', () => {
  expectDissection(pxe6Reply(ovmf(), pool), {
    'dhcpv6.msgtype': ['2'],
    'dhcpv6.xid': ['0xc83817'],
    'dhcpv6.option.type': ['1', '2', '7', '3', '5', '59', '23'],
    'dhcpv6.duid.type': ['4', '4'],
    'dhcpv6.iaid': ['7fddd772'],
    'dhcpv6.iaaddr.ip': ['fd77::5054:ff:fe77:1'],
    'dhcpv6.iaaddr.valid_lifetime': ['7200'],
    'dhcpv6.dns_server': ['fd77::53'],
  });
});

it('Wireshark reads a proxy offer', () => {
  expectDissection(pxe6Reply(ovmf(), proxy), {
    'dhcpv6.option.type': ['1', '2', '59', '16'],
    'dhcpv6.vendorclass.enterprise': ['343'],
    'dhcpv6.vendorclass.data': ['PXEClient'],
  });
});

it('Wireshark reads the reply to a release', () => {
  expectDissection(pxe6Reply({ ...ovmf(), step: 'release', serverDuid: pool.serverDuid }, pool), {
    'dhcpv6.msgtype': ['7'],
    'dhcpv6.status_code': ['0'],
  });
});
