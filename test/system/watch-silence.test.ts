import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeBundle } from '@bootline/media/testing';
import { expect, it } from 'vitest';
import { CURL } from '../support/lab-fetch.ts';
import { BRIEFLY, discover, goClient } from '../support/lab-macs.ts';
import { serveIn, startLab } from '../support/lab-server.ts';
import { CLIENT, LAB_SOURCES, SERVER } from '../support/lab.ts';
import { scratchFolder } from '../support/scratch.ts';
import { eventually } from '../support/server.ts';

const SERVER_MAC = '02:77:00:00:00:01';
const CLIENT_MAC = '02:77:00:00:00:09';
/** What the kernel says with no program running: its IPv6 upkeep, ARP replies, and refusals for closed ports. */
const KERNELS_OWN = [
  '(icmp6 and ip6[40] != 128)',
  '(ip6 and ip6[6] = 0)',
  '(arp and arp[7] = 2)',
  '(icmp and icmp[icmptype] = icmp-unreach)',
  '(ip and tcp and tcp[tcpflags] & tcp-rst != 0)',
  'igmp',
].join(' or ');

const SEND = `
  const sends = JSON.parse(process.argv[1]);
  for (const [hex, from, address, port] of sends) {
    const socket = require('node:dgram').createSocket({ type: address.includes(':') ? 'udp6' : 'udp4', reuseAddr: true });
    socket.bind(from, () => {
      if (address.startsWith('255')) socket.setBroadcast(true);
      socket.send(Buffer.from(hex, 'hex'), port, address, (error) => (error ? process.exit(1) : socket.close()));
    });
  }`;

const sample = (name: string) =>
  readFileSync(join(LAB_SOURCES, `../samples/packets/${name}.hex`), 'utf8').replace(/#.*|\s/g, '');

it('watch mode puts no frame on the wire, and each boot says what would have been answered', async () => {
  const library = scratchFolder();
  await writeBundle(join(library, 'Rescue.nbi'));
  const lab = await startLab();
  await lab.cli.ip(`link set lan0 address ${CLIENT_MAC}`, `route add default via ${SERVER}`);
  await lab.cli.ip('addr add fe80::5054:ff:fe00:99/64 dev lan0 nodad');
  // So that the kernel's own refusals need no ARP request, and any that is seen is a conflict check.
  await lab.srv.ip(`neigh replace ${CLIENT} lladdr ${CLIENT_MAC} dev br0 nud permanent`);
  const uploads = scratchFolder();
  const writes = ['--tftp-root', uploads, '--tftp-write', 'create'];
  const server = await serveIn(lab, {
    library,
    args: ['--mode', 'pool', '--pool', '10.77.0.100-10.77.0.199', ...writes],
  });
  const { api } = server;
  const { id } = (await api('GET /networks')).items.find(({ link }) => link?.name === 'br0')!;
  await api('POST /images', { body: { kind: 'ipxe', name: 'Script', script: '#!ipxe\nexit', access: 'open' } });
  const setMode = (mode: 'watch' | 'pool') =>
    api('PATCH /networks/:id', { params: { id }, body: { mode, services: { dhcpv6: true } } });
  await setMode('watch');
  // What a flag has named stays as the flag says.
  expect(await api('GET /interfaces/:id', { params: { id: 'br0' } })).toMatchObject({ servedBy: 'flag' });
  await expect(api('DELETE /interfaces/:id', { params: { id: 'br0' } })).rejects.toThrow(/flags say which/);

  const filter = `ether src ${SERVER_MAC} and not (${KERNELS_OWN})`;
  const tcpdump = await lab.srv.start(['tcpdump', '-nl', '--immediate-mode', '-i', 'br0', filter], /listening on/);
  const frames = () =>
    tcpdump
      .output()
      .split('\n')
      .filter((line) => /^\d\d:/.test(line));
  const broadcasts = [
    'ovmf-pxe-discover',
    'ovmf-http-discover',
    'ipxe-bios-discover',
    'udhcpc-discover',
    'dhclient-request',
  ];
  const sends = [
    ...broadcasts.map((name) => [sample(name), 68, '255.255.255.255', 67]),
    [sample('ovmf-4011-request'), 4011, SERVER, 4011],
    [sample('ovmf-pxe6-solicit'), 546, 'ff02::1:2%lan0', 547],
  ];
  const askAsPcs = () => lab.cli.succeed([process.execPath, '-e', SEND, JSON.stringify(sends)]);

  await askAsPcs();
  const { mac } = await goClient(lab.cli, BRIEFLY);
  await discover(lab.cli, mac, { briefly: true });
  const fetches = [`tftp://${SERVER}/snponly.efi`, `http://${SERVER}/snponly.efi`];
  const requests = [...fetches.map((url) => [url]), ['-T', '/dev/null', `tftp://${SERVER}/upload`]];
  await Promise.all(requests.map((args) => lab.cli.run([...CURL, '--max-time', '1', ...args])));

  await eventually(async () => {
    const { items } = await api('GET /boots');
    expect(new Set(items.map(({ state }) => state))).toEqual(new Set(['observed']));
    const stories = await Promise.all(items.map((params) => api('GET /boots/:id', { params })));
    const told = stories.map(({ events }) => events.map(({ message }) => message).join(' '));
    for (const story of told) expect(story).toMatch(/would have/);
    for (const text of ['would have got 1 image', '"Rescue"', '"Script"', 'on the boot server port'])
      expect(told.join()).toContain(text);
  });
  expect(frames()).toEqual([]);
  expect(readdirSync(uploads)).toEqual([]);

  // The same requests and the same capture, to show that neither is at fault.
  await setMode('pool');
  await askAsPcs();
  await eventually(() => {
    for (const kind of [/ARP, Request/, /\.67 > /, /\.4011 > /, /\.547 > /]) expect(frames().join('\n')).toMatch(kind);
  });
});
