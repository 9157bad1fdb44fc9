import { join } from 'node:path';
import type { Image } from '@bootline/contract';
import { ipxeLoader, linuxKernel, writeBundle } from '@bootline/media/testing';
import { beforeAll, expect, test } from 'vitest';
import { chain, get } from '../support/ipxe-steps.ts';
import { kernelBeside, loopbackMac, randomMac, tftpGet } from '../support/loopback-mac.ts';
import { dhcpSender, DISCOVER, firmware, IPXE } from '../support/pc-packets.ts';
import { scratchFolder } from '../support/scratch.ts';
import { eventually, startServer, type TestServer } from '../support/server.ts';
import { uploadFile } from '../support/uploads.ts';

const UEFI = firmware(7);
/** A REQUEST to the site's own DHCP server. */
const TAKE_ADDRESS = { 53: [3], 50: [127, 0, 0, 1], 54: [127, 0, 0, 2] };
let server: TestServer;
let dhcp: Awaited<ReturnType<typeof dhcpSender>>;
let linux: Image;
let addLinux: (name: string) => Promise<Image>;

beforeAll(async () => {
  const library = scratchFolder();
  await writeBundle(join(library, 'Daily.nbi'));
  server = await startServer({ library });
  dhcp = await dhcpSender(server.ports.dhcp);
  const fileId = await uploadFile(server, 'snponly.efi', ipxeLoader('x64'));
  await server.api('PATCH /loaders/:id', { params: { id: 'ipxe-x64' }, body: { fileId } });
  const files = {
    kernel: await uploadFile(server, 'vmlinuz', linuxKernel()),
    initrds: [await uploadFile(server, 'initrd', Buffer.alloc(900))],
  };
  addLinux = (name) => server.api('POST /images', { body: { name, kind: 'linux', cmdline: 'quiet', ...files } });
  linux = await addLinux('Linux');
});

const expectBoots = (mac: string, boots: object[]) =>
  eventually(async () => {
    const { items } = await server.api('GET /boots', { query: { mac } });
    expect(items).toMatchObject(boots);
    return server.api('GET /boots/:id', { params: items[0]! });
  });
const allow = (mac: string, { id }: Image) =>
  server.api('POST /entitlements', {
    body: { name: `For ${mac}`, effect: 'allow', match: { macs: [mac] }, imageIds: [id] },
  });

/** iPXE's round and its script. Gives the URLs of the kernel and the initrd. */
async function runIpxe(mac: string) {
  const { file } = await dhcp.ask(mac, { ...DISCOVER, ...UEFI, ...IPXE });
  const { body } = await get(chain((await get(file)).body));
  return [...body.matchAll(/--name \w+ (http\S+)/g)].map(([, url]) => url!);
}

/** The DHCP worker hears of a delivery through the control process, before that stores it. */
async function bootFully(mac: string, done: (boots: { state: string; stage: string }[]) => void) {
  for (const url of await runIpxe(mac)) await get(url);
  await eventually(async () => done((await server.api('GET /boots', { query: { mac } })).items));
}

test("beside another DHCP server, the firmware's, iPXE's and the system's rounds are one boot", async () => {
  const mac = randomMac();
  await allow(mac, linux);
  const { file } = await dhcp.ask(mac, { ...DISCOVER, ...UEFI });
  await dhcp.briefly(mac, { ...TAKE_ADDRESS, ...UEFI });
  await tftpGet(server, file);
  await bootFully(mac, (boots) => expect(boots).toMatchObject([{ state: 'served' }]));
  await dhcp.briefly(mac, DISCOVER);
  const { events } = await expectBoots(mac, [{ state: 'booted', cause: null }]);
  expect(events.flatMap(({ transfer }) => transfer?.file ?? [])).toEqual(['snponly.efi', 'vmlinuz', 'initrd']);
  expect(events.at(-1)?.type).toBe('system-dhcp');
});

test('the system on its disk neither finishes a boot that lacks its initrd, nor spends its boot-once', async () => {
  const mac = randomMac();
  const params = await server.api('POST /machines', { body: { macs: [mac], bootOnce: linux.id } });
  await get((await runIpxe(mac))[0]!);
  await dhcp.briefly(mac, DISCOVER);
  await eventually(async () => {
    const { events } = await expectBoots(mac, [{ state: 'active', stage: 'kernel' }]);
    expect(events.map(({ type }) => type)).toContain('system-dhcp');
  });
  expect((await server.api('GET /machines/:id', { params })).bootOnce).toBe(linux.id);
});

test('a boot keeps its rule, its version and its trace through edits and deletes', async () => {
  const mac = randomMac();
  const image = await addLinux('Old name');
  const rule = await allow(mac, image);
  const urls = await runIpxe(mac);
  await server.api('PATCH /entitlements/:id', { params: rule, body: { name: 'Renamed' } });
  await server.api('PATCH /images/:id', { params: image, body: { name: 'New name', cmdline: 'loud' } });
  await dhcp.briefly(mac, { ...TAKE_ADDRESS, ...UEFI, ...IPXE });
  for (const url of urls) await get(url);
  await expectBoots(mac, [{ state: 'served' }]);
  await server.api('DELETE /entitlements/:id', { params: rule });
  await server.api('DELETE /images/:id', { params: image });

  const boot = await expectBoots(mac, [{ imageId: image.id, imageName: 'Old name', imageVersion: 1 }]);
  expect(boot).toMatchObject({ entitlement: { id: rule.id, name: `For ${mac}` } });
  expect(boot.trace[0]).toMatchObject({
    imageName: 'Old name',
    entitlementId: rule.id,
    message: expect.stringContaining(mac),
  });
});

test('a Mac that starts 30 times makes four boots and a count, and is served once it gets through', async () => {
  const mac = await loopbackMac(server);
  const start = async () => (await mac.list(), mac.select());
  for (let round = 0; round < 30; round++) await start();
  const looping = { state: 'stalled', cause: { code: 'boot-loop', message: expect.stringContaining('30 times') } };
  const earlier = Array(3).fill({ cause: null });
  await expectBoots(mac.mac, [looping, ...earlier]);

  const { packet, rootPath } = await start();
  for (const file of [packet.file, kernelBeside(packet.file)]) await tftpGet(server, file);
  await get(rootPath!);
  await expectBoots(mac.mac, [{ state: 'served', cause: null }, ...earlier]);
  await start();
  await expectBoots(mac.mac, [{ state: 'active' }, { state: 'served' }, ...earlier]);
});

test('a PC that gets its kernel is in a loop only from its tenth start, and out of it when its system is heard', async () => {
  const mac = randomMac();
  await allow(mac, linux);
  const served = (count: number) => Array(count).fill({ state: 'served', cause: null });
  for (let count = 1; count < 10; count++) await bootFully(mac, (boots) => expect(boots).toMatchObject(served(count)));
  await bootFully(mac, (boots) => expect(boots).toMatchObject([{ cause: { code: 'boot-loop' } }, ...served(8)]));
  await dhcp.briefly(mac, DISCOVER);
  await expectBoots(mac, [{ state: 'booted', cause: null }, ...served(8)]);
});
