import { createSocket } from 'node:dgram';
import { join } from 'node:path';
import { encodeList } from '@bootline/bsdp';
import type { Boot } from '@bootline/contract';
import { writeBundle } from '@bootline/media/testing';
import { io } from 'socket.io-client';
import { beforeAll, describe, expect, test } from 'vitest';
import { dropsOf, imageNamed, kernelBeside, loopbackMac, randomMac, tftpGet } from '../support/loopback-mac.ts';
import { atEnd, scratchFolder } from '../support/scratch.ts';
import { ADMIN_TOKEN, eventually, startServer, type TestServer } from '../support/server.ts';

const ID = {
  main: 0x010003e9,
  old: 0x8100002d,
  diagnostics: 0x03000007,
  diskless: 0x01000008,
  loader: 0x01000009,
  long: 0x0100000a,
};
const SHADOW = 'afp://netboot:p%40ss@192.0.2.5/NetBootClients0';
const BLOCKED = randomMac();
let server: TestServer;
let main: Awaited<ReturnType<typeof writeBundle>>;

beforeAll(async () => {
  const library = scratchFolder();
  const only = (model: string) => ({ EnabledSystemIdentifiers: [model] });
  const add = (name: string, plist: Record<string, unknown>, files = {}) =>
    writeBundle(join(library, `${name}.nbi`), { plist, files });
  main = await add('Main Image', { IsDefault: true, DisabledMACAddresses: [BLOCKED] });
  await add('Old', { Index: 45, IsInstall: true, Type: 'NFS', Architectures: ['ppc'] });
  await add('Diagnostics', { Index: 7, Kind: 3 });
  await add('Diskless', { Index: 8, SupportsDiskless: true, ...only('Xserve3,1') });
  await add('Loader', { Index: 9, Type: 'BootFileOnly', RootPath: undefined, ...only('Xserve3,1') });
  const longRoot = `${'r'.repeat(200)}.dmg`;
  await add('Long', { Index: 10, RootPath: longRoot, ...only('Xserve3,1') }, { [longRoot]: 'root' });
  server = await startServer({ library, args: ['--server-priority', '40000', '--shadow-url', SHADOW] });
});

const names = (reply: { images: { name: string }[] }) => reply.images.map(({ name }) => name);

describe('the main job', () => {
  test('the probe boots, and the boot arrives over socket.io as a test', async () => {
    const socket = io(server.url, { auth: { token: ADMIN_TOKEN } });
    atEnd(() => socket.close());
    const heard: Boot[] = [];
    socket.on('boot', (boot) => heard.push(boot));
    await new Promise<void>((resolve) => socket.on('connect', resolve));

    const mac = randomMac();
    const { status, stdout } = await server.probe('--mac', mac);
    expect(stdout).toMatch(/ok +LIST[^]*ok +SELECT[^]*booter[^]*kernelcache[^]*ok +ROOT[^]*"Main Image"/);
    expect(status).toBe(0);
    const imageId = (await imageNamed(server, 'Main Image')).id;
    await eventually(() =>
      expect(heard.at(-1)).toMatchObject({ mac, imageId, state: 'served', stage: 'root', cause: null, test: true }),
    );
    expect(new Set(heard.map(({ id }) => id)).size).toBe(1);
  });

  test('the test boot plays whichever model and image it is asked to', async () => {
    expect(await server.api('POST /test-boots', { body: {} })).toMatchObject({
      ok: true,
      model: 'iMac14,2',
      error: null,
    });
    const old = await server.api('POST /test-boots', { body: { model: 'PowerMac4,2', image: 'Old' } });
    expect(old.steps.map(({ summary }) => summary).join()).toContain('ppc/mach.macosx');
    expect(await server.api('POST /test-boots', { body: { image: 'Old' } })).toMatchObject({ ok: false });
  });

  test("a test boot that is refused gives the server's own reason, and its boot", async () => {
    const { error, bootId } = await server.api('POST /test-boots', { body: { firmware: 'bios' } });
    expect(error).toContain('No image is allowed for this machine.');
    expect(await server.api('GET /boots/:id', { params: { id: bootId! } })).toMatchObject({
      state: 'refused',
      test: true,
    });
  });

  test('a boot is active until the Mac has its booter, its kernel and some of its root image', async () => {
    const mac = await loopbackMac(server);
    expect(await mac.list()).toMatchObject({ priority: 40000, defaultId: ID.main, serverId: '127.0.0.1' });
    const { packet, rootPath } = await mac.select(ID.main);
    expect(await tftpGet(server, packet.file)).toEqual(main.files['i386/booter']);
    await tftpGet(server, kernelBeside(packet.file));
    await fetch(rootPath!, { method: 'HEAD' });
    await eventually(async () => expect((await mac.bootIn('active')).events).toHaveLength(6));
    expect(await mac.boots()).toMatchObject([{ state: 'active', stage: 'kernel' }]);

    await (await fetch(rootPath!, { headers: { range: 'bytes=0-511' } })).arrayBuffer();
    const boot = await mac.bootIn('served');
    expect(boot).toMatchObject({ test: false, address: '127.0.0.1', imageName: 'Main Image', imageVersion: 1 });
    expect(boot.events.map(({ type }) => type)).toEqual([
      'bsdp-list',
      'decision',
      'bsdp-select',
      'transfer',
      'transfer',
      'transfer',
    ]);
    const { items } = await server.api('GET /machines', { query: { mac: mac.mac } });
    expect(items).toMatchObject([{ id: boot.machineId, model: 'iMac14,2', lastSeenAt: boot.startedAt }]);
  });
});

describe('BSDP', () => {
  test("Startup Disk's repeated LISTs are counted, in one boot", async () => {
    const mac = await loopbackMac(server);
    for (let repeat = 0; repeat < 3; repeat++) await mac.list({ xid: 7 });
    await mac.select(ID.main);
    for (let repeat = 0; repeat < 4; repeat++) await mac.list({ xid: 7 });
    await eventually(async () =>
      expect((await mac.bootIn('active')).events[0]).toMatchObject({ type: 'bsdp-list', count: 7 }),
    );
    expect(await mac.boots()).toHaveLength(1);
  });

  test('a PowerPC Mac gets its own booter, and an NFS root in the form that its kernel parses', async () => {
    const mac = await loopbackMac(server, { architecture: 'ppc', model: 'PowerMac4,2' });
    expect(names(await mac.list())).toEqual(['Old']);
    const { packet, rootPath } = await mac.select();
    expect(packet.file).toMatch(/\/Old\.nbi\/ppc\/booter$/);
    expect(rootPath).toBe(`nfs:127.0.0.1:${server.library}:Old.nbi/NetInstall.dmg`);
    for (const file of ['booter', 'mach.macosx'])
      await tftpGet(server, packet.file.replace('booter', file).replaceAll('/', '\\'));
    expect(await mac.bootIn('served')).toMatchObject({ firmware: 'mac-ppc', stage: 'kernel' });
  });

  test('diagnostics are listed only under their filter, and can be selected without it', async () => {
    const mac = await loopbackMac(server);
    expect(names(await mac.list())).toEqual(['Main Image']);
    expect(await mac.list({ filters: [0x0300] })).toMatchObject({
      defaultId: ID.diagnostics,
      images: [{ name: 'Diagnostics' }],
    });
    expect(await mac.briefly.list({ filters: [0x8300] })).toBeUndefined();
    expect((await mac.select(ID.diagnostics)).type).toBe('select');
  });

  test('only a diskless image gets shadow options, and a boot file alone gets no root', async () => {
    const mac = await loopbackMac(server, { model: 'Xserve3,1', mac: '02:00:00:00:0a:0b' });
    expect(await mac.select(ID.diskless)).toMatchObject({
      machineName: 'NetBoot-020000000a0b',
      shadow: { mountUrl: SHADOW, file: 'NetBoot-020000000a0b/Shadow' },
    });
    expect((await mac.select(ID.main)).shadow).toBeUndefined();
    expect(await mac.select(ID.loader)).toMatchObject({ type: 'select', rootPath: undefined, machineName: undefined });
  });

  test.each([
    ['an unknown image', {}, 0x01000fff, 'unknown-image'],
    ['an image for other models', {}, ID.diskless, 'model-unsupported'],
    ['an image that blocks its MAC address', { mac: BLOCKED }, ID.main, 'not-entitled'],
    ['an image whose root path cannot fit', { model: 'Xserve3,1' }, ID.long, 'reply-too-large'],
  ])('a SELECT of %s is answered FAILED, with the cause in the history', async (_what, traits, id, code) => {
    const mac = await loopbackMac(server, traits);
    expect((await mac.select(id)).type).toBe('failed');
    await eventually(async () => expect((await mac.bootIn('refused')).cause?.code).toBe(code));
  });

  test('a Mac that no image supports hears nothing, and its trace says why', async () => {
    const mac = await loopbackMac(server, { architecture: 'arm', model: 'Mac14,2' });
    expect(await mac.briefly.list()).toBeUndefined();
    const { cause, trace } = await mac.bootIn('refused');
    expect(cause?.code).toBe('model-unsupported');
    expect(trace).toContainEqual(
      expect.objectContaining({ imageName: 'Main Image', offered: false, reason: 'architecture' }),
    );
  });

  test("a choice answers the firmware's DISCOVER, until the Mac chooses another server", async () => {
    const mac = await loopbackMac(server);
    expect(await mac.briefly.discover()).toBeUndefined();
    await mac.select(ID.main);
    expect((await mac.list()).selectedId).toBe(ID.main);
    const offer = await mac.discover();
    expect(offer).toMatchObject({
      type: 'offer',
      selectedId: ID.main,
      packet: { yiaddr: '0.0.0.0', siaddr: '127.0.0.1' },
    });
    expect(await tftpGet(server, offer.packet.file)).toEqual(main.files['i386/booter']);

    expect(await mac.briefly.select(ID.main, '127.0.0.99')).toBeUndefined();
    expect((await mac.bootIn('refused')).cause).toMatchObject({
      code: 'other-server',
      message: expect.stringContaining('127.0.0.99'),
    });
    expect(await mac.briefly.discover()).toBeUndefined();
  });

  test("an adapter that moves to another Mac brings neither the first one's choice nor its identity", async () => {
    const first = await loopbackMac(server);
    await first.select(ID.main);
    const second = await loopbackMac(server, { mac: first.mac, model: 'MacBookAir7,2' });
    expect((await second.list()).selectedId).toBeUndefined();
    await eventually(async () => {
      const { items } = await server.api('GET /machines', { query: { mac: first.mac } });
      expect(items.map(({ model }) => model).sort()).toEqual(['MacBookAir7,2', 'iMac14,2']);
    });
  });

  test("the probe leaves a real Mac's choice alone", async () => {
    const mac = await loopbackMac(server, { model: 'Xserve3,1' });
    await mac.select(ID.diskless);
    expect((await server.probe('--mac', mac.mac, '--model', 'Xserve3,1', '--image', 'Main Image')).status).toBe(0);
    expect((await mac.list()).selectedId).toBe(ID.diskless);
  });

  test('bad packets are counted with their reason, and cost nobody an answer', async () => {
    const socket = createSocket('udp4');
    atEnd(() => socket.close());
    const good = { mac: randomMac(), architecture: 'i386', model: 'iMac14,2', xid: 1, address: '127.0.0.1' };
    const list = encodeList(good);
    const packets = [
      Buffer.alloc(0),
      list.subarray(0, 100),
      list.subarray(0, 255),
      Buffer.alloc(20_000, 1),
      Buffer.alloc(300, 0xff),
    ];
    for (const packet of [...packets, encodeList({ ...good, address: '192.0.2.7' })])
      socket.send(packet, server.ports.dhcp, '127.0.0.1');

    await eventually(async () => {
      const drops = await dropsOf(server, 'dhcp');
      expect(Object.values(drops).reduce((sum, { count }) => sum + count, 0)).toBe(6);
      expect(drops['beyond-loopback']?.lastMessage).toContain('192.0.2.7');
    });
    expect((await (await loopbackMac(server)).list()).type).toBe('list');
    expect((await server.api('GET /status')).workers.map(({ restarts }) => restarts)).toEqual([0, 0, 0]);
  });

  test('a model name stays text in the database', async () => {
    const model = `'); DROP TABLE boots; --"\\u0000`;
    const mac = await loopbackMac(server, { model });
    await mac.list();
    expect((await mac.bootIn('active')).model).toBe(model);
  });
});
