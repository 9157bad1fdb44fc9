// A boot's pcap, as tshark reads it, and beside what tcpdump saw of the same boot.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeBundle } from '@bootline/media/testing';
import { beforeAll, expect, it } from 'vitest';
import { BOOTLINE } from '../support/command.ts';
import { succeed } from '../support/lab-host.ts';
import { serveIn, startLab } from '../support/lab-server.ts';
import { scratchFolder } from '../support/scratch.ts';
import { eventually, startServer, type TestServer } from '../support/server.ts';

const FIELDS = [
  ...['ip.src', 'ip.dst', 'ipv6.src', 'ipv6.dst', 'udp.srcport', 'udp.dstport', 'udp.length'],
  ...[
    'dhcp.id',
    'dhcp.option.type',
    'dhcp.option.dhcp',
    'dhcpv6.msgtype',
    'tftp.opcode',
    'tftp.block',
    'tftp.option.value',
  ],
];
const CHECKS = ['-o', 'ip.check_checksum:TRUE', '-o', 'udp.check_checksum:TRUE'];
const SOUND =
  '(dhcp || dhcpv6 || tftp) && udp.checksum.status == 1 && (ipv6 || ip.checksum.status == 1) && !_ws.malformed';

const library = scratchFolder();
beforeAll(() => writeBundle(join(library, 'Lab.nbi')));

async function tshark(file: string, filter: string, fields = FIELDS) {
  const columns = fields.flatMap((name) => ['-e', name]);
  const output = await succeed(['tshark', '-n', '-r', file, ...CHECKS, '-Y', filter, '-T', 'fields', ...columns]);
  return output.split('\n').filter(Boolean);
}

/** Saves the pcap of this machine's boot, once that holds this many packets whose summary matches. */
async function savePcap(api: TestServer['api'], mac: string, last: RegExp, times: number) {
  const { params, items } = await eventually(async () => {
    const params = { id: (await api('GET /boots', { query: { mac } })).items[0]!.id };
    const { items } = await api('GET /boots/:id/packets', { params });
    expect(items.filter(({ summary }) => last.test(summary))).toHaveLength(times);
    return { params, items };
  });
  const file = join(scratchFolder(), 'boot.pcapng');
  writeFileSync(file, Buffer.from(await (await api.download('GET /boots/:id/pcap', { params })).arrayBuffer()));
  return { file, packets: items.length };
}

/** The probe fetches a booter and a kernel, and each ends with the ACK of a later block than 0. */
const LAST_ACK = /^ACK: block [1-9]/;

it("dissects as DHCP and TFTP although loopback's ports are high, and names the real ones", async () => {
  const server = await startServer({ library });
  const mac = '02:00:00:00:05:01';
  expect(await server.probe('--mac', mac)).toMatchObject({ status: 0 });
  const { file, packets } = await savePcap(server.api, mac, LAST_ACK, 2);
  const lines = await tshark(file, SOUND, ['udp.dstport', 'frame.comment']);
  expect(lines).toHaveLength(packets);
  expect(lines[0]).toBe(`67\tThe server's port was ${server.ports.dhcp}.`);
  expect(lines).toContain(`69\tThe server's port was ${server.ports.tftp}.`);
});

it('agrees with tcpdump on a real link, over IPv4 and IPv6', async () => {
  const lab = await startLab();
  await lab.srv.ip('addr flush dev br0 scope link', 'addr add fe80::1/64 dev br0 nodad');
  await lab.cli.ip('addr flush dev lan0 scope link', 'addr add fe80::9/64 dev lan0 nodad');
  const { api } = await serveIn(lab, { library, args: ['--mode', 'pool', '--pool', '10.77.0.100-10.77.0.110'] });
  const { id: kernel } = await api('POST /files', { query: { name: 'vmlinuz' }, upload: new Blob(['a kernel']) });
  await api('POST /images', { body: { name: 'Linux', kind: 'linux', access: 'open', kernel, initrds: [] } });
  const wire = join(lab.folder, 'wire.pcap');
  // Everything but TFTP's DATA, whose opcode is 3.
  const filter = 'ip6 proto 17 or (udp and udp[8:2] != 3)';
  await lab.srv.start(
    ['tcpdump', '-Z', 'root', '-U', '--immediate-mode', '-s', '2000', '-B', '16384', '-i', 'br0', '-w', wire, filter],
    /listening on/,
  );

  const mac = '02:00:00:00:05:02';
  await lab.cli.succeed([...BOOTLINE, 'probe', 'mac', '--interface', 'lan0', '--mac', mac]);
  await lab.cli.ip(`link set lan0 address ${mac}`);
  await lab.cli.succeed(['busybox', 'udhcpc', '-i', 'lan0', '-n', '-q', '-s', '/bin/true']);
  const pc = '02:00:00:00:05:03';
  await lab.cli.succeed([process.execPath, '-e', solicit(pc)]);

  const saved = [await savePcap(api, mac, /^ACK: address/, 1), await savePcap(api, pc, /^ADVERTISE/, 1)];
  const ours = (await Promise.all(saved.map(({ file }) => tshark(file, SOUND)))).flat();
  expect(ours).toHaveLength(saved[0]!.packets + saved[1]!.packets);
  await eventually(async () => {
    const seen = await tshark(wire, 'udp');
    // Of the ACKs of one transfer, which share their addresses and ports, only the first and the last are kept.
    const transferOf = (line = '') => (line.split('\t')[11] === '4' ? line.split('\t', 6).join() : undefined);
    const control = [...new Set(seen)].filter((line, _, all) => {
      const transfer = transferOf(line);
      const own = all.filter((other) => transferOf(other) === transfer);
      return !transfer || line === own[0] || line === own.at(-1);
    });
    expect(ours.toSorted()).toEqual(control.toSorted());
  });
});

/** A program that sends iPXE's SOLICIT and waits for the answer. */
function solicit(mac: string) {
  const hex = `01000007 0001000a00030001${mac.replaceAll(':', '')} 0003000c000000010000000000000000 003d00020007 000f0006000469505845`;
  return `
    const socket = require('node:dgram').createSocket('udp6').on('message', () => process.exit(0));
    socket.bind(546, () => socket.send(Buffer.from('${hex.replaceAll(' ', '')}', 'hex'), 547, 'ff02::1:2%lan0'));
    setTimeout(() => process.exit(1), 20000);`;
}
