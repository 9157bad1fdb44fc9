// The data folder is a small tmpfs, in a mount namespace that ends with the server.
import { rmSync, statfsSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createClient } from '@bootline/contract/client';
import { MessageType } from '@bootline/dhcp';
import { writeBundle } from '@bootline/media/testing';
import { expect, it } from 'vitest';
import { BOOTLINE } from '../support/command.ts';
import { newDataFolder } from '../support/data-folder.ts';
import { ip, loopbackClient } from '../support/dhcp-client.ts';
import { expectLoggedOnce, faultsOf } from '../support/faults.ts';
import { kernelBeside, loopbackMac, randomMac, tftpGet } from '../support/loopback-mac.ts';
import { scratchFolder } from '../support/scratch.ts';
import { ADMIN_TOKEN, eventually, freePort, launch } from '../support/server.ts';

async function serveOnSmallDisk() {
  const [library, data] = [scratchFolder(), scratchFolder()];
  await writeBundle(join(library, 'A.nbi'));
  const ports = { console: await freePort(), dhcp: await freePort(), tftp: await freePort(), http: await freePort() };
  const mount = 'mount -t tmpfs -o size=192m tmpfs "$0" && cp -a "$1/." "$0" && shift && exec "$@"';
  const running = await launch(
    [
      ...['unshare', '-m', 'sh', '-c', mount, data, await newDataFolder(), ...BOOTLINE, 'serve'],
      ...['--data', data, '--library', library, '--listen', `127.0.0.1:${ports.console}`],
      ...(['dhcp', 'tftp', 'http'] as const).flatMap((name) => [`--${name}-port`, `${ports[name]}`]),
    ],
    { BOOTLINE_ADMIN_TOKEN: ADMIN_TOKEN },
  );
  const api = createClient({ origin: running.url, token: ADMIN_TOKEN });
  return { ...running, ports, api, disk: `/proc/${running.pid}/root${data}` };
}

it('boots on with a full disk, promises nothing that it cannot store, and recovers by itself', async () => {
  const server = await serveOnSmallDisk();
  const filler = join(server.disk, 'filler');
  const fill = () => expect(() => writeFileSync(filler, Buffer.alloc(192 << 20), { flag: 'a' })).toThrow('ENOSPC');
  const pool = { first: '10.50.0.8', last: '10.50.0.250' };
  await server.api('POST /networks', { body: { cidr: '10.50.0.0/24', mode: 'pool', pool } });
  const leased: string[] = [];
  async function tryLease() {
    const client = await loopbackClient(server, { giaddr: '10.50.0.1' });
    const offer = await client.briefly(MessageType.Discover);
    const ack = offer && (await client.briefly(MessageType.Request, { 50: ip(offer.yiaddr), 54: offer.option(54)! }));
    if (ack) leased.push(client.mac);
    return ack?.type;
  }
  const stored: string[] = [];
  async function write() {
    const name = `machine-${stored.length}-${Math.random()}`;
    const items = Array.from({ length: 200 }, (_, index) => ({ name: `${name}-${index}`, macs: [randomMac()] }));
    await server.api('POST /machines/bulk-create', { body: { items } });
    stored.push(items[0]!.macs[0]!);
  }

  // The reserve is given up first, and leases go on.
  await eventually(() => expect(statSync(join(server.disk, 'reserve')).size).toBe(32 << 20));
  fill();
  await eventually(() => expect(statfsSync(server.disk).bavail).toBeGreaterThan(1000));
  await eventually(async () => expect(await tryLease()).toBe(MessageType.Ack));
  await write();
  expect(await faultsOf(server, 'disk-space')).toEqual([expect.stringContaining('Uploads are refused')]);

  fill();
  await eventually(() =>
    expect(write()).rejects.toMatchObject({ status: 507, message: expect.stringContaining('Make room') }),
  );
  // What is left of the log's last page takes a few more.
  await eventually(async () => (fill(), expect(await tryLease()).toBeUndefined()));
  // Go on until the database's own log has no room, which stops it.
  await eventually(async () => {
    fill();
    await expect(write()).rejects.toMatchObject({ status: 507 });
    expect(server.output()).toContain('embedded database');
  }, 60_000);
  const { packet, rootPath } = await (await loopbackMac(server)).select();
  for (const file of [packet.file, kernelBeside(packet.file)]) await tftpGet(server, file);
  expect((await fetch(rootPath!)).status).toBe(200);

  rmSync(filler);
  await eventually(write, 60_000);
  await eventually(async () => expect(await tryLease()).toBe(MessageType.Ack));
  const { items } = await server.api('GET /leases', { query: { limit: 1000 } });
  expect(items.map(({ mac }) => mac)).toEqual(expect.arrayContaining(leased));
  for (const q of stored) expect((await server.api('GET /machines', { query: { q } })).items).toHaveLength(1);
  const mac = await loopbackMac(server);
  await mac.select();
  await mac.bootIn('active');
  await expectLoggedOnce(server, 'Uploads are refused');
  await expectLoggedOnce(server, 'has room again');
  expect(await server.stop()).toBe(0);
});
