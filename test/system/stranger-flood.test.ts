// Made-up MAC addresses in every protocol, on loopback, at a server whose own machines must not notice.
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { join } from 'node:path';
import { encodeList, encodeSelect } from '@bootline/bsdp';
import { MessageType } from '@bootline/dhcp';
import { writeBundle } from '@bootline/media/testing';
import { get as getFile } from '@bootline/tftp';
import { expect, test } from 'vitest';
import { NEW_BOOTS_AT_ONCE } from '../../libs/workers/src/runtime/allowance.ts';
import { dhcpRequest, loopbackClient } from '../support/dhcp-client.ts';
import { dropsOf, loopbackMac, randomMac } from '../support/loopback-mac.ts';
import { atEnd, scratchFolder } from '../support/scratch.ts';
import { eventually, startServer } from '../support/server.ts';

/** More than the workers' tables hold. */
const STRANGERS = 24_000;
const TRANSFERS = 8;
const RELAYED = { giaddr: '10.50.0.1' };
const POOL = { first: '10.50.0.10', last: '10.50.0.109' };
const PXE = { 60: Buffer.from('PXEClient:Arch:00007:UNDI:003001'), 93: Buffer.of(0, 7) };

async function udp(address = '127.0.0.1') {
  const socket = createSocket('udp4').bind(0, address);
  await once(socket, 'listening');
  atEnd(() => socket.close());
  return socket;
}

test('known machines get answers, addresses, files and their history during a flood', async () => {
  const library = scratchFolder();
  await writeBundle(join(library, 'Rescue.nbi'), { plist: { IsDefault: true } });
  const first = await startServer({ library, args: ['--tftp-max-transfers', `${TRANSFERS}`] });
  await first.api('POST /networks', { body: { cidr: '10.50.0.0/24', mode: 'pool', pool: POOL } });
  const named = randomMac();
  await first.api('POST /machines', { body: { macs: [named], name: 'named' } });
  const before = await loopbackMac(first);
  await (await fetch((await before.select()).rootPath!)).arrayBuffer();
  await eventually(async () =>
    expect((await first.api('GET /boots', { query: { mac: before.mac } })).items).toMatchObject([{ stage: 'root' }]),
  );
  // That it has booted must be remembered by the database, not only by the workers.
  const server = await first.restart();
  const { api, ports } = server;

  for (let count = 0; count < 90; count++) await (await loopbackClient(server, RELAYED)).acquire();
  const [socket, unheard] = [await udp(), await udp()];
  const traits = { address: '127.0.0.9', architecture: 'i386', model: 'iMac14,2', replyPort: unheard.address().port };
  for (let xid = 0; xid < STRANGERS; xid++) {
    const client = { ...traits, xid, mac: randomMac() };
    const pxe = xid % 10 === 0 && dhcpRequest(client.mac, MessageType.Discover, PXE, RELAYED);
    unheard.send(pxe || (xid % 2 ? encodeList(client) : encodeSelect(client, '127.0.0.1')), ports.dhcp, '127.0.0.1');
    if (xid % 100 > 0) continue;
    // In step with the server, so that the kernel drops none on a busy host.
    socket.send(
      encodeList({ ...client, address: '127.0.0.1', replyPort: socket.address().port }),
      ports.dhcp,
      '127.0.0.1',
    );
    await once(socket, 'message', { signal: AbortSignal.timeout(30_000) });
  }
  expect(await (await loopbackClient(server, RELAYED)).briefly(MessageType.Discover)).toBeUndefined();
  for (const mac of [named, before.mac])
    expect(await (await loopbackClient(server, RELAYED, mac)).acquire()).toMatchObject({ type: MessageType.Ack });

  const again = await loopbackMac(server, { mac: before.mac });
  const { rootPath } = await again.select();
  await (await fetch(rootPath!)).arrayBuffer();
  const file = 'Rescue.nbi/i386/booter';
  for (let count = 0; count <= TRANSFERS; count++) {
    const silent = await udp('127.0.0.8');
    silent.send(`\0\x01${file}\0octet\0`, ports.tftp, '127.0.0.1');
    await once(silent, 'message');
  }
  await getFile({ host: '127.0.0.1', port: ports.tftp, file });

  await eventually(async () => {
    const { items } = await api('GET /boots', { query: { mac: before.mac } });
    expect(items).toHaveLength(2);
    expect(items[0]).toMatchObject({ stage: 'root', imageName: items[1]!.imageName });
  }, 120_000);
  const { checks } = await api('GET /readiness', { query: { minLevel: 'warning' } });
  expect(checks.find(({ code }) => code === 'flood')?.message).toMatch(/left out of the history/);
  expect((await dropsOf(server, 'dhcp'))['history-flooded']?.count).toBeGreaterThan(STRANGERS - 2 * NEW_BOOTS_AT_ONCE);
  await server.stop('SIGKILL');
});
