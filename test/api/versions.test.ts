import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Image, ImageBulkEdit, ImagePatch } from '@bootline/contract';
import { linuxKernel, writeBundle } from '@bootline/media/testing';
import { beforeAll, expect, test } from 'vitest';
import { bootline } from '../support/command.ts';
import { imageNamed, randomMac } from '../support/loopback-mac.ts';
import { scratchFolder } from '../support/scratch.ts';
import { eventually, startServer, type TestServer } from '../support/server.ts';

let server: TestServer;
let kernel: string;

beforeAll(async () => {
  const [library, loaders] = [scratchFolder(), scratchFolder()];
  await writeBundle(join(library, 'Rescue.nbi'));
  writeFileSync(join(loaders, 'undionly.kpxe'), Buffer.alloc(8192, 'LRET !PXE '));
  server = await startServer({ library, args: ['--loader-dir', loaders] });
  kernel = (await server.api('POST /files', { query: { name: 'vmlinuz' }, upload: new Blob([linuxKernel()]) })).id;
});

const add = (name: string) =>
  server.api('POST /images', { body: { name, kind: 'linux', kernel, cmdline: 'v=1', access: 'open' } });
const edit = (image: Image, body: ImagePatch) => server.api('PATCH /images/:id', { params: image, body });
const addVersion = (image: Image, cmdline: string) =>
  server.api('POST /images/:id/versions', { params: image, body: { cmdline } });
const tryOn = ({ id }: Image, number: number, trialMachineIds: string[]) =>
  server.api('PATCH /images/:id/versions/:number', { params: { id, number }, body: { trialMachineIds } });
const removeVersion = ({ id }: Image, number: number) =>
  server.api('DELETE /images/:id/versions/:number', { params: { id, number } });
const versionsOf = async (image: Image) => (await server.api('GET /images/:id/versions', { params: image })).items;
const addMachine = (name?: string) => server.api('POST /machines', { body: { name, macs: [randomMac()] } });

async function versionBootedBy(mac: string, { name }: Image): Promise<string | undefined> {
  const ports = ['--dhcp-port', `${server.ports.dhcp}`, '--tftp-port', `${server.ports.tftp}`];
  const { stdout } = await bootline([
    'probe',
    'pxe',
    ...ports,
    '--firmware',
    'bios',
    '--timeout',
    '20',
    '--mac',
    mac,
    '--image',
    name,
  ]);
  return /Command line: .*v=(\d+)/.exec(stdout)?.[1];
}

test('a version is tried on one machine, promoted, and rolled back', async () => {
  const image = await add('Tried');
  const machine = await addMachine();
  const [mac, other] = [machine.macs[0]!, randomMac()];
  expect(await addVersion(image, 'v=2')).toMatchObject({ number: 2, current: false, trial: [] });
  expect((await tryOn(image, 2, [machine.id])).trial).toEqual([{ id: machine.id, name: null, mac }]);
  expect([await versionBootedBy(mac, image), await versionBootedBy(other, image)]).toEqual(['2', '1']);
  const { items } = await server.api('GET /audit', { query: { limit: 1 } });
  expect(items[0]).toMatchObject({ resourceId: image.id, after: { 'version 2': { trial: [{ mac }] } } });

  expect(await edit(image, { version: 2 })).toMatchObject({ version: 2, previousVersion: 1, cmdline: 'v=2' });
  expect(await versionBootedBy(other, image)).toBe('2');
  expect(await edit(image, { version: 1 })).toMatchObject({ version: 1, previousVersion: 2 });
  expect(await versionBootedBy(mac, image)).toBe('1');
  expect(await edit(image, { cmdline: 'v=3' })).toMatchObject({ version: 3, previousVersion: 1 });
});

test('pruning spares the previous version, a tried one and one that was just booted', async () => {
  const image = await add('Pruned');
  expect(await versionBootedBy(randomMac(), image)).toBe('1');
  await eventually(async () => expect((await server.api('GET /boots')).items[0]).toMatchObject({ imageId: image.id }));
  for (const version of [2, 3, 4, 5]) await edit(image, { cmdline: `v=${version}` });
  await tryOn(image, 2, [(await addMachine()).id]);
  for (let version = 6; version <= 12; version++) await addVersion(image, `v=${version}`);
  expect((await versionsOf(image)).map(({ number }) => number)).toEqual([12, 11, 10, 9, 8, 5, 4, 2, 1]);
});

test('removing what is in use names who depends on it', async () => {
  const image = await add('Needed');
  const [tester, armed] = [await addMachine('tester'), await addMachine('armed')];
  await addVersion(image, 'v=2');
  await tryOn(image, 2, [tester.id]);
  await server.api('PATCH /machines/:id', { params: armed, body: { bootOnce: image.id } });
  await expect(server.api('DELETE /images/:id', { params: image })).rejects.toThrow(/once: "armed".*trying.*"tester"/);
  await expect(removeVersion(image, 2)).rejects.toThrow(/trying version 2 .*"tester"/);
  await expect(removeVersion(image, 1)).rejects.toThrow('Make another version current');
  await tryOn(image, 2, []);
  await removeVersion(image, 2);
  expect(await versionsOf(image)).toMatchObject([{ number: 1, current: true }]);
});

test('mistakes are named, and a library bundle has no versions to choose', async () => {
  const image = await add('Mistaken');
  await expect(addVersion(image, 'v=1')).rejects.toThrow('nothing differs');
  await addVersion(image, 'v=2');
  await expect(tryOn(image, 2, ['nobody'])).rejects.toThrow(/^trialMachineIds.0: there is no machine/);
  await expect(tryOn(image, 1, [(await addMachine()).id])).rejects.toThrow('is current');
  await expect(edit(image, { version: 2 ** 40 })).rejects.toThrow('These are kept: 1, 2.');
  await expect(edit(image, { version: 2, cmdline: 'x' })).rejects.toThrow(/^version: cannot be given together/);

  const bundle = await imageNamed(server, 'Rescue');
  const refusal = { status: 409, message: expect.stringContaining('no versions to choose') };
  await expect(addVersion(bundle, 'x')).rejects.toMatchObject(refusal);
  await expect(edit(bundle, { version: 1 })).rejects.toMatchObject(refusal);
  expect(await versionsOf(bundle)).toMatchObject([{ current: true }]);
});

test('many images are switched or removed at once, all or none', async () => {
  const [free, armed, bundle] = [await add('Free'), await add('Armed'), await imageNamed(server, 'Rescue')];
  await server.api('PATCH /machines/:id', { params: await addMachine('waiting'), body: { bootOnce: armed.id } });
  const bulk = (body: ImageBulkEdit) => server.api('POST /images/bulk-edit', { body });
  const ids = [free.id, armed.id, bundle.id];
  await expect(bulk({ ids, remove: true })).rejects.toMatchObject({
    status: 409,
    problem: {
      errors: [
        { field: 'ids.1', message: expect.stringContaining('"waiting"') },
        { field: 'ids.2', message: expect.stringContaining('library folder') },
      ],
    },
  });
  await expect(bulk({ ids })).rejects.toThrow('give either set or remove');
  await expect(bulk({ ids: [free.id, 'nothing'], remove: true })).rejects.toThrow(/^ids.1: there is no image/);

  await edit(armed, { enabled: false });
  expect(await bulk({ ids, set: { enabled: false } })).toEqual({ changed: 2 });
  const { offers } = await server.api('POST /explain', { body: { mac: randomMac(), firmware: 'bios' } });
  expect(offers.map(({ name }) => name)).toEqual(expect.not.arrayContaining(['Free']));
  expect(await bulk({ ids: [free.id, free.id], remove: true })).toEqual({ changed: 1 });
  expect((await server.api('GET /audit', { query: { resourceId: free.id } })).items).toMatchObject([
    { action: 'delete' },
    { fields: ['enabled'] },
    { action: 'create' },
  ]);
});

test('a test boot is no use of an image, but a new version keeps it off the list of unused ones', async () => {
  const unused = async (notUsedSince: string) =>
    (await server.api('GET /images', { query: { q: 'Tried', notUsedSince } })).items;
  const [newest] = await versionsOf(await imageNamed(server, 'Tried'));
  expect(await unused(newest!.createdAt)).toEqual([]);
  expect(await unused('2999-01-01')).toMatchObject([{ lastUsedAt: null }]);
});
