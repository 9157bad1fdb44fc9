// Bootline as the client of a BSDPy API and of a Pixiecore API, both played by one web server here.
import { randomInt } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { symlinkSync, writeFileSync } from 'node:fs';
import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { encodeList, encodeSelect, readBsdpReply } from '@bootline/bsdp';
import { beforeAll, describe, expect, test } from 'vitest';
import { chain, get } from '../support/ipxe-steps.ts';
import { kernelBeside, loopbackMac, randomMac, tftpGet } from '../support/loopback-mac.ts';
import { dhcpSender, DISCOVER, firmware, IPXE } from '../support/pc-packets.ts';
import { atEnd, scratchFolder } from '../support/scratch.ts';
import { eventually, startServer, type TestServer } from '../support/server.ts';

type Reply = (response: ServerResponse) => unknown;

const [OLD, NEW] = [0x81000001, 0x81000007];
const json =
  (value: unknown): Reply =>
  (response) =>
    response.end(JSON.stringify(value));
const bytesOf = (path: string) => `bytes of ${path} `.repeat(20_000);

const replies = new Map<string, Reply>();
const calls: { mac: string; url: string; authorization?: string }[] = [];
const callsFor = (...macs: string[]) => calls.filter(({ mac }) => macs.includes(mac));
const folder = scratchFolder();
let origin: string;
let server: TestServer;

const macImages = () =>
  json({
    images: [
      { name: 'Old', priority: 1, booter_url: '/nb/Old.nbi/i386/booter', root_dmg_url: `${origin}/nb/Old.nbi/a.dmg` },
      { name: 'Né', priority: 7, booter_url: '/nbi/N e.nbi/i386/booter', root_dmg_url: `${origin}/nb/N%20e.nbi/b.dmg` },
    ],
  });

beforeAll(async () => {
  const web = createServer(({ url = '', headers: { authorization } }, response) => {
    const { pathname, searchParams } = new URL(url, origin);
    const mac = searchParams.get('mac_address')?.replace(/\b\w\b/g, '0$&') ?? /\/v1\/boot\/(.*)/.exec(pathname)?.[1];
    if (mac) {
      calls.push({ mac, url, authorization });
      return void (replies.get(mac) ?? (() => response.writeHead(404).end()))(response);
    }
    if (pathname.includes('gone')) return void response.writeHead(404).end();
    if (!pathname.includes('chunked')) response.setHeader('content-length', bytesOf(pathname).length);
    response.write(bytesOf(pathname));
    response.end();
  });
  await once(web.listen(0, '127.0.0.1'), 'listening');
  atEnd(() => web.close().closeAllConnections());
  origin = `http://127.0.0.1:${(web.address() as AddressInfo).port}`;
  server = await startServer({
    command: 'bsdpy',
    env: { BSDPY_API_URL: `${origin.replace('//', '//me:p%40ss@')}/images` },
    args: [
      '--pixiecore-api',
      `${origin}/api`,
      '--outside-files',
      folder,
      '--outside-timeout',
      '12',
      '--stall-after',
      '5',
    ],
  });
});

async function macWith(reply: Reply) {
  const mac = await loopbackMac(server);
  replies.set(mac.mac, reply);
  return mac;
}

/** Plays iPXE as far as the script that starts its image. */
async function scriptFor(reply: Reply) {
  const mac = randomMac();
  replies.set(mac, reply);
  const offer = await (await dhcpSender(server.ports.dhcp)).ask(mac, { ...DISCOVER, ...firmware(7), ...IPXE });
  const { body } = await get(chain((await get(offer.file)).body));
  return { mac, body, urls: [...body.matchAll(/http:\S+/g)].map(([url]) => url) };
}

const expectBoot = (mac: string, expected: object) =>
  eventually(async () => expect((await server.api('GET /boots', { query: { mac } })).items[0]).toMatchObject(expected));
const cause = (code: string, evidence: string) => ({ cause: { code, message: expect.stringContaining(evidence) } });

describe.concurrent('each machine', () => {
  test('a Mac boots what the BSDPy API lists, with its booter through our TFTP', async () => {
    const mac = await loopbackMac(server, { mac: '02:0a:95:01:00:10' });
    replies.set(mac.mac, macImages());
    await mac.briefly.discover();
    expect(await mac.list()).toMatchObject({ defaultId: NEW, images: [{ id: NEW, name: 'Né' }, { id: OLD }] });
    const { packet, rootPath } = await mac.select(NEW);
    expect(rootPath).toBe(`${origin}/nb/N%20e.nbi/b.dmg`);
    expect(`${await tftpGet(server, packet.file)}`).toBe(bytesOf('/nb/N%20e.nbi/i386/booter'));
    expect(`${await tftpGet(server, kernelBeside(packet.file))}`).toBe(
      bytesOf('/nb/N%20e.nbi/i386/x86_64/kernelcache'),
    );
    await expect(tftpGet(server, packet.file.replace('i386/booter', 'b.dmg'))).rejects.toThrow(/not found/);
    await expectBoot(mac.mac, { state: 'served', imageName: 'Né', imageVersion: null, cause: null });
    // Its DISCOVER, which no API is asked about, was no refusal.
    expect((await mac.boots()).map(({ state }) => state)).not.toContain('refused');
    expect(callsFor(mac.mac)).toMatchObject([
      {
        url: '/images?mac_address=2%3Aa%3A95%3A1%3A0%3A10&model_name=iMac14%2C2&ip_address=127.0.0.1',
        authorization: `Basic ${btoa('me:p@ss')}`,
      },
    ]);
  });

  test('a PC boots what the Pixiecore API names, and never sees its URLs', async () => {
    writeFileSync(join(folder, 'ks.cfg'), 'local answers');
    const cmdline = `quiet {% x %} ks={{ URL "file://${folder}/ks.cfg" }}`;
    const { mac, body, urls } = await scriptFor(json({ kernel: 'vmlinuz', initrd: ['/chunked.img'], cmdline }));
    expect(body).toContain('quiet {% x %} ks=http');
    expect(body).not.toContain(origin);
    expect((await get(urls[0]!, '127.0.0.2')).status).toBe(403);
    const tail = await fetch(urls[0]!, { headers: { range: 'bytes=300000-' } });
    expect(await tail.text()).toBe(bytesOf('/api/vmlinuz').slice(300_000));
    const fetched = await Promise.all(urls.map(async (url) => (await get(url)).body));
    expect(fetched).toEqual([bytesOf('/api/vmlinuz'), 'local answers', bytesOf('/chunked.img')]);
    await expectBoot(mac, { state: 'served', imageName: 'vmlinuz (Pixiecore API)', cause: null });
  });

  test("an API's iPXE script is passed on untouched", async () => {
    const script = '#!ipxe\necho {{ mac }} ${net0/mac}\n';
    expect((await scriptFor(json({ 'ipxe-script': script, kernel: 7 }))).body).toBe(script);
  });

  test('a file that is not at its URL is the cause', async () => {
    const { mac, urls } = await scriptFor(json({ kernel: '/gone' }));
    expect((await get(urls[0]!)).status).toBe(404);
    await expectBoot(mac, cause('outside-file', 'no such file at its URL'));
  });

  test('a link does not lead out of --outside-files', async () => {
    const secret = join(scratchFolder(), 'secret');
    writeFileSync(secret, 'secret');
    symlinkSync(secret, join(folder, 'link'));
    const { mac, urls } = await scriptFor(json({ kernel: `file://${folder}/link` }));
    expect((await get(urls[0]!)).status).toBe(403);
    await expectBoot(mac, cause('outside-file', 'a link leads out'));
  });

  test.for<[string, string, Reply]>([
    ['outside-down', 'answered 503', (response) => response.writeHead(503).end()],
    ['outside-down', 'could not be reached', (response) => response.destroy()],
    ['outside-slow', 'did not answer within 12 s', (response) => response.write('{')],
    ['outside-invalid', 'it is not JSON, and begins "<html>"', (response) => response.end('<html>')],
    ['outside-invalid', 'over 256 KiB', json({ kernel: 'x'.repeat(300_000) })],
    [
      'outside-invalid',
      'in no folder that --outside-files names',
      json({ kernel: `file://${scratchFolder()}/kernel` }),
    ],
    ['not-entitled', 'answered 404', (response) => response.writeHead(404).end()],
  ])('a PC gets nothing, with the cause %s: %s', async ([code, evidence, reply]) => {
    const mac = randomMac();
    replies.set(mac, reply);
    const dhcp = await dhcpSender(server.ports.dhcp);
    expect(await dhcp.briefly(mac, { ...DISCOVER, ...firmware(7), ...IPXE })).toBeUndefined();
    await expectBoot(mac, { state: 'refused', imageName: null, ...cause(code, evidence) });
  });

  test('a LIST gets nothing while the API is down, which is the cause', async () => {
    const mac = await macWith((response) => response.destroy());
    await mac.briefly.list();
    await expectBoot(mac.mac, { state: 'refused', ...cause('outside-down', 'could not be reached') });
  });

  test('a SELECT fails while the API is down, and its password is not shown', async () => {
    const mac = await macWith((response) => response.writeHead(500).end());
    expect((await mac.select(NEW)).type).toBe('failed');
    await expectBoot(mac.mac, cause('outside-down', `the BSDPy API at ${origin.slice(7)} answered 500`));
    expect(JSON.stringify(await mac.bootIn('refused')) + server.output()).not.toMatch(/p(%40|@)ss/);
  });
});

test("a Mac's cause shows although a rule waits for a serial number, which no Mac sends", async () => {
  const mac = await macWith(macImages());
  const body = { name: 'Keep', effect: 'deny' as const, match: { macs: [mac.mac], serials: ['KEEP'] } };
  await server.api('POST /entitlements', { body });
  await mac.briefly.list();
  await expectBoot(mac.mac, { state: 'refused', cause: { code: 'not-entitled' } });
});

test('an API that fails after DHCP is the cause too', async () => {
  const mac = randomMac();
  replies.set(mac, json({ kernel: '/kernel' }));
  const offer = await (await dhcpSender(server.ports.dhcp)).ask(mac, { ...DISCOVER, ...firmware(7), ...IPXE });
  replies.set(mac, (response) => response.writeHead(503).end());
  expect((await get(chain((await get(offer.file)).body))).body).toContain('exit 1');
  await expectBoot(mac, { state: 'refused', ...cause('outside-down', 'answered 503') });
});

test('with an API that takes 2 s, 200 Macs listing five times cause 200 calls, and every SELECT is answered', async () => {
  const known = await macWith(macImages());
  const socket = createSocket('udp4').bind(0, '127.0.0.1');
  await once(socket, 'listening');
  atEnd(() => socket.close());
  const traits = { architecture: 'i386', model: 'iMac14,2', address: '127.0.0.1' };
  const selected = new Set<string>();
  const macs = await Promise.all(
    Array.from({ length: 200 }, async () => {
      const own = createSocket('udp4').bind(0, '127.0.0.1');
      await once(own, 'listening');
      atEnd(() => own.close());
      const client = { ...traits, mac: randomMac(), xid: randomInt(2 ** 32), replyPort: own.address().port };
      replies.set(client.mac, (response) => setTimeout(macImages(), 2000, response));
      own.on('message', (bytes) => {
        const reading = readBsdpReply(bytes, client);
        if (reading.ok && reading.reply.type === 'select') selected.add(client.mac);
      });
      return client;
    }),
  );
  for (let round = 0; round < 6; round++) {
    for (const [index, client] of macs.entries()) {
      socket.send(
        round < 5 ? encodeList(client) : encodeSelect(client, '127.0.0.1', NEW),
        server.ports.dhcp,
        '127.0.0.1',
      );
      // A Mac whose answer is cached does not wait for the others. This also keeps a small socket buffer from filling.
      if (index % 50 === 49) await known.list();
    }
  }
  await eventually(() => expect(selected.size).toBe(200));
  expect(callsFor(...macs.map(({ mac }) => mac))).toHaveLength(200);
});

test('SIGUSR1 has the API asked again', async () => {
  const mac = await macWith(macImages());
  await mac.list();
  process.kill(server.pid, 'SIGUSR1');
  await eventually(async () => {
    await mac.list();
    expect(callsFor(mac.mac)).toHaveLength(2);
  });
});

test('a list of next boots leaves the API alone, and says that it decides', async () => {
  const mac = await macWith(macImages());
  const { id } = await server.api('POST /machines', { body: { macs: [mac.mac], model: 'iMac14,2' } });
  const { items } = await server.api('POST /explain/machines', { body: { ids: [id] } });
  expect(items).toMatchObject([{ machineId: id, outside: true, offers: [] }]);
  expect(callsFor(mac.mac)).toEqual([]);
});

test('explain asks the API; a deny rule and the brake beat its answer, there and on the wire', async () => {
  const mac = await macWith(macImages());
  const explain = () =>
    server.api('POST /explain', { body: { mac: mac.mac, model: 'iMac14,2', address: '192.0.2.9' } });
  expect(await explain()).toMatchObject({
    offers: [{ name: 'Né' }, { name: 'Old' }],
    summary: expect.stringContaining('"Né" is the default, as the outside API says.'),
  });
  expect(callsFor(mac.mac)[0]!.url).toContain('ip_address=192.0.2.9');
  const { packet } = await mac.select(NEW);
  const pc = await scriptFor(json({ kernel: 'vmlinuz' }));

  await server.api('PATCH /brake', { body: { paused: true } });
  expect(await explain()).toMatchObject({ offers: [], trace: [{ reason: 'paused' }, { reason: 'paused' }] });
  expect((await mac.select(NEW)).type).toBe('failed');
  await expect(tftpGet(server, packet.file)).rejects.toThrow(/Access violation/);
  expect((await get(pc.urls[0]!)).status).toBe(403);
  await server.api('PATCH /brake', { body: { paused: false } });
  expect((await mac.select(NEW)).type).toBe('select');

  await server.api('POST /entitlements', { body: { name: 'No', effect: 'deny', match: { macs: [mac.mac] } } });
  expect(await explain()).toMatchObject({ offers: [], trace: [{ reason: 'denied' }, { reason: 'denied' }] });
  expect((await mac.select(NEW)).type).toBe('failed');
});
