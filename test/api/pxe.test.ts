import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import type { NewImage } from '@bootline/contract';
import { efiProgram, grubLoader, ipxeLoader, linuxKernel, shimLoader } from '@bootline/media/testing';
import { decodePacket, encodePacket, get as getFile } from '@bootline/tftp';
import { afterEach, beforeAll, describe, expect, test } from 'vitest';
import { chain, get } from '../support/ipxe-steps.ts';
import { randomMac, tftpGet } from '../support/loopback-mac.ts';
import { dhcpSender, DISCOVER, firmware, IPXE, IPXE_WITHOUT_HTTP, type Options } from '../support/pc-packets.ts';
import { atEnd } from '../support/scratch.ts';
import { eventually, freePort, startServer, type TestServer } from '../support/server.ts';
import { uploadFile } from '../support/uploads.ts';

const [BIOS, UEFI, UEFI_HTTP] = [firmware(0), firmware(7), firmware(16, 'HTTPClient')];
let server: TestServer;
let dhcp: Awaited<ReturnType<typeof dhcpSender>>;
let bootServer: typeof dhcp;
let kernel: string;

const addImage = (body: Partial<NewImage>) =>
  server.api('POST /images', {
    body: { name: 'Linux', access: 'open', ...(body.kind ? {} : { kernel }), kind: 'linux', ...body },
  });
const setNetwork = async (body: object) =>
  server.api('PATCH /networks/:id', { params: (await server.api('GET /networks')).items[0]!, body });
const discover = (mac: string, ...options: Options[]) => dhcp.ask(mac, Object.assign({}, DISCOVER, ...options));
const bootOf = (mac: string, expected: object) =>
  eventually(async () => {
    const { items } = await server.api('GET /boots', { query: { mac } });
    expect(items).toMatchObject([expected]);
    return items[0]!;
  });

/** By then the file workers have heard of it too. Real firmware takes longer to use its address than we do. */
const addressKnown = (mac: string) =>
  eventually(async () =>
    expect((await server.api('GET /boots', { query: { mac } })).items[0]?.address).toBe('127.0.0.1'),
  );

async function scriptFor(mac: string, settings: Record<string, string> = {}) {
  const start = await get((await discover(mac, UEFI, IPXE)).file);
  return (await get(chain(start.body, settings))).body;
}

beforeAll(async () => {
  const pxePort = await freePort();
  server = await startServer({ args: ['--pxe-port', `${pxePort}`] });
  [dhcp, bootServer] = [await dhcpSender(server.ports.dhcp), await dhcpSender(pxePort)];
  kernel = await uploadFile(server, 'vmlinuz', linuxKernel());
  const loaders = {
    'ipxe-bios': ipxeLoader('bios'),
    'ipxe-x64': ipxeLoader('x64'),
    'shim-x64': shimLoader('x64', []),
    'grub-x64': grubLoader('x64'),
  };
  for (const [id, bytes] of Object.entries(loaders))
    await server.api('PATCH /loaders/:id', { params: { id }, body: { fileId: await uploadFile(server, id, bytes) } });
});

afterEach(async () => {
  for (const rule of (await server.api('GET /entitlements')).items)
    await server.api('DELETE /entitlements/:id', { params: rule });
  for (const image of (await server.api('GET /images')).items)
    await server.api('DELETE /images/:id', { params: image });
  await setNetwork({
    mode: 'proxy',
    chain: 'ipxe',
    services: { pxe: true, http: true },
    advertise: { serverId: null, tftpAddress: null, httpUrl: null },
  });
});

describe('who is answered', () => {
  test('a PC gets no boot reply because a file was uploaded', async () => {
    await server.api('POST /images', { body: { name: 'Installer', kind: 'linux', kernel } });
    const mac = randomMac();
    expect(await dhcp.briefly(mac, { ...DISCOVER, ...UEFI })).toBeUndefined();
    await bootOf(mac, { state: 'refused', firmware: 'uefi-x64', cause: { code: 'not-entitled' } });
  });

  test('in proxy mode, a client that is not network-booting gets no packet and no history', async () => {
    await addImage({});
    const mac = randomMac();
    for (const options of [
      DISCOVER,
      { ...DISCOVER, 60: 'MSFT 5.0' },
      { 53: [3], 50: [127, 0, 0, 9] },
      { 53: [8] },
      {},
    ]) {
      expect(await dhcp.briefly(mac, options)).toBeUndefined();
    }
    expect((await server.api('GET /boots', { query: { mac } })).items).toEqual([]);
  });

  test('unknown firmware is recorded and not answered', async () => {
    await addImage({});
    const mac = randomMac();
    expect(await dhcp.briefly(mac, { ...DISCOVER, ...firmware(2) })).toBeUndefined();
    await bootOf(mac, { state: 'refused', cause: { code: 'unknown-firmware' } });
  });

  test('firmware whose loader is missing is not sent after it', async () => {
    await addImage({ kernel: await uploadFile(server, 'any', 'not a kernel that we know') });
    // Which ones are missing depends on what this computer has installed.
    const { items } = await server.api('GET /loaders');
    const missing = items.find(({ state, chain }) => state === 'missing' && chain === 'ipxe')!;
    const mac = randomMac();
    expect(
      await dhcp.briefly(mac, { ...DISCOVER, ...firmware(missing.firmware === 'uefi-ia32' ? 6 : 11) }),
    ).toBeUndefined();
    await bootOf(mac, { cause: { code: 'loader-missing' } });
  });

  test('watch mode records the answer that it withholds, and a service that is off does neither', async () => {
    await addImage({});
    const [watched, ignored] = [randomMac(), randomMac()];
    await setNetwork({ services: { pxe: false } });
    expect(await dhcp.briefly(ignored, { ...DISCOVER, ...UEFI })).toBeUndefined();
    await setNetwork({ mode: 'watch', services: { pxe: true } });
    expect(await dhcp.briefly(watched, { ...DISCOVER, ...UEFI })).toBeUndefined();
    await bootOf(watched, { state: 'observed' });
    expect((await server.api('GET /boots', { query: { mac: ignored } })).items).toEqual([]);
  });
});

describe('field cases', () => {
  test('an Intel ROM with no UUID is answered alike on both ports, and its repeats make one boot', async () => {
    await addImage({});
    const mac = randomMac();
    for (let repeat = 0; repeat < 4; repeat++) {
      const offer = await discover(mac, BIOS);
      expect([offer.file, offer.siaddr, offer.yiaddr, offer.option(97)]).toEqual([
        'undionly.kpxe',
        '127.0.0.1',
        '0.0.0.0',
        undefined,
      ]);
    }
    const ack = await bootServer.ask(
      mac,
      { 53: [3], ...BIOS, 43: [71, 4, 0x80, 0, 0, 0, 255] },
      { ciaddr: '127.0.0.1' },
    );
    expect([ack.option(53), ack.file, ack.siaddr]).toEqual([Buffer.of(5), 'undionly.kpxe', '127.0.0.1']);
    await addressKnown(mac);
    expect(await tftpGet(server, ack.file)).toEqual(ipxeLoader('bios'));
    await discover(mac, BIOS, IPXE);
    await bootOf(mac, { state: 'active', stage: 'loader' });
  });

  test('a boot file name with a stray 0xFF on its end is still found', async () => {
    const socket = createSocket('udp4');
    atEnd(() => socket.close());
    const file = Buffer.from('snponly.efi\xff', 'latin1');
    socket.send(
      encodePacket({ type: 'read', file, mode: 'octet', options: new Map() }),
      server.ports.tftp,
      '127.0.0.1',
    );
    const [answer, from] = await once(socket, 'message');
    socket.send(encodePacket({ type: 'error', code: 0, message: 'enough' }), from.port, from.address);
    expect(decodePacket(answer)).toMatchObject({ type: 'data', data: ipxeLoader('x64').subarray(0, 512) });
  });

  test('UEFI HTTP boot gets the class HTTPClient and a whole URL', async () => {
    await addImage({});
    const offer = await discover(randomMac(), UEFI_HTTP);
    expect([offer.option(60)?.toString(), offer.file]).toEqual([
      'HTTPClient',
      `http://127.0.0.1:${server.ports.http}/snponly.efi`,
    ]);
    expect((await fetch(offer.file, { method: 'HEAD' })).headers.get('content-type')).toBe('application/efi');
  });

  test('a Pi that claims to be a BIOS PC gets no PC loader, and finds its files under its serial number', async () => {
    await addImage({});
    const pi = 'dc:a6:32:00:00:01';
    expect(await dhcp.briefly(pi, { ...DISCOVER, ...BIOS })).toBeUndefined();

    const tree = [{ path: 'config.txt', fileId: await uploadFile(server, 'config.txt', 'arm_64bit=1') }];
    await addImage({
      name: 'Pi',
      kind: 'file',
      file: await uploadFile(server, 'start4.elf', 'firmware'),
      tree,
      firmware: ['raspberry-pi'],
    });
    const offer = await discover(pi, BIOS, { 55: [43, 66] });
    expect([offer.option(43)?.includes('Raspberry Pi Boot'), offer.option(66)?.toString()]).toEqual([
      true,
      '127.0.0.1',
    ]);
    await dhcp.briefly(pi, { 53: [3], ...BIOS, 50: [127, 0, 0, 1], 54: [127, 0, 0, 2] });
    await addressKnown(pi);
    expect((await tftpGet(server, '1a2b3c4d/start4.elf')).toString()).toBe('firmware');
    expect((await tftpGet(server, 'config.txt')).toString()).toBe('arm_64bit=1');
  });

  test("shim's optional files get error 1 and fail no boot, and its second stage is at the root", async () => {
    await addImage({});
    expect((await setNetwork({ chain: 'secure-boot' })).warnings).toEqual(
      expect.arrayContaining([expect.stringContaining('next-server')]),
    );
    const mac = randomMac();
    const { file } = await bootServer.ask(mac, { 53: [3], ...UEFI }, { ciaddr: '127.0.0.1' });
    await addressKnown(mac);
    expect(await tftpGet(server, file)).toEqual(shimLoader('x64', []));
    await expect(tftpGet(server, 'revocations.efi')).rejects.toMatchObject({ code: 1 });
    expect(await tftpGet(server, '\\grubx64.efi')).toEqual(grubLoader('x64'));
    expect((await tftpGet(server, '/debian-installer/amd64/grub/grub.cfg')).toString()).toContain('smbios');
    await bootOf(mac, { state: 'active', stage: 'loader', cause: null });
  });
});

describe('iPXE', () => {
  test("a card's own iPXE without HTTP is sent for ours once, and never in a loop", async () => {
    await addImage({});
    const [mac, weak] = [randomMac(), { ...DISCOVER, ...BIOS, ...IPXE_WITHOUT_HTTP }];
    for (let repeat = 0; repeat < 2; repeat++)
      expect((await dhcp.ask(mac, weak, { xid: 1 })).file).toBe('undionly.kpxe');
    const second = (await dhcp.ask(mac, weak, { xid: 2 })).file;
    expect(second).toMatch(/^tftp:.*\.ipxe$/);
    expect((await tftpGet(server, new URL(second).pathname)).toString()).toMatch(/^#!ipxe\n[^]*tftp:\/\//);
  });

  test('one program on offer goes straight to the firmware, and is not given again to the iPXE that it is', async () => {
    await addImage({
      kind: 'file',
      file: await uploadFile(server, 'own.efi', efiProgram()),
      access: 'restricted',
    }).then(({ id }) =>
      server.api('POST /entitlements', { body: { name: 'All', effect: 'allow', match: {}, imageIds: [id] } }),
    );
    const mac = randomMac();
    const { file } = await bootServer.ask(mac, { 53: [3], ...UEFI }, { ciaddr: '127.0.0.1' });
    expect((await get(`http://127.0.0.1:${server.ports.http}/${file}`, '127.0.0.3')).status).toBe(403);
    expect(await tftpGet(server, file)).toEqual(efiProgram());
    expect(await dhcp.briefly(mac, { ...DISCOVER, ...UEFI, ...IPXE })).toBeUndefined();
    await bootOf(mac, { state: 'served', stage: 'program' });

    await discover(mac, UEFI);
    await eventually(async () => expect((await server.api('GET /boots', { query: { mac } })).items).toHaveLength(2));
  });

  test('a PC that might match a model gets a loader, and is sent to its disk if it does not', async () => {
    const { id } = await addImage({ access: 'restricted' });
    await server.api('POST /entitlements', {
      body: { name: 'Boxes', effect: 'allow', match: { models: ['Box *'] }, imageIds: [id] },
    });
    const [box, other] = [randomMac(), randomMac()];
    expect((await discover(other, UEFI)).file).toBe('snponly.efi');
    expect(await scriptFor(other, { product: 'Laptop' })).not.toContain('vmlinuz');
    await bootOf(other, { state: 'refused', model: 'Laptop', cause: { code: 'not-entitled' } });

    expect(await scriptFor(box, { product: 'Box 9/A', serial: 'S1' })).toContain('vmlinuz');
    const { machineId } = await bootOf(box, { imageId: id, model: 'Box 9/A', serial: 'S1' });
    await eventually(async () =>
      expect((await server.api('GET /machines/:id', { params: { id: machineId! } })).model).toBe('Box 9/A'),
    );
  });

  test('a script, and what it grants, go only to the machine that DHCP gave it to, under its own MAC address', async () => {
    const [allowed, stranger] = [randomMac(), randomMac()];
    const answerFiles = [{ name: 'ks.cfg', template: 'for {{ mac }} {{ serial }}' }];
    const { id } = await addImage({ access: 'restricted', cmdline: 'ks={{ answers["ks.cfg"] }}', answerFiles });
    await addImage({ name: 'Other', kind: 'ipxe', script: '#!ipxe\nshell' });
    const rules = [
      { effect: 'allow', imageIds: [id] },
      { effect: 'deny', imageIds: [(await server.api('GET /images', { query: { q: 'Other' } })).items[0]!.id] },
    ] as const;
    for (const { effect, imageIds } of rules)
      await server.api('POST /entitlements', {
        body: { name: effect, effect, match: { macs: [allowed] }, imageIds: [...imageIds] },
      });

    expect(await scriptFor(stranger, { mac: allowed })).toBe('#!ipxe\nshell');
    const choose = chain((await get((await discover(allowed, UEFI, IPXE)).file)).body, { serial: 'S 1' });
    const script = (await get(choose)).body;
    const [kernelUrl, answerUrl] = [/kernel (http\S+)/.exec(script)![1]!, /ks=(\S+)/.exec(script)![1]!];
    for (const url of [choose, kernelUrl, answerUrl]) expect((await get(url, '127.0.0.3')).status).toBe(403);
    expect(
      (
        await get(
          chain((await get(`http://127.0.0.1:${server.ports.http}/bootline.ipxe`)).body, { mac: allowed }),
          '127.0.0.3',
        )
      ).status,
    ).toBe(403);

    await bootOf(allowed, { serial: 'S 1' });
    await server.api('PATCH /images/:id', {
      params: { id },
      body: { answerFiles: [{ name: 'ks.cfg', template: 'a later version' }] },
    });
    server = await server.restart();
    expect((await get(answerUrl)).body).toBe(`for ${allowed} S 1`);
  });

  test('an entry that is withdrawn while the menu is up starts no other image', async () => {
    const first = await addImage({ name: 'A' });
    await addImage({ name: 'B' });
    const mac = randomMac();
    const menu = await scriptFor(mac);
    const choice = /--default (\d+)/.exec(menu)![1]!;
    await server.api('PATCH /images/:id', { params: first, body: { enabled: false } });
    const again = (await get(chain(menu, { choice }))).body;
    expect(again).toMatch(/^item \d+ B\nitem disk/m);
    await get(chain(again, { choice: 'disk' }));
    await bootOf(mac, { state: 'served', imageId: null, cause: null });
  });

  test('in mode off, a loader that another DHCP server sent here begins its own boot', async () => {
    await addImage({});
    await setNetwork({ mode: 'off' });
    const mac = randomMac();
    const start = await get(`http://127.0.0.1:${server.ports.http}/bootline.ipxe`);
    const script = await get(chain(start.body, { mac }));
    await get(/kernel (http\S+)/.exec(script.body)![1]!);
    await bootOf(mac, { state: 'served', firmware: 'uefi-x64' });
  });
});

describe("a network's settings", () => {
  test('replace every address that we advertise', async () => {
    await addImage({});
    await setNetwork({
      advertise: { serverId: '192.0.2.1', tftpAddress: '192.0.2.2', httpUrl: 'http://192.0.2.3:8000/boot/' },
    });
    const offer = await discover(randomMac(), BIOS);
    expect([offer.option(54), offer.siaddr]).toEqual([Buffer.of(192, 0, 2, 1), '192.0.2.2']);
    const { file } = await discover(randomMac(), BIOS, IPXE);
    const throughNat = (url: string) =>
      get(url.replace('http://192.0.2.3:8000/boot', `http://127.0.0.1:${server.ports.http}`), '127.0.0.4');
    expect(file).toMatch(/^http:\/\/192\.0\.2\.3:8000\/boot\/start\//);
    expect((await throughNat(chain((await throughNat(file)).body))).body).toMatch(
      /kernel http:\/\/192\.0\.2\.3:8000\/boot\/\w+\//,
    );
  });

  test('in mode watch, get no packet through ports that are open for another network', async () => {
    await setNetwork({ mode: 'watch' });
    const relayed = await server.api('POST /networks', { body: { cidr: '198.51.100.0/24', mode: 'proxy' } });
    const fetching = getFile(`tftp://127.0.0.1:${server.ports.tftp}/snponly.efi`, { giveUpMs: 500 });
    await expect(fetching).rejects.toMatchObject({ origin: 'local' });
    await expect(get(`http://127.0.0.1:${server.ports.http}/snponly.efi`)).rejects.toMatchObject({
      code: 'ECONNRESET',
    });
    await server.api('DELETE /networks/:id', { params: relayed });
  });

  test('with HTTP off, close its port and send iPXE to TFTP', async () => {
    await addImage({});
    await setNetwork({ services: { http: false } });
    expect((await discover(randomMac(), BIOS, IPXE)).file).toMatch(/^tftp:/);
    await expect(get(`http://127.0.0.1:${server.ports.http}/snponly.efi`)).rejects.toMatchObject({
      code: 'ECONNREFUSED',
    });
  });

  test('in mode pool, give a BOOTP client its address and an absolute file name in one reply', async () => {
    await setNetwork({ mode: 'pool', pool: { first: '127.0.0.100', last: '127.0.0.110' } });
    expect((await dhcp.ask(randomMac(), {}, { file: 'own/yaboot' })).file).toBe('/own/yaboot');
    await addImage({ kind: 'file', file: await uploadFile(server, 'yaboot', 'a loader'), firmware: ['bootp'] });
    const reply = await dhcp.ask(randomMac(), {});
    expect(reply).toMatchObject({
      yiaddr: expect.stringMatching(/^127\.0\.0\.1\d\d$/),
      siaddr: '127.0.0.1',
      file: expect.stringMatching(/^\/.*\/yaboot$/),
    });
    expect((await tftpGet(server, reply.file)).toString()).toBe('a loader');
  });
});
