import { createHash, randomBytes } from 'node:crypto';
import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Image, ImagePatch, NewImage } from '@bootline/contract';
import { isoBytes, linuxKernel, writeBundle, zipBytes } from '@bootline/media/testing';
import type { PxeProbeResult } from '@bootline/probe';
import { afterEach, beforeAll, expect, test } from 'vitest';
import { bootline } from '../support/command.ts';
import { randomMac } from '../support/loopback-mac.ts';
import { scratchFolder } from '../support/scratch.ts';
import { startServer, type TestServer } from '../support/server.ts';
import { uploadFile } from '../support/uploads.ts';

const sha256 = (bytes: Buffer) => createHash('sha256').update(bytes).digest('hex');
const liveFiles = () => ({
  'live/vmlinuz': linuxKernel(),
  'live/initrd.img': randomBytes(30_000),
  'live/filesystem.squashfs': randomBytes(100_000),
});
const windowsIso = () =>
  isoBytes({ 'sources/boot.wim': randomBytes(9000), 'boot/bcd': 'bcd', 'boot/boot.sdi': 'sdi', bootmgr: 'bootmgr' });

let server: TestServer;

beforeAll(async () => {
  const loaders = scratchFolder();
  writeFileSync(join(loaders, 'undionly.kpxe'), Buffer.alloc(8192, 'LRET !PXE '));
  server = await startServer({ args: ['--loader-dir', loaders] });
});

afterEach(async () => {
  for (const image of (await server.api('GET /images')).items)
    await server.api('DELETE /images/:id', { params: image });
  await server.api('POST /storage/collect');
  expect(onDisk()).toEqual([]);
});

const add = (body: NewImage) => server.api('POST /images', { body });
const edit = (image: Image, body: ImagePatch) => server.api('PATCH /images/:id', { params: image, body });
const errorsOf = ({ problems }: Image) =>
  problems.filter(({ severity }) => severity === 'error').map(({ message }) => message);
const onDisk = () =>
  readdirSync(join(server.dataDir, 'files'), { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map(({ name }) => name);

async function bootPc(): Promise<PxeProbeResult> {
  const ports = ['--dhcp-port', `${server.ports.dhcp}`, '--tftp-port', `${server.ports.tftp}`];
  const args = ['probe', 'pxe', ...ports, '--firmware', 'bios', '--timeout', '20', '--mac', randomMac(), '--json'];
  return JSON.parse((await bootline(args)).stdout);
}

async function finderZip(name: string, plist: Record<string, unknown> = {}) {
  const { files } = await writeBundle(join(scratchFolder(), `${name}.nbi`), { plist });
  const wrapped = Object.entries(files).flatMap(([path, bytes]) => [
    [`${name}.nbi/${path}`, bytes],
    [`__MACOSX/${name}.nbi/._${path.replaceAll('/', '-')}`, 'resource fork'],
  ]);
  return uploadFile(server, `${name}.nbi.zip`, zipBytes(Object.fromEntries(wrapped)));
}

test('a live ISO is recognised, starts restricted, boots, and keeps its disc through an edit', async () => {
  const files = liveFiles();
  const image = await add({ source: await uploadFile(server, 'debian-live.iso', isoBytes(files)) });
  expect(image).toMatchObject({
    name: 'debian-live',
    kind: 'linux',
    enabled: true,
    access: 'restricted',
    problems: [],
  });
  expect(image.verdict).toContain('Debian live');
  expect(image.files.at(-1)?.path).toBe('image.iso');
  expect(await server.api('POST /storage/collect')).toMatchObject({ files: 4, unusedFiles: 0 });

  const edited = await edit(image, { access: 'open', cmdline: `${image.cmdline} quiet` });
  expect(edited).toMatchObject({ version: 2, previousVersion: 1, files: image.files, verdict: image.verdict });
  const boot = await bootPc();
  expect(boot).toMatchObject({ error: null, outcome: 'kernel' });
  expect(boot.steps.map((step) => step.sha256)).toEqual(
    expect.arrayContaining([sha256(files['live/vmlinuz']), sha256(files['live/initrd.img'])]),
  );
  const squashfs = await fetch(/fetch=(\S+)/.exec(boot.cmdline!)![1]!);
  expect(sha256(Buffer.from(await squashfs.arrayBuffer()))).toBe(sha256(files['live/filesystem.squashfs']));
});

test("a bundle in Finder's zip boots a Mac over HTTP whatever its Type, and keeps its id", async () => {
  const image = await add({ source: await finderZip('Rescue', { Type: 'NFS' }), access: 'open' });
  expect(image).toMatchObject({
    name: 'Rescue',
    kind: 'nbi',
    library: null,
    gone: false,
    nbi: { index: 1001, type: 'HTTP' },
  });
  const { stdout, status } = await server.probe('--mac', randomMac());
  expect([status, stdout]).toEqual([0, expect.stringMatching(/booter[^]*kernelcache[^]*ok +ROOT.*Read 3 ranges/)]);

  await server.api('POST /images/:id/versions', {
    params: image,
    body: { source: await finderZip('Newer', { Index: 7 }) },
  });
  expect(await edit(image, { version: 2, name: 'Renamed' })).toMatchObject({ version: 2, nbi: { index: 1001 } });
  expect((await server.probe('--mac', randomMac(), '--image', 'Renamed')).status).toBe(0);
});

test('a bundle uploaded as a folder gets a free index when its own is taken', async () => {
  await add({ source: await finderZip('First') });
  const { files } = await writeBundle(join(scratchFolder(), 'Second.nbi'));
  const folder = [];
  for (const [path, bytes] of Object.entries({ ...files, '.DS_Store': 'litter' })) {
    folder.push({ path: `Second.nbi/${path}`, fileId: await uploadFile(server, 'part', bytes) });
  }
  const second = await add({ folder });
  expect(second).toMatchObject({ name: 'Second', nbi: { index: 4095 } });
  expect(second.verdict).toContain('is used by "First", so it was given 4095');
  await expect(add({ folder: [{ ...folder[0]!, path: '../x' }] })).rejects.toThrow(
    /^folder.0.path: .*not a path inside/,
  );
  await expect(add({ folder: [folder[0]!, folder[0]!] })).rejects.toThrow(/^folder.1.path: .*twice/);
});

test('Windows takes a stored wimboot, and a new version keeps it and the added files', async () => {
  const wimboot = await uploadFile(server, 'wimboot', linuxKernel());
  const image = await add({ source: await uploadFile(server, 'winpe.iso', windowsIso()) });
  expect([image.kind, image.kernel, errorsOf(image)]).toEqual(['windows', wimboot, []]);
  await edit(image, { initrds: [...image.initrds, await uploadFile(server, 'winpeshl.ini', '[LaunchApps]')] });
  await server.api('POST /images/:id/versions', {
    params: image,
    body: { source: await uploadFile(server, 'new.iso', windowsIso()) },
  });
  const next = await edit(image, { version: 3 });
  expect(next.kernel).toBe(wimboot);
  expect(next.files.map(({ path }) => path)).toEqual([
    ...image.files.slice(0, -1).map(({ path }) => path),
    'winpeshl.ini',
    'image.iso',
  ]);
});

const hasWimboot = ['lib/ipxe', 'share/ipxe', 'lib/wimboot', 'share/wimboot'].some(
  (folder) => existsSync(`/usr/${folder}`) && readdirSync(`/usr/${folder}`).some((name) => name.startsWith('wimboot')),
);

test.skipIf(hasWimboot)('Windows without wimboot says how to supply it', async () => {
  const image = await add({ source: await uploadFile(server, 'winpe.iso', windowsIso()) });
  expect([image.kernel, errorsOf(image)]).toEqual([null, [expect.stringContaining('{"kernel": "FILE_ID"}')]]);
  expect(errorsOf(await edit(image, { kernel: await uploadFile(server, 'loader', linuxKernel()) }))).toEqual([]);
});

test('an ISO that cannot boot says why, until an edit mends it', async () => {
  const files = {
    'install.amd/vmlinuz': linuxKernel(),
    'install.amd/initrd.gz': 'for discs',
    'dists/stable/Release': 'x',
  };
  const image = await add({ source: await uploadFile(server, 'netinst.iso', isoBytes(files)) });
  expect([image.installer, errorsOf(image)]).toEqual([true, [expect.stringContaining('looks for a disc')]]);
  expect(errorsOf(await edit(image, { name: 'Renamed' }))).toHaveLength(1);
  expect(errorsOf(await edit(image, { initrds: [await uploadFile(server, 'initrd.gz', 'for networks')] }))).toEqual([]);
  expect(errorsOf(await edit(image, { version: 1 }))).toHaveLength(1);
});

test('a cut-off ISO, an escaping zip, a refused field and a dry run each leave nothing', async () => {
  const iso = isoBytes(liveFiles());
  const cut = await uploadFile(server, 'cut.iso', iso.subarray(0, iso.length - 50_000));
  const escaping = await uploadFile(server, 'bad.zip', zipBytes({ '../x': 'x' }));
  const source = await uploadFile(server, 'live.iso', iso);
  const before = onDisk();
  await expect(add({ source: cut })).rejects.toMatchObject({ status: 400, message: expect.stringMatching(/cut off/i) });
  await expect(add({ source: escaping })).rejects.toMatchObject({
    status: 400,
    message: expect.stringContaining('../x'),
  });
  await expect(add({ source, cmdline: '{{ nothing }}' })).rejects.toThrow(/^cmdline: /);
  await expect(add({ source: 'absent' })).rejects.toThrow(/^source: there is no file/);
  await expect(add({ source, kind: 'file' })).rejects.toThrow(/^kind: is recognised/);
  await expect(add({ name: 'Empty' })).rejects.toThrow(/^kind: is required/);
  expect(await server.api.preview('POST /images', { body: { source } })).toMatchObject({ dryRun: true });
  expect(onDisk()).toEqual(before);
  expect((await server.api('GET /images')).items).toEqual([]);
  expect(await server.api('GET /storage')).toMatchObject({ files: 3, unusedFiles: 3 });
});
