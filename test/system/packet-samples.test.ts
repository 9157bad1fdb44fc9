// Outside evidence for the codecs: packets that other people's clients sent, and Wireshark reading ours.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { encodeDiscover, listReply, offerReply, readBsdpRequest, selectReply } from '@bootline/bsdp';
import type { BootReply, BsdpRequest } from '@bootline/bsdp';
import { MessageType, Option, decodeDhcp, encodeDhcp, messageTypeOf, optionData, replyTo } from '@bootline/dhcp';
import type { DhcpPacket } from '@bootline/dhcp';
import { describe, expect, it } from 'vitest';

const SAMPLES = fileURLToPath(new URL('../../../shared/samples/packets', import.meta.url));
const names = readdirSync(SAMPLES).flatMap((file) => (file.endsWith('.hex') ? [file.slice(0, -4)] : []));
const isForeign = (name: string) => /rrq|tftp|pxe6/.test(name);
const sample = (name: string) => Buffer.from(readFileSync(join(SAMPLES, `${name}.hex`), 'utf8').trim(), 'hex');

function packetIn(bytes: Buffer): DhcpPacket {
  const result = decodeDhcp(bytes);
  if (!result.ok) throw new Error(result.message);
  return result.packet;
}

function requestIn(bytes: Buffer): BsdpRequest {
  const reading = readBsdpRequest(packetIn(bytes));
  if (reading.kind !== 'bsdp') throw new Error(JSON.stringify(reading));
  return reading.request;
}

describe('captured packets', () => {
  it.each(names.filter((name) => !isForeign(name)))('%s is encoded again to the same bytes', (name) => {
    const captured = sample(name);
    const packet = packetIn(captured);
    const length = Math.max(300, captured.length);
    expect(Buffer.concat([encodeDhcp(packet)], length)).toEqual(Buffer.concat([captured], length));
    expect(readBsdpRequest(packet).kind).toBe(name.startsWith('go-bsdp') ? 'bsdp' : 'other');
  });

  it.each(names.filter(isForeign))('%s is not DHCPv4', (name) => {
    expect(decodeDhcp(sample(name))).toMatchObject({ ok: false, reason: 'truncated' });
  });

  it("reads OVMF's DISCOVER", () => {
    const packet = packetIn(sample('ovmf-pxe-discover'));
    expect(packet).toMatchObject({ chaddr: '52:54:00:77:00:01', flags: 0x8000 });
    expect(messageTypeOf(packet)).toBe(MessageType.Discover);
    expect(optionData(packet, Option.ClientArchitecture)?.readUInt16BE()).toBe(7);
  });

  it("returns dhcrelay's option 82", () => {
    const request = packetIn(sample('dhcrelay-discover'));
    const reply = packetIn(encodeDhcp(replyTo(request)));
    expect(reply.giaddr).toBe('10.78.0.1');
    expect(reply.options).toEqual([{ code: 82, data: optionData(request, Option.RelayAgentInformation) }]);
  });

  it.each([
    ['go-bsdp-list', { type: 'list', architecture: 'i386', model: 'iMac14,2', replyPort: undefined, maxPayload: 1472 }],
    ['go-bsdp-list-reply-port', { type: 'list', model: 'Macmini6,1', replyPort: 993 }],
    ['go-bsdp-select', { type: 'select', serverId: '10.77.0.1', selectedId: 0x810003ec, maxPayload: 520 }],
  ])('reads %s', (name, expected) => expect(requestIn(sample(name))).toMatchObject(expected));
});

describe('Wireshark', () => {
  const server = { address: '10.77.0.1', priority: 40000 };
  const target = {
    id: 0x810003ec,
    file: 'My Image.nbi/i386/booter',
    rootPath: 'http://10.77.0.1:8080/My%20Image.nbi/NetInstall.dmg',
    machineName: 'NetBoot001',
    shadow: { mountUrl: 'afp://netboot@10.77.0.1/Clients', file: 'NetBoot001/Shadow' },
  };
  const BSDP = 'dhcp.option.vendor.bsdp';

  /** Checks each field's values, and that the dissector had no complaint. Nothing is sent: it reads a file. */
  function expectDissection(payload: Buffer, expected: Record<string, string[] | undefined>): void {
    const folder = mkdtempSync(join(tmpdir(), 'bootline-tshark-'));
    try {
      const capture = join(folder, 'reply.pcap');
      const input = `0000 ${payload.toString('hex').replace(/../g, '$& ')}\n`;
      execFileSync('text2pcap', ['-q', '-u', '67,68', '-', capture], { input, stdio: 'pipe' });
      const fields = [...Object.keys(expected), '_ws.malformed', '_ws.expert'].flatMap((field) => ['-e', field]);
      const output = execFileSync('tshark', ['-n', '-r', capture, '-T', 'json', ...fields], { stdio: 'pipe' });
      expect(JSON.parse(output.toString())[0]._source.layers).toEqual(expected);
    } finally {
      rmSync(folder, { recursive: true });
    }
  }

  function bytesOf(reply: BootReply): Buffer {
    if (!reply.ok) throw new Error(reply.message);
    return reply.bytes;
  }

  const bootFields = {
    'dhcp.ip.your': ['0.0.0.0'],
    'dhcp.ip.server': [server.address],
    'dhcp.server': [server.address],
    'dhcp.file': [target.file],
    'dhcp.option.root_path': [target.rootPath],
    'dhcp.option.vendor_class_id': ['AAPLBSDPC'],
    [`${BSDP}.boot_image.index`]: ['0x03ec'],
  };

  it('reads a list that spans several options', () => {
    const images = Array.from({ length: 30 }, (_, at) => ({
      id: 0x81000001 + at,
      name: `Image ${at}`.padEnd(32, '.'),
    }));
    const { bytes } = listReply(requestIn(sample('go-bsdp-list')), server, { images, defaultId: 0x81000001 });
    expectDissection(bytes, {
      'dhcp.option.dhcp': ['5'],
      'dhcp.option.dhcp_server_id': [server.address],
      [`${BSDP}.suboption`]: ['1', '4', '7', '9', '9', '9', '9', '9'],
      [`${BSDP}.message_type`]: ['1'],
      [`${BSDP}.server_priority`]: ['40000'],
      [`${BSDP}.boot_image.name`]: images.map(({ name }) => name),
      [`${BSDP}.boot_image.index`]: ['0x0001', ...images.map(({ id }) => `0x${id.toString(16).slice(4)}`)],
    });
  });

  it('reads an ACK[SELECT]', () => {
    expectDissection(bytesOf(selectReply(requestIn(sample('go-bsdp-select')), server, target)), {
      ...bootFields,
      'dhcp.option.dhcp': ['5'],
      [`${BSDP}.suboption`]: ['1', '8', '130', '128', '129'],
      [`${BSDP}.message_type`]: ['2'],
    });
  });

  it('reads an OFFER', () => {
    const mac = { mac: '02:00:00:00:00:01', xid: 1, address: '0.0.0.0', architecture: 'ppc', model: 'PowerMac3,1' };
    expectDissection(bytesOf(offerReply(requestIn(encodeDiscover(mac)), server, target)), {
      ...bootFields,
      'dhcp.option.dhcp': ['2'],
      [`${BSDP}.suboption`]: ['8', '130', '128', '129'],
      [`${BSDP}.message_type`]: undefined,
    });
  });
});
