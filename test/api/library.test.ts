import { cpSync, mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { infoPlist, writeBundle } from '@bootline/media/testing';
import { beforeAll, expect, test } from 'vitest';
import { bootline } from '../support/command.ts';
import { expectLoggedOnce, faultsOf } from '../support/faults.ts';
import { imageNamed, loopbackMac } from '../support/loopback-mac.ts';
import { scratchFolder } from '../support/scratch.ts';
import { eventually, startServer, type TestServer } from '../support/server.ts';

let server: TestServer;
let late: string;

beforeAll(async () => {
  const library = scratchFolder();
  late = join(scratchFolder(), 'not-mounted-yet');
  await writeBundle(join(library, 'Lab/Lab.nbi'), { binary: true });
  server = await startServer({ library, args: ['--library', late] });
});

const at = (...path: string[]) => join(server.library, ...path);
const scan = () => server.api('POST /library/scan');
const listed = async () => (await (await loopbackMac(server)).list()).images.map(({ name }) => name);
const images = async () => (await server.api('GET /images')).items;
const setPlist = (folder: string, plist: Record<string, unknown>) =>
  writeFileSync(at(folder, 'NBImageInfo.plist'), infoPlist(plist));

test('a bundle in a wrapping folder is found, and starts open', async () => {
  expect(await images()).toMatchObject([
    {
      name: 'Lab',
      kind: 'nbi',
      enabled: true,
      access: 'open',
      problems: [],
      version: 1,
      library: { path: 'Lab/Lab.nbi' },
    },
  ]);
});

test('a library folder that is missing is reported, and read once it is there', async () => {
  expect((await server.api('GET /status')).libraries[1]?.problems).toMatchObject([
    { message: expect.stringContaining(late) },
  ]);
  mkdirSync(late);
  await scan();
  expect((await server.api('GET /status')).libraries[1]).toEqual({ path: late, bundles: 0, problems: [] });
});

test('adding, editing and removing a bundle all show without being asked for', async () => {
  await writeBundle(at('New.nbi'), { plist: { Index: 2 } });
  await eventually(async () => expect(await listed()).toEqual(['Lab', 'New']));
  const { id } = await imageNamed(server, 'New');
  setPlist('New.nbi', { Index: 2, Name: 'Renamed', IsDefault: true });
  await eventually(async () => expect(await listed()).toEqual(['Renamed', 'Lab']));
  expect((await imageNamed(server, 'Renamed')).id).toBe(id);
  rmSync(at('New.nbi'), { recursive: true });
  await eventually(async () => expect((await images()).map(({ name }) => name)).toEqual(['Lab']));
});

test('a broken bundle is listed with the problem that `inspect` gives, while the others keep serving', async () => {
  await writeBundle(at('Cut.nbi'), { files: { 'NBImageInfo.plist': infoPlist().subarray(0, 300) } });
  await scan();
  const { problems } = await imageNamed(server, 'Cut.nbi');
  expect(problems).toMatchObject([{ severity: 'error', message: expect.stringContaining('NBImageInfo.plist') }]);
  const inspected = await bootline(['inspect', at('Cut.nbi'), '--json']);
  expect([inspected.status, JSON.parse(inspected.stdout).problems]).toEqual([1, problems]);
  expect(await listed()).toEqual(['Lab']);

  setPlist('Cut.nbi', { Name: 'Mended', Index: 3 });
  await scan();
  expect(await listed()).toEqual(['Lab', 'Mended']);
  rmSync(at('Cut.nbi'), { recursive: true });
});

test('a copy with the same index is reported, and does not displace the bundle being served', async () => {
  cpSync(at('Lab/Lab.nbi'), at('A copy.nbi'), { recursive: true });
  setPlist('A copy.nbi', { Name: 'Copy' });
  await scan();
  expect((await imageNamed(server, 'Copy')).problems).toMatchObject([
    { severity: 'error', message: expect.stringContaining('Lab/Lab.nbi') },
  ]);
  expect(await listed()).toEqual(['Lab']);
  rmSync(at('A copy.nbi'), { recursive: true });
  await scan();
});

test('a bundle that a scan catches half deleted leaves nothing behind', async () => {
  await writeBundle(at('Slow.nbi'), { plist: { Index: 6, Name: 'Slow to delete' } });
  await scan();
  rmSync(at('Slow.nbi/NBImageInfo.plist'));
  await scan();
  expect((await imageNamed(server, 'Slow to delete')).problems).not.toEqual([]);
  rmSync(at('Slow.nbi'), { recursive: true });
  await scan();
  expect((await images()).map(({ name }) => name)).toEqual(['Lab']);
});

test('a restricted image stays restricted when its folder is renamed, or goes away and comes back', async () => {
  await writeBundle(at('Wipe.nbi'), { plist: { Index: 4, IsInstall: true } });
  await scan();
  const { id, version } = await imageNamed(server, 'Wipe');
  await server.api('PATCH /images/:id', { params: { id }, body: { access: 'restricted' } });
  await expect(server.api('DELETE /images/:id', { params: { id } })).rejects.toMatchObject({ status: 409 });

  const away = join(scratchFolder(), 'away');
  renameSync(at('Wipe.nbi'), away);
  await scan();
  expect((await imageNamed(server, 'Wipe')).problems[0]?.message).toContain('no longer in a library folder');
  renameSync(away, at('Wipe 2.nbi'));
  await scan();
  expect(await imageNamed(server, 'Wipe')).toMatchObject({
    id,
    access: 'restricted',
    problems: [],
    version,
    library: { path: 'Wipe 2.nbi' },
  });
  expect(await listed()).toEqual(['Lab']);
});

test('an image that a rule names cannot be forgotten until the rule lets go', async () => {
  const { id } = await imageNamed(server, 'Wipe');
  const rule = await server.api('POST /entitlements', {
    body: { name: 'Never wipe', effect: 'deny', match: {}, imageIds: [id] },
  });
  rmSync(at('Wipe 2.nbi'), { recursive: true });
  await scan();
  await expect(server.api('DELETE /images/:id', { params: { id } })).rejects.toThrow('"Never wipe"');
  await server.api('DELETE /entitlements/:id', { params: rule });
  await server.api('DELETE /images/:id', { params: { id } });
  expect((await images()).map(({ name }) => name)).toEqual(['Lab']);
});

test('switching an image off outlasts other edits of its plist, and a plist saved half-way', async () => {
  await writeBundle(at('Flag.nbi'), { plist: { Index: 5 } });
  await scan();
  const params = await imageNamed(server, 'Flag');
  const after = async (edit: () => void) => (edit(), await scan(), server.api('GET /images/:id', { params }));
  await server.api('PATCH /images/:id', { params, body: { enabled: false, name: 'Our name' } });

  await after(() => writeFileSync(at('Flag.nbi/NBImageInfo.plist'), ''));
  const edited = await after(() => setPlist('Flag.nbi', { Name: 'Flag', Index: 5, Description: 'new' }));
  expect(edited).toMatchObject({ enabled: false, name: 'Our name', problems: [], nbi: { description: 'new' } });
  await after(() => setPlist('Flag.nbi', { Name: 'Flag', Index: 5, IsEnabled: false }));
  expect(await after(() => setPlist('Flag.nbi', { Name: 'Flag', Index: 5, IsEnabled: true }))).toMatchObject({
    enabled: true,
  });
});

test('a bundle that is swapped for another while both change places keeps each its own access', async () => {
  await writeBundle(at('One.nbi'), { plist: { Index: 11, Name: 'Erase' } });
  await writeBundle(at('Two.nbi'), { plist: { Index: 12, Name: 'Harmless' } });
  await scan();
  await server.api('PATCH /images/:id', { params: await imageNamed(server, 'Erase'), body: { access: 'restricted' } });
  renameSync(at('One.nbi'), at('.swap'));
  renameSync(at('Two.nbi'), at('One.nbi'));
  renameSync(at('.swap'), at('Two.nbi'));
  await scan();
  expect(await imageNamed(server, 'Erase')).toMatchObject({ access: 'restricted', library: { path: 'Two.nbi' } });
  expect(await imageNamed(server, 'Harmless')).toMatchObject({ access: 'open', library: { path: 'One.nbi' } });
});

async function addRestricted(folder: string, plist: { Index: number; Name: string }) {
  await writeBundle(at(folder), { plist });
  await scan();
  return server.api('PATCH /images/:id', {
    params: await imageNamed(server, plist.Name),
    body: { access: 'restricted' },
  });
}
const named = async (name: string) => (await images()).filter((image) => image.name === name);

test('a restricted bundle that is copied, and then deleted, lives on in its copy', async () => {
  const { id } = await addRestricted('Secret.nbi', { Index: 21, Name: 'Secret' });
  cpSync(at('Secret.nbi'), at('Secret 2.nbi'), { recursive: true });
  await scan();
  rmSync(at('Secret.nbi'), { recursive: true });
  await scan();
  expect(await named('Secret')).toMatchObject([
    { id, access: 'restricted', problems: [], library: { path: 'Secret 2.nbi' } },
  ]);
});

test('a restricted bundle that is set aside for a new build stays restricted, and so does the new build', async () => {
  const { id } = await addRestricted('Up.nbi', { Index: 22, Name: 'Up' });
  const fresh = await writeBundle(at('.new'), { plist: { Index: 23, Name: 'Up' } });
  renameSync(at('Up.nbi'), at('Up old.nbi'));
  renameSync(fresh.directory, at('Up.nbi'));
  await scan();
  expect(await named('Up')).toMatchObject([
    { id, access: 'restricted', nbi: { index: 22 } },
    { access: 'restricted', nbi: { index: 23 } },
  ]);
});

test('an old build of a restricted bundle that is put back beside the new one is restricted', async () => {
  const { id } = await addRestricted('Erase.nbi', { Index: 24, Name: 'Erase all' });
  const fresh = await writeBundle(at('.new'), { plist: { Index: 25, Name: 'Erase all' } });
  renameSync(at('Erase.nbi'), at('.old'));
  renameSync(fresh.directory, at('Erase.nbi'));
  await scan();
  renameSync(at('.old'), at('Erase old.nbi'));
  await scan();
  expect(await named('Erase all')).toMatchObject([
    { id, access: 'restricted', nbi: { index: 25 } },
    { access: 'restricted', nbi: { index: 24 } },
  ]);
});

test('a running Mac gets its root image back after the library was away for a scan', async () => {
  const { rootPath } = await (await loopbackMac(server)).select(0x010003e9);
  const status = async () => (await fetch(rootPath!, { method: 'HEAD' })).status;
  renameSync(at('Lab'), at('.away'));
  await scan();
  expect(await status()).toBe(404);
  renameSync(at('.away'), at('Lab'));
  await scan();
  expect(await status()).toBe(200);
});

test('a library that vanishes, or is left empty as by an unmounted share, keeps its images and returns by itself', async () => {
  const { id } = await imageNamed(server, 'Lab');
  const away = join(scratchFolder(), 'away');
  const expectFault = (text: string) =>
    eventually(async () => {
      expect(await faultsOf(server, 'library')).toContainEqual(expect.stringContaining(`${server.library} ${text}`));
      expect(await imageNamed(server, 'Lab')).toMatchObject({ id, gone: true });
    });
  renameSync(server.library, away);
  await expectFault('');
  mkdirSync(server.library);
  await expectFault('has been replaced');
  await scan();
  await expectLoggedOnce(server, 'has been replaced');

  renameSync(away, server.library);
  await eventually(async () => expect(await imageNamed(server, 'Lab')).toMatchObject({ id, problems: [] }));
  expect(await listed()).toContain('Lab');
  expect((await server.api('GET /status')).libraries[0]?.problems).toEqual([]);
});

test('a bundle that a machine is armed with can leave the library without stopping the scan', async () => {
  await writeBundle(at('Armed.nbi'), { plist: { Index: 31 } });
  await scan();
  await server.api('POST /machines', {
    body: { macs: ['02:00:00:00:00:31'], bootOnce: (await imageNamed(server, 'Armed')).id },
  });
  rmSync(at('Armed.nbi'), { recursive: true });
  await scan();
  expect(await imageNamed(server, 'Armed')).toMatchObject({ gone: true });
});

test("a bundle cannot take an uploaded image's id", async () => {
  const { files } = await writeBundle(join(scratchFolder(), 'Uploaded.nbi'), { plist: { Index: 32 } });
  const folder = [];
  for (const [path, bytes] of Object.entries(files)) {
    folder.push({
      path,
      fileId: (await server.api('POST /files', { query: { name: 'part' }, upload: new Blob([bytes]) })).id,
    });
  }
  const uploaded = await server.api('POST /images', { body: { folder } });
  await writeBundle(at('Late.nbi'), { plist: { Index: 32 } });
  await scan();
  expect((await imageNamed(server, 'Late')).problems).toMatchObject([
    { message: expect.stringContaining('uploaded image') },
  ]);
  await server.api('DELETE /images/:id', { params: uploaded });
  await scan();
  expect((await imageNamed(server, 'Late')).problems).toEqual([]);
});
