// `bootline bsdpy` on a folder of bundles, and as the API of another BSDPy and of a Pixiecore.
import { join, posix } from 'node:path';
import { linuxKernel, writeBundle } from '@bootline/media/testing';
import { beforeAll, expect, test } from 'vitest';
import { chain, get } from '../support/ipxe-steps.ts';
import { loopbackMac, randomMac } from '../support/loopback-mac.ts';
import { scratchFolder } from '../support/scratch.ts';
import { eventually, startServer, type TestServer } from '../support/server.ts';
import { uploadFile } from '../support/uploads.ts';

const [CLIENT, MACHINE, STRANGER] = ['127.0.0.2', '127.0.0.3', '127.0.0.4'];
let server: TestServer;
let base: string;
let files: Record<string, Buffer>;
let linux: { kernel: string; initrds: string[] };

beforeAll(async () => {
  const path = scratchFolder();
  const contents = { 'i386/booter': 'the booter', 'NetInstall.dmg': 'the root image' };
  ({ files } = await writeBundle(join(path, 'Main.nbi'), { plist: { Index: 1, IsDefault: true }, files: contents }));
  await writeBundle(join(path, 'Other.nbi'), { plist: { Index: 2, Name: 'Autre é', IsDefault: false } });
  server = await startServer({
    command: 'bsdpy',
    args: ['-p', path, '--outside-client', CLIENT],
    env: { BSDPY_NBI_URL: 'http://127.0.0.9:8000/nbi' },
  });
  base = `http://127.0.0.1:${server.ports.http}`;
  linux = {
    kernel: await uploadFile(server, 'vmlinuz', linuxKernel()),
    initrds: [await uploadFile(server, 'initrd', 'the initrd')],
  };
});

const ask = async (path: string) => JSON.parse((await get(base + path, CLIENT)).body);
const listFor = async (mac: string) =>
  (await ask(`/bsdpy/v1/images?mac_address=${mac.replace(/\b0/g, '')}&model_name=iMac14%2C2&ip_address=${MACHINE}`))
    .images;
const expectBoot = (mac: string, expected: object) =>
  eventually(async () => expect((await server.api('GET /boots', { query: { mac } })).items).toMatchObject([expected]));

async function pcWith(name: string, cmdline: string) {
  const mac = randomMac();
  const { id } = await server.api('POST /images', { body: { kind: 'linux', name, cmdline, ...linux } });
  await server.api('POST /machines', { body: { macs: [mac], bootOnce: id } });
  return mac;
}

test('BSDPY_NBI_URL sends Macs to another host for their root image', async () => {
  const mac = await loopbackMac(server);
  const { rootPath } = await mac.select((await mac.list()).defaultId);
  expect(rootPath).toBe('http://127.0.0.9:8000/nbi/Main.nbi/NetInstall.dmg');
});

test('a BSDPy copies the booters, lists a Mac its images, and the boot is in the history', async () => {
  const copies = new Map<string, string>();
  for (const { root_dmg_url } of (await ask('/bsdpy/v1/images?all=True')).images) {
    const path = `${posix.dirname(new URL(root_dmg_url).pathname)}/i386/booter`;
    copies.set(path, (await get(base + path, CLIENT)).body);
    expect((await get(base + path, STRANGER)).status).toBe(403);
  }
  const mac = randomMac();
  await listFor(mac);
  const [main, other] = await listFor(mac);
  expect([main.name, other.name]).toEqual(['Main', 'Autre ?']);
  expect(main.priority).toBeGreaterThan(other.priority);
  expect(copies.get(main.booter_url)).toBe(`${files['i386/booter']}`);
  expect(main.root_dmg_url).toContain('.nbi/');
  expect((await get(main.root_dmg_url, MACHINE)).body).toBe('the root image');
  await expectBoot(mac, { state: 'served', imageName: 'Main', model: 'iMac14,2', address: MACHINE });
});

test('a deny rule empties the list, and stops a Mac whose list BSDPy had kept', async () => {
  const mac = randomMac();
  const [main] = await listFor(mac);
  await server.api('POST /entitlements', { body: { name: 'No', effect: 'deny', match: { macs: [mac] } } });
  expect((await get(main.root_dmg_url, MACHINE)).status).toBe(403);
  expect(await listFor(mac)).toEqual([]);
  await expectBoot(mac, { state: 'refused', cause: { code: 'not-entitled' } });
});

test('a Pixiecore gets a boot-once at each of its calls, until it has fetched the files', async () => {
  const mac = await pcWith('Plain', 'quiet initrd=x me={{ mac }}');
  await ask(`/pixiecore/v1/boot/${mac}`);
  const spec = await ask(`/pixiecore/v1/boot/${mac}`);
  expect(spec).toEqual({ kernel: expect.any(String), initrd: [expect.any(String)], cmdline: `quiet me=${mac}` });
  expect((await get(spec.kernel, STRANGER)).status).toBe(403);
  expect((await get(spec.kernel, CLIENT)).status).toBe(200);
  expect((await get(spec.initrd[0], CLIENT)).body).toBe('the initrd');
  await expectBoot(mac, { state: 'served', imageName: 'Plain' });
  await eventually(async () => expect((await get(`${base}/pixiecore/v1/boot/${mac}`, CLIENT)).status).toBe(404));
});

test('a machine that must fetch from us itself is handed over by a script', async () => {
  const mac = await pcWith('Calls home', 'done={{ done_url }}');
  const { 'ipxe-script': script } = await ask(`/pixiecore/v1/boot/${mac}`);
  // Stored before its loader has said what it is.
  await expectBoot(mac, { state: 'active', firmware: 'unknown' });
  const { body } = await get(chain(script), MACHINE);
  await get(/done=(\S+)/.exec(body)![1]!, MACHINE);
  await expectBoot(mac, { state: 'booted', imageName: 'Calls home', firmware: 'uefi-x64', address: MACHINE });
});

test.each([
  [`/pixiecore/v1/boot/${randomMac()}`, CLIENT, 404],
  ['/pixiecore/v1/boot/nonsense', CLIENT, 400],
  ['/pixiecore/v1/boot/02:00:00:00:00:01', STRANGER, 403],
  ['/bsdpy/v1/images', CLIENT, 400],
  ['/bsdpy/v1/images?all=True', STRANGER, 403],
  ['/bsdpy/root/nonsense/1.nbi/NetInstall.dmg', MACHINE, 404],
])('case %#: a request from the wrong caller, or for nothing, is refused', async (path, from, status) => {
  expect((await get(base + path, from)).status).toBe(status);
});
