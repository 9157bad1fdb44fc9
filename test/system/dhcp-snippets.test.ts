// Each snippet is checked by its own server, which then has to answer real firmware's packets as we meant it to.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { DhcpSnippet } from '@bootline/contract';
import { beforeAll, expect, test } from 'vitest';
import { exchange } from '../support/lab-dhcp.ts';
import { startLab } from '../support/lab-server.ts';
import { type Lab, LAB_SOURCES, SERVER } from '../support/lab.ts';
import { startServer } from '../support/server.ts';

const TFTP = '10.77.0.5';
const HTTP = 'http://boot.example:8080';

let lab: Lab;
let snippets: DhcpSnippet[];

beforeAll(async () => {
  lab = await startLab();
  await lab.cli.ip(`route add default via ${SERVER}`);
  const { api, stop } = await startServer();
  const advertise = { tftpAddress: TFTP, httpUrl: HTTP };
  const params = await api('POST /networks', { body: { cidr: '10.77.0.0/24', mode: 'off', advertise } });
  snippets = (await api('GET /networks/:id/snippets', { params })).items;
  await stop();
});

const sample = (name: string) =>
  Buffer.from(readFileSync(join(LAB_SOURCES, '../samples/packets', `${name}.hex`), 'utf8').trim(), 'hex');

interface Peer {
  config(snippet: string): string;
  check(file: string): string[];
  serve(file: string): string[];
  ready: RegExp;
}

const PEERS: Record<string, Peer> = {
  dnsmasq: {
    config: (snippet) => `port=0\ninterface=br0\nno-ping\nleasefile-ro\ndhcp-range=10.77.0.100,10.77.0.199\n${snippet}`,
    check: (file) => ['dnsmasq', '--test', `--conf-file=${file}`],
    serve: (file) => ['dnsmasq', '--no-daemon', `--conf-file=${file}`],
    ready: /IP range/,
  },
  'isc-dhcpd': {
    config: (snippet) =>
      `ping-check false;\nsubnet 10.77.0.0 netmask 255.255.255.0 {\nrange 10.77.0.100 10.77.0.199;\n${snippet}}\n`,
    check: (file) => ['dhcpd', '-t', '-cf', file],
    serve: (file) => ['dhcpd', '-4', '-d', '--no-pid', '-cf', file, '-lf', `${file}.leases`, 'br0'],
    ready: /Server starting service/,
  },
  kea: {
    config: (snippet) => `{ "Dhcp4": {
      "interfaces-config": { "interfaces": ["br0"] },
      "lease-database": { "type": "memfile", "persist": false },
      "subnet4": [{ "id": 1, "subnet": "10.77.0.0/24", "pools": [{ "pool": "10.77.0.100 - 10.77.0.199" }] }],
      ${snippet} } }`,
    check: (file) => ['kea-dhcp4', '-t', file],
    serve: (file) => ['kea-dhcp4', '-c', file],
    ready: /DHCP4_STARTED/,
  },
};

test.each(Object.entries(PEERS))(
  '%s accepts its snippet, and sends each firmware to its loader',
  async (name, peer) => {
    const file = join(lab.folder, `${name}.conf`);
    writeFileSync(file, peer.config(snippets.find(({ server }) => server === name)!.text));
    writeFileSync(`${file}.leases`, '');
    const env = ['env', `KEA_PIDFILE_DIR=${lab.folder}`, `KEA_LOCKFILE_DIR=${lab.folder}`];
    await lab.srv.succeed([...env, ...peer.check(file)]);

    const running = await lab.srv.start([...env, ...peer.serve(file)], peer.ready);
    const answers: Record<string, unknown> = {};
    for (const firmware of ['ovmf-pxe', 'aavmf-pxe', 'ovmf-http', 'ipxe-bios']) {
      const request = sample(`${firmware}-discover`);
      // The sample's MAC address is not this host's, so only a broadcast reaches it.
      request.writeUInt16BE(0x8000, 10);
      const [offer] = await exchange(lab.cli, request);
      answers[firmware] = [offer?.siaddr, offer?.file, offer?.option(60)?.toString()];
    }
    await running.stop();
    expect(answers).toEqual({
      'ovmf-pxe': [TFTP, 'snponly.efi', undefined],
      'aavmf-pxe': [TFTP, 'snponly-arm64.efi', undefined],
      'ovmf-http': [TFTP, `${HTTP}/snponly.efi`, 'HTTPClient'],
      'ipxe-bios': [TFTP, `${HTTP}/bootline.ipxe`, undefined],
    });
  },
);
