// A file in pybootd's older spelling, with an access service, a listener and a web server as the TFTP root.
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { bootline } from '../support/command.ts';
import { randomMac } from '../support/loopback-mac.ts';
import { dhcpSender, DISCOVER, firmware, type Options } from '../support/pc-packets.ts';
import { atEnd, scratchFolder } from '../support/scratch.ts';
import { eventually, startServer, type TestServer } from '../support/server.ts';

const UUID = '12345678-ABCD-EF00-1111-ABCDEFABCDEF';
const PXE = { ...firmware(0), 97: Buffer.from(`00${UUID.replaceAll('-', '')}`, 'hex') };
const STATIC_MAC = '02:00:00:00:00:77';
const WEB_FILES: Record<string, string> = { '/tftp/pxelinux.0': 'loader', '/tftp/kernels/vmlinuz': 'kernel' };

let server: TestServer;
let dhcp: Awaited<ReturnType<typeof dhcpSender>>;
const questions: string[] = [];
const notices: string[] = [];
/** By path and MAC address. Any other is allowed. */
const answers = new Map<string, (response: ServerResponse) => void>();

beforeAll(async () => {
  const web = createServer(({ url = '' }, response) => {
    const { pathname, searchParams } = new URL(url, 'http://localhost');
    if (pathname.startsWith('/tftp/')) return void response.writeHead(url in WEB_FILES ? 200 : 404).end(WEB_FILES[url]);
    questions.push(decodeURIComponent(url));
    const answer = answers.get(`${pathname} ${searchParams.get('mac')?.toLowerCase()}`);
    if (answer) answer(response);
    else response.end();
  });
  const listener = createSocket('udp4').on('message', (bytes) => notices.push(bytes.toString()));
  await Promise.all([once(web.listen(0, '127.0.0.1'), 'listening'), once(listener.bind(0, '127.0.0.1'), 'listening')]);
  atEnd(() => (web.close().closeAllConnections(), listener.close()));

  const origin = `http://127.0.0.1:${(web.address() as AddressInfo).port}`;
  const folder = scratchFolder();
  mkdirSync(join(folder, 'etc'));
  writeFileSync(join(folder, 'etc/pxe.cfg'), 'default linux');
  const lines = [
    ...['[bootp]', 'pool_start = 127.0.0.100', 'pool_count = 50', 'netmask = 255.255.255.0', 'gateway = 127.0.0.254'],
    ...['dns = 127.0.0.53;127.0.0.54', 'lease_time = 600', 'boot_file = pxelinux.0', 'access = http', 'timeout = 4'],
    ...[`notify = 127.0.0.1:${listener.address().port}`, '[static_dhcp]', '02-00-00-00-00-77 = 127.0.0.77'],
    ...['[http]', `location = ${origin}`, 'pxe = boot', 'dhcp = linux', 'always_check = ko'],
    ...['[tftp]', `root = ${origin}/tftp`, '[filters]', 'pxelinux.cfg/* = etc/pxe.cfg', 'vmlinuz = kernels/{filename}'],
    'startup = [{filename}]',
  ];
  writeFileSync(join(folder, 'old.ini'), `\ufeff${lines.join('\r\n')}`, 'utf16le');
  server = await startServer({ args: ['--pybootd', join(folder, 'old.ini')] });
  dhcp = await dhcpSender(server.ports.dhcp);
});

const bytesOf = (address: string): number[] => address.split('.').map(Number);
async function lease(mac: string, options: Options) {
  const offer = await dhcp.ask(mac, { ...DISCOVER, ...options });
  return dhcp.ask(mac, { ...options, 53: [3], 50: bytesOf(offer.yiaddr), 54: offer.option(54)! });
}
/** A sender of its own, so that an answer that should not come cannot be taken for the next test's. */
const expectSilence = async (mac: string, options: Options) =>
  expect(await (await dhcpSender(server.ports.dhcp)).briefly(mac, { ...DISCOVER, ...options })).toBeUndefined();
const expectBoot = (mac: string, boot: object) =>
  eventually(async () => expect((await server.api('GET /boots', { query: { mac } })).items).toMatchObject([boot]));
const about = (mac: string, lines: string[]) => lines.filter((line) => line.includes(mac.toUpperCase()));

async function fetched(name: string, from: string): Promise<string> {
  const socket = createSocket('udp4').bind(0, from);
  await once(socket, 'listening');
  socket.send(`\0\x01${name}\0octet\0`, server.ports.tftp, '127.0.0.1');
  const [reply, sender] = (await once(socket, 'message')) as [Buffer, AddressInfo];
  await new Promise((resolve) => socket.send(Buffer.of(0, 4, 0, 1), sender.port, sender.address, resolve));
  socket.close();
  return reply[1] === 3 ? reply.subarray(4).toString() : `error ${reply[3]}`;
}

test('a machine is asked about once a phase, and its listener hears of boot, lease and release', async () => {
  const mac = STATIC_MAC;
  for (const path of ['/boot', '/linux'])
    answers.set(`${path} ${mac}`, (response) => response.end('Client: node7\nFile: rescue.img\n'));
  const ack = await lease(mac, PXE);
  expect(ack).toMatchObject({ yiaddr: '127.0.0.77', file: 'pxelinux.0' });
  const options = [1, 3, 6, 51].map((code) => [...ack.option(code)!].join('.'));
  expect(options).toEqual(['255.255.255.0', '127.0.0.254', '127.0.0.53.127.0.0.54', '0.0.2.88']);
  await eventually(async () => expect(await fetched('startup', ack.yiaddr)).toBe('rescue.img'));
  expect(await fetched('pxelinux.0', ack.yiaddr)).toBe('loader');
  await expectBoot(mac, { state: 'served' });

  expect((await lease(mac, {})).option(12)?.toString()).toBe('node7');
  await dhcp.briefly(mac, { 53: [7] }, { ciaddr: ack.yiaddr });
  const query = `mac=${mac}&uuid=${UUID}`;
  expect(about(mac, questions)).toEqual([`/boot?${query}`, `/linux?${query}&ip=127.0.0.77`]);
  await eventually(() =>
    expect(about(mac, notices)).toEqual(
      ['BOOT', 'LEASE', 'RELEASE'].map((word) => `${word},${UUID},${mac},127.0.0.77`),
    ),
  );
});

test('filters lead to a file beside the INI file, and to another name under the root', async () => {
  const names = ['pxelinux.cfg/01-aa-bb', 'vmlinuz', 'old.ini', '../old.ini'];
  expect(await Promise.all(names.map((name) => fetched(name, '127.0.0.1')))).toEqual([
    ...['default linux', 'kernel', 'error 1', 'error 2'],
  ]);
});

test.each<[string, string, (response: ServerResponse) => void]>([
  ['not-entitled', 'answered 401', (response) => response.writeHead(401).end()],
  ['outside-down', 'could not be reached', (response) => response.destroy()],
  ['outside-slow', 'did not answer within 4 s', () => undefined],
  ['outside-invalid', 'its status is 400', (response) => response.writeHead(400).end()],
])('%s grants nothing, holds up no other machine, and is the cause', async (code, words, answer) => {
  const mac = randomMac();
  answers.set(`/boot ${mac}`, answer);
  const [, other] = await Promise.all([expectSilence(mac, PXE), lease(randomMac(), PXE)]);
  expect(other.file).toBe('pxelinux.0');
  await expectBoot(mac, { state: 'refused', cause: { code, message: expect.stringContaining(words) } });
  expect(about(mac, notices)).toEqual([]);
});

test("a fault on the system's path is its boot's cause, until the service is back", async () => {
  const mac = randomMac();
  await fetched('pxelinux.0', (await lease(mac, PXE)).yiaddr);
  answers.set(`/linux ${mac}`, (response) => response.writeHead(503).end());
  await expectSilence(mac, {});
  await expectBoot(mac, { state: 'refused', cause: { code: 'outside-down' } });
  answers.clear();
  await eventually(async () => expect(await dhcp.briefly(mac, DISCOVER)).toBeDefined());
  dhcp = await dhcpSender(server.ports.dhcp);
  await lease(mac, {});
  await expectBoot(mac, { cause: null });
});

test('without allow_simple_dhcp, a machine that never asked by PXE is ignored', async () => {
  const mac = randomMac();
  await expectSilence(mac, {});
  expect(about(mac, questions)).toEqual([]);
});

test('a deny rule and the brake withhold the boot file', async () => {
  const [denied, braked, early] = [randomMac(), randomMac(), randomMac()];
  await server.api('POST /entitlements', { body: { name: 'No', effect: 'deny', match: { macs: [denied] } } });
  expect((await lease(denied, PXE)).file).toBe('');
  const { yiaddr } = await lease(early, PXE);
  await server.api('PATCH /brake', { body: { paused: true } });
  expect((await lease(braked, PXE)).file).toBe('');
  expect(await fetched('pxelinux.0', yiaddr)).toBe('error 2');
  await expectBoot(braked, { cause: { code: 'installers-paused' } });
  await server.api('PATCH /brake', { body: { paused: false } });
});

test('a watched network gets no answer, and neither the service nor the listener hears of it', async () => {
  const [params] = (await server.api('GET /networks')).items;
  await server.api('PATCH /networks/:id', { params: params!, body: { mode: 'watch' } });
  const mac = randomMac();
  await expectSilence(mac, PXE);
  await expectBoot(mac, { state: 'observed' });
  expect(about(mac, [...questions, ...notices])).toEqual([]);
});

test('a wrong file stops the start, with every wrong line', async () => {
  const file = join(scratchFolder(), 'bad.ini');
  writeFileSync(file, '[bootpd]\npool_start = 127.0.0.300\naccess = http\n[filters]\na = /{filename}\n');
  const { status, stderr } = await bootline(['serve', '--data', scratchFolder(), '--pybootd', file]);
  expect(status).toBe(1);
  expect(stderr).toMatch(/bad\.ini:2: .*IPv4[^]*bad\.ini:3: .*"location"[^]*bad\.ini:5: .*every file/);
});
