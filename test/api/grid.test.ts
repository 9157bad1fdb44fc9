import { join } from 'node:path';
import type { GridEdit } from '@bootline/contract';
import { linuxKernel, writeBundle } from '@bootline/media/testing';
import { afterEach, beforeAll, expect, test } from 'vitest';
import { imageNamed, loopbackMac, randomMac } from '../support/loopback-mac.ts';
import { scratchFolder } from '../support/scratch.ts';
import { startServer, type TestServer } from '../support/server.ts';

let server: TestServer;
let sierra: string;
let linux: string;

const rules = async () => (await server.api('GET /entitlements')).items;
const rows = async (query = {}) => (await server.api('GET /grid', { query })).items;
const click = async (model: string, imageId: string, state: GridEdit['state']) =>
  (await server.api('PATCH /grid', { body: { model, imageId, state } })).cells.find((cell) => cell.imageId === imageId);

beforeAll(async () => {
  const library = scratchFolder();
  await writeBundle(join(library, 'Rescue.nbi'), { plist: { IsDefault: true } });
  await writeBundle(join(library, 'Sierra.nbi'), {
    plist: { Index: 2, IsDefault: false, EnabledSystemIdentifiers: ['iMac14,2'] },
  });
  server = await startServer({ library });
  sierra = (await imageNamed(server, 'Sierra')).id;
  await server.api('PATCH /images/:id', { params: { id: sierra }, body: { access: 'restricted' } });
  const kernel = (await server.api('POST /files', { query: { name: 'vmlinuz' }, upload: new Blob([linuxKernel()]) }))
    .id;
  linux = (await server.api('POST /images', { body: { name: 'Linux', kind: 'linux', kernel } })).id;
  for (const model of ['iMac14,2', 'MacPro5,1', 'Box', 'Box', 'BOX', null])
    await server.api('POST /machines', { body: { macs: [randomMac()], model } });
});

afterEach(async () => {
  for (const params of await rules()) await server.api('DELETE /entitlements/:id', { params });
});

test('a row counts its machines, and shows which images can run on them', async () => {
  const shown = (await rows()).map(({ model, machines, cells }) => [model, machines, cells.map(({ fits }) => fits)]);
  expect(shown).toEqual([
    ['Box', 3, [false, true, false]],
    ['iMac14,2', 1, [true, false, true]],
    ['MacPro5,1', 1, [true, false, false]],
  ]);
});

test('rows are paged, and found by everyday name', async () => {
  const { next } = await server.api('GET /grid', { query: { limit: 2 } });
  expect(await rows({ cursor: next })).toMatchObject([{ model: 'MacPro5,1' }]);
  expect(await rows({ q: 'late 2013' })).toMatchObject([
    { model: 'iMac14,2', modelName: expect.stringContaining('2013') },
  ]);
});

test('clicks make, change and remove one rule, which the next list obeys', async () => {
  expect(await click('iMac14,2', sierra, 'assigned')).toMatchObject({
    assigned: true,
    offered: true,
    isDefault: false,
  });
  expect(await click('iMac14,2', sierra, 'default')).toMatchObject({ assignedDefault: true, isDefault: true });
  expect((await (await loopbackMac(server)).list()).images[0]?.name).toBe('Sierra');
  await click('IMAC14,2', sierra, 'assigned');
  expect(await rules()).toMatchObject([{ match: { models: ['iMac14,2'] }, imageIds: [sierra], defaultImageId: null }]);
  expect(await click('iMac14,2', sierra, 'none')).toMatchObject({ assigned: false, offered: false });
  expect(await rules()).toEqual([]);
});

test('a model with no machine gets a row, and a cell that a deny beats names that rule', async () => {
  await server.api('POST /entitlements', { body: { name: 'No towers', effect: 'deny', match: { models: ['T*'] } } });
  expect(await click('Tower', linux, 'default')).toMatchObject({
    assigned: true,
    offered: false,
    message: 'Hidden: the rule "No towers" denies it.',
  });
  expect(await rows({ q: 'tower' })).toMatchObject([{ model: 'Tower', machines: 0 }]);
});

test('a pattern and an unknown image are refused', async () => {
  await expect(click('iMac*', sierra, 'assigned')).rejects.toThrow('model: must be one model');
  await expect(click('Box', 'nothing', 'none')).rejects.toThrow('imageId: there is no image');
});
