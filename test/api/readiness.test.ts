import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import type { NewNetwork } from '@bootline/contract/client';
import { MessageType } from '@bootline/dhcp';
import { writeBundle } from '@bootline/media/testing';
import { beforeAll, expect, test } from 'vitest';
import { bootline } from '../support/command.ts';
import { ip, loopbackClient } from '../support/dhcp-client.ts';
import { randomMac } from '../support/loopback-mac.ts';
import { dhcpSender, DISCOVER, firmware } from '../support/pc-packets.ts';
import { ADMIN_TOKEN, eventually, startServer, type TestServer } from '../support/server.ts';

let server: TestServer;
beforeAll(async () => {
  server = await startServer({ args: ['--stall-after', '1'] });
});

const add = async (body: NewNetwork) => (await server.api('POST /networks', { body })).id;
const expectCheck = (id: string | undefined, code: string, level: string, message: RegExp) =>
  eventually(async () => {
    const { checks } = await (id
      ? server.api('GET /networks/:id/readiness', { params: { id } })
      : server.api('GET /readiness'));
    expect(checks.filter((check) => check.code === code)).toContainEqual(
      expect.objectContaining({ level, message: expect.stringMatching(message) }),
    );
  });

test('images, the library and the brake', async () => {
  await expectCheck(undefined, 'images', 'warning', /no images/);
  mkdirSync(join(server.library, 'Bad.nbi'));
  writeFileSync(join(server.library, 'Bad.nbi', 'NBImageInfo.plist'), 'nonsense');
  await expectCheck(undefined, 'library', 'warning', /is broken/);
  await writeBundle(join(server.library, 'Good.nbi'));
  await expectCheck(undefined, 'images', 'ok', /1 image/);
  await server.api('PATCH /brake', { body: { paused: true } });
  await expectCheck(undefined, 'brake', 'warning', /is on/);
});

test('a port that watch mode leaves closed is taken, and then cannot be opened', async () => {
  const params = { id: (await server.api('GET /networks')).items[0]!.id };
  await server.api('PATCH /networks/:id', { params, body: { mode: 'watch' } });
  const squatter = createServer().listen(server.ports.http, '127.0.0.1');
  await once(squatter, 'listening');
  if (process.platform === 'linux')
    await expectCheck(params.id, 'ports', 'warning', new RegExp(`process ${process.pid}`));
  await server.api('PATCH /networks/:id', { params, body: { mode: 'proxy' } });
  await expectCheck(params.id, 'ports', 'error', /in use/);
  await once(squatter.close(), 'close');
  await server.api('PATCH /networks/:id', { params, body: { name: 'Here' } });
  await expectCheck(params.id, 'ports', 'ok', /Listening/);
});

test('a relayed pool: never heard, no router, full, and a rival', async () => {
  const id = await add({ cidr: '10.1.0.0/24', mode: 'pool', pool: { first: '10.1.0.10', last: '10.1.0.11' } });
  await expectCheck(id, 'relay', 'warning', /No machine/);
  await expectCheck(id, 'router', 'error', /No router/);
  await server.api('POST /machines', { body: { macs: [randomMac()], address: '10.1.0.10' } });
  await expectCheck(id, 'pool', 'ok', /1 free/);
  const client = await loopbackClient(server, { giaddr: '10.1.0.1' });
  await client.acquire();
  await expectCheck(id, 'pool', 'error', /full/);
  await expectCheck(id, 'relay', 'ok', /arrived/);
  client.tell(MessageType.Request, { 50: ip('10.1.0.99'), 54: ip('10.1.0.2') });
  await expectCheck(id, 'dhcp-servers', 'warning', /10\.1\.0\.2/);
});

test('a relay that is in no network, until its subnet is added', async () => {
  const params = { id: (await server.api('GET /networks')).items.find(({ link }) => link)!.id };
  const client = await loopbackClient(server, { giaddr: '10.9.0.1' });
  client.tell(MessageType.Request, { 50: ip('10.9.0.99'), 54: ip('10.9.0.2') });
  await expectCheck(params.id, 'relay', 'warning', /10\.9\.0\.1 is in no network/);
  // The server that was chosen behind that relay is no rival on this network.
  const heard = { unknownRelays: [{ address: '10.9.0.1' }], otherServers: [] };
  expect(await server.api('GET /networks/:id', { params })).toMatchObject(heard);
  await add({ cidr: '10.9.0.0/24' });
  expect(await server.api('GET /networks/:id', { params })).toMatchObject({ unknownRelays: [] });
});

test('a proxy with no DHCP server beside it, no loader and no files', async () => {
  const id = await add({ cidr: '10.2.0.0/24', chain: 'secure-boot', services: { tftp: false, http: false } });
  await (
    await dhcpSender(server.ports.dhcp)
  ).briefly(randomMac(), { ...DISCOVER, ...firmware(11) }, { giaddr: '10.2.0.1' });
  await expectCheck(id, 'dhcp-servers', 'error', /1 machine asked/);
  await expectCheck(id, 'services', 'error', /both off/);
  await expectCheck(id, 'secure-boot', 'warning', /GRUB/);
  const { items } = await server.api('GET /loaders');
  const missing = items.some(
    (one) => one.firmware === 'uefi-arm64' && one.chain === 'secure-boot' && one.state === 'missing',
  );
  if (missing) await expectCheck(id, 'loaders', 'error', /1 machine with uefi-arm64/);
});

test('a killed worker is reported, and doctor prints the report', async () => {
  process.kill((await server.api('GET /status')).workers.find(({ name }) => name === 'tftp')!.pid!, 'SIGKILL');
  await expectCheck(undefined, 'workers', 'warning', /TFTP worker was restarted/);
  const asked = await bootline(['doctor'], { env: { BOOTLINE_URL: server.url, BOOTLINE_TOKEN: ADMIN_TOKEN } });
  expect(asked).toMatchObject({ status: 1, stdout: expect.stringMatching(/ERROR +pool .*full.*\n +Fix: Widen/) });
  const refused = await bootline(['doctor', '--url', server.url, '--token', 'wrong']);
  expect(refused).toMatchObject({ status: 1, stderr: expect.stringContaining('refused the token') });
});
