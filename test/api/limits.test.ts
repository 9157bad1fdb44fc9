// One server with few descriptors, crowded by slow clients and flooded with made-up MAC addresses, all on loopback.
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { connect, type Socket } from 'node:net';
import { join } from 'node:path';
import { encodeList, encodeSelect } from '@bootline/bsdp';
import { createClient } from '@bootline/contract/client';
import { writeBundle } from '@bootline/media/testing';
import { get as getFile } from '@bootline/tftp';
import { io } from 'socket.io-client';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { batchesOverLimit, type TableLimits } from '../../apps/server/src/history/table-limits.ts';
import { BOOTLINE } from '../support/command.ts';
import { newDataFolder } from '../support/data-folder.ts';
import { loopbackMac, randomMac } from '../support/loopback-mac.ts';
import { scratchFolder } from '../support/scratch.ts';
import { ADMIN_TOKEN, eventually, freePort, launch } from '../support/server.ts';
import { withDatabase } from '../support/with-database.ts';

const DESCRIPTORS = 600;
/** A quarter of the descriptors. */
const ROOM = 150;
const ROOT = '/Rescue.nbi/big.bin';

async function start() {
  const [dataDir, library] = [await newDataFolder(), scratchFolder()];
  await writeBundle(join(library, 'Rescue.nbi'), { plist: { IsDefault: true } });
  writeFileSync(join(library, ROOT), Buffer.alloc(16 * 2 ** 20));
  const ports = { console: await freePort(), dhcp: await freePort(), tftp: await freePort(), http: await freePort() };
  const flags = [
    ...['--data', dataDir, '--library', library, '--listen', `127.0.0.1:${ports.console}`],
    ...['--dhcp-port', `${ports.dhcp}`, '--tftp-port', `${ports.tftp}`, '--http-port', `${ports.http}`],
  ];
  const limited = ['/bin/sh', '-c', `ulimit -n ${DESCRIPTORS} && exec "$@"`, 'sh'];
  const running = await launch([...limited, ...BOOTLINE, 'serve', ...flags], { BOOTLINE_ADMIN_TOKEN: ADMIN_TOKEN });
  return { ...running, dataDir, ports, api: createClient({ origin: running.url, token: ADMIN_TOKEN }) };
}

let server: Awaited<ReturnType<typeof start>>;
beforeAll(async () => void (server = await start()));

async function open(port: number, localAddress: string) {
  const socket = connect({ host: '127.0.0.1', port, localAddress }).on('error', () => undefined);
  onTestFinished(() => void socket.destroy());
  await once(socket, 'connect');
  return socket;
}

async function statusLine(socket: Socket, request: string) {
  socket.write(request);
  const [answer] = await once(socket, 'data', { signal: AbortSignal.timeout(20_000) });
  return String(answer).split('\r\n')[0];
}

/** More connections than the server has descriptors: silent, slow with their headers, idle, and never reading. */
async function crowd(port: number, path: string, addresses: number) {
  const head = `${path} HTTP/1.1\r\nHost: a\r\n`;
  const habits = ['', `GET ${head}X-Slow: `, `HEAD ${head}\r\n`, `GET ${head}\r\n`];
  for (let count = 0; count < DESCRIPTORS + 50; count++) {
    const number = count % addresses;
    (await open(port, `127.1.${number >> 7}.${1 + (number & 127)}`)).write(habits[count % habits.length]!);
  }
}

// Other systems have no more addresses on loopback, and do not tell their limit.
const onLinux = test.runIf(process.platform === 'linux');

onLinux.each([1, DESCRIPTORS])('slow clients from %i addresses do not use up the boot port', async (addresses) => {
  const { http, tftp } = server.ports;
  const { rootPath } = await (await loopbackMac(server)).select();
  const booting = await open(http, '127.0.0.1');
  const request = `HEAD ${new URL(rootPath!).pathname} HTTP/1.1\r\n\r\n`;
  expect(await statusLine(booting, request)).toContain('200');

  await crowd(http, ROOT, addresses);
  const answer = await fetch(`http://127.0.0.1:${http}${ROOT}`);
  expect((await answer.arrayBuffer()).byteLength).toBe(16 * 2 ** 20);
  expect(await statusLine(booting, request)).toContain('200');
  await getFile({ host: '127.0.0.1', port: tftp, file: 'Rescue.nbi/i386/booter' });
  await eventually(async () => {
    const { checks } = await server.api('GET /readiness', { query: { minLevel: 'warning' } });
    expect(checks.find(({ code }) => code === 'flood')?.message).toContain(`${ROOM} connections were open`);
  });
});

onLinux.each([1, DESCRIPTORS])("slow clients from %i addresses do not use up the console's port", async (addresses) => {
  const port = server.ports.console;
  const request = `HEAD /api/v1/machines HTTP/1.1\r\nHost: a\r\nAuthorization: Bearer ${ADMIN_TOKEN}\r\n\r\n`;
  const live = io(server.url, { auth: { token: ADMIN_TOKEN }, transports: ['websocket'], reconnection: false });
  onTestFinished(() => void live.close());
  await new Promise<void>((resolve) => live.once('connect', resolve));

  await crowd(port, '/api/v1/nothing', addresses);
  expect(await statusLine(await open(port, '127.0.0.2'), request)).toContain('200');
  const heard = new Promise((resolve, reject) => live.once('change', resolve).once('disconnect', reject));
  expect(live.connected).toBe(true);
  await server.api('POST /machines', { body: { macs: [randomMac()], name: `crowded-${addresses}` } });
  await heard;
  expect(server.output()).toContain(`The console has ${ROOM} connections`);
});

/** Each made-up Mac lists or selects once. In step with the answers, so that none is lost on a busy host. */
async function flood(macs: number) {
  const socket = createSocket('udp4').bind(0, '127.0.0.1');
  onTestFinished(() => void socket.close());
  await once(socket, 'listening');
  const traits = { address: '127.0.0.1', architecture: 'i386', model: 'iMac14,2', replyPort: socket.address().port };
  for (let xid = 0; xid < macs; xid++) {
    const client = { ...traits, xid, mac: randomMac() };
    socket.send(xid % 2 ? encodeList(client) : encodeSelect(client, '127.0.0.1'), server.ports.dhcp, '127.0.0.1');
    await once(socket, 'message', { signal: AbortSignal.timeout(20_000) });
  }
}

test('tables over their limits lose strangers from the middle, and nothing of a known machine', async () => {
  const [named, booted, early] = [await loopbackMac(server), await loopbackMac(server), await loopbackMac(server)];
  await early.list();
  await eventually(async () =>
    expect((await server.api('GET /boots', { query: { mac: early.mac } })).items).toHaveLength(1),
  );
  await flood(30);
  await server.api('POST /machines', { body: { macs: [named.mac], labels: ['ours'] } });
  await named.list();
  const { rootPath } = await booted.select();
  await (await fetch(rootPath!)).arrayBuffer();
  await flood(30);
  await eventually(async () => {
    expect((await server.api('GET /boots', { query: { mac: booted.mac } })).items).toMatchObject([{ stage: 'root' }]);
    expect((await server.api('GET /boots', { query: { limit: 100 } })).items.length).toBeGreaterThanOrEqual(63);
  });
  // A machine is still known by its boot after it has been merged into a blank one.
  const blank = await server.api('POST /machines', { body: { macs: [randomMac()] } });
  const [other] = (await server.api('GET /machines', { query: { mac: booted.mac } })).items;
  await server.api('POST /machines/:id/merge', { params: blank, body: { otherId: other!.id } });
  await server.stop();

  await withDatabase(server, async (prisma) => {
    const trim = async (limits: TableLimits) => {
      for await (const batch of batchesOverLimit(prisma, limits)) await prisma.$transaction(batch);
      return (await prisma.boot.findMany()).map(({ mac }) => mac);
    };
    const count = await prisma.boot.count();
    await prisma.boot.updateMany({ data: { state: 'active', installer: true } });
    expect(await trim({ strangers: 10, boots: 2, packets: 1000 })).toHaveLength(count);
    await prisma.boot.updateMany({ data: { installer: false } });

    const kept = await trim({ strangers: 10, boots: 1000, packets: 1000 });
    expect(kept).toHaveLength(12);
    expect(kept).toEqual(expect.arrayContaining([named.mac, booted.mac, early.mac]));
    expect(await prisma.machine.count({ where: { lastSeenAt: { not: null } } })).toBe(12);
    expect(await prisma.selection.count({ where: { mac: { notIn: kept } } })).toBe(0);
    expect(await prisma.bootEvent.groupBy({ by: ['bootId'] })).toHaveLength(12);

    expect((await trim({ strangers: 10, boots: 2, packets: 1 })).sort()).toEqual([named.mac, booted.mac].sort());
    expect(await prisma.bootPacket.count()).toBeLessThanOrEqual(1);
  });
});
