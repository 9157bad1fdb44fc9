import { randomUUID } from 'node:crypto';
import type { BulkEdit, Machine, MachinePatch, MachineQuery, NewEntitlement } from '@bootline/contract';
import { beforeAll, describe, expect, test } from 'vitest';
import { loopbackMac, randomMac } from '../support/loopback-mac.ts';
import { eventually, type TestServer } from '../support/server.ts';
import { startWithTwoImages } from '../support/two-image-server.ts';

const HOUR_MS = 3_600_000;

let server: TestServer;
let rescue: string;
let installer: string;

beforeAll(async () => {
  ({ server, rescue, installer } = await startWithTwoImages());
});

const add = (body: MachinePatch = {}) => server.api('POST /machines', { body: { macs: [randomMac()], ...body } });
const read = (params: Machine) => server.api('GET /machines/:id', { params });
const edit = (params: Machine, body: MachinePatch) => server.api('PATCH /machines/:id', { params, body });
const merge = (params: Machine, other: Machine) =>
  server.api('POST /machines/:id/merge', { params, body: { otherId: other.id } });
const bulk = (machines: { id: string }[], body: Omit<BulkEdit, 'ids'>) =>
  server.api('POST /machines/bulk-edit', { body: { ids: machines.map(({ id }) => id), ...body } });
const idsOf = async (query: Partial<MachineQuery>) =>
  (await server.api('GET /machines', { query })).items.map(({ id }) => id);
const auditOf = async ({ id }: Machine) =>
  (await server.api('GET /audit', { query: { limit: 1000 } })).items.filter(({ resourceId }) => resourceId === id);
const addScript = () =>
  server.api('POST /images', { body: { name: randomUUID(), kind: 'ipxe', script: '#!ipxe\nshell\n' } });
const inHours = (hours: number) => new Date(Date.now() + hours * HOUR_MS).toISOString();
const refusal = (status: number, words: string) => ({ status, message: expect.stringContaining(words) });

describe('arming', () => {
  test('lasts a day, is obeyed by the next packet, and is undone by null', async () => {
    const mac = await loopbackMac(server);
    const offered = async () => (await mac.list()).images.map(({ name }) => name);
    const earliest = inHours(24);
    const machine = await add({ macs: [mac.mac], bootOnce: installer });
    expect([earliest, machine.bootOnceExpiresAt, inHours(24)].sort()[1]).toBe(machine.bootOnceExpiresAt);
    expect(await offered()).toEqual(['Installer', 'Rescue']);
    expect(await idsOf({ only: 'armed' })).toEqual([machine.id]);
    expect(await edit(machine, { bootOnce: null })).toMatchObject({ bootOnce: null, bootOnceExpiresAt: null });
    expect(await offered()).toEqual(['Rescue']);
  });

  test('again with the same image is a later arming, and a new expiry alone is not', async () => {
    const arming = { bootOnce: rescue, bootOnceExpiresAt: inHours(1) };
    const machine = await add(arming);
    await edit(machine, arming);
    await edit(machine, { bootOnceExpiresAt: inHours(2) });
    const [extended, again, first] = (await auditOf(machine)).map(({ after }) =>
      Date.parse((after as { bootOnceArmedAt: string }).bootOnceArmedAt),
    );
    expect(again).toBeGreaterThan(first!);
    expect(extended).toBe(again);
  });

  test('is refused with the field and the reason', async () => {
    const machine = await add();
    for (const [body, words] of [
      [{ bootOnce: 'nothing' }, 'bootOnce: there is no image'],
      [{ bootOnce: rescue, bootOnceExpiresAt: inHours(-1) }, 'bootOnceExpiresAt: must be in the future'],
      [{ bootOnce: rescue, bootOnceExpiresAt: inHours(9000) }, 'bootOnceExpiresAt: must be at most a year'],
      [{ bootOnceExpiresAt: inHours(1) }, 'bootOnceExpiresAt: applies only to a machine that is armed'],
    ] as const) {
      await expect(edit(machine, body)).rejects.toMatchObject(refusal(400, words));
    }
    expect(await read(machine)).toEqual(machine);
  });

  test("is refused for an image that the machine's firmware cannot start", async () => {
    const mac = await loopbackMac(server, { architecture: 'ppc', model: 'PowerMac7,2' });
    const machine = await add({ macs: [mac.mac] });
    await mac.briefly.list();
    await eventually(async () => expect((await read(machine)).firmware).toBe('mac-ppc'));
    for (const bootOnce of [rescue, (await addScript()).id]) {
      await expect(edit(machine, { bootOnce })).rejects.toMatchObject(refusal(400, 'firmware was mac-ppc'));
    }
  });

  test('is cleared when it expires, so that its image can be deleted', async () => {
    const image = await addScript();
    const machine = await add({ bootOnce: image.id, bootOnceExpiresAt: new Date(Date.now() + 4000).toISOString() });
    await eventually(async () =>
      expect((await auditOf(machine))[0]).toMatchObject({ actor: 'system', after: { bootOnce: null } }),
    );
    expect(await read(machine)).toMatchObject({ bootOnce: null, bootOnceExpiresAt: null });
    await server.api('DELETE /images/:id', { params: image });
  });
});

test('says what each of several machines boots next, as it explains one', async () => {
  const addMac = (...labels: string[]) => add({ model: 'iMac14,2', labels });
  const [plain, ruled, denied] = [await addMac(), await addMac('fresh'), await addMac('loan')];
  const rules = [
    { name: 'Fresh', effect: 'allow', match: { labels: ['fresh'] }, imageIds: [installer], defaultImageId: installer },
    { name: 'Loans', effect: 'deny', match: { labels: ['loan'] } },
  ] satisfies NewEntitlement[];
  for (const body of rules) await server.api('POST /entitlements', { body });

  const ids = [plain.id, ruled.id, denied.id, randomUUID()];
  const { items } = await server.api('POST /explain/machines', { body: { ids } });
  expect(items).toHaveLength(3);
  for (const [machine, defaultImageId, entitlementName] of [
    [plain, rescue, null],
    [ruled, installer, 'Fresh'],
    [denied, null, null],
  ] as const) {
    const { offers, summary } = await server.api('POST /explain', { body: { mac: machine.macs[0]! } });
    expect(items).toContainEqual({
      machineId: machine.id,
      offers,
      summary,
      defaultImageId,
      entitlementName,
      outside: false,
    });
  }
});

describe('search', () => {
  test('finds a machine by part of any field, and by its everyday name', async () => {
    const traits = { serial: 'C02_ZX81', vendor: 'Tyrell', address: '192.0.2.77', model: 'MacPro5,1' };
    const machine = await add({ ...traits, labels: ['room=Observatory'], macs: [randomMac(), '02:fe:ed:fa:ce:01'] });
    expect(machine.modelName).toBe('Mac Pro (Mid 2010 or Mid 2012)');
    for (const q of ['2_zx', 'tyrell', '0.2.77', 'observ', 'FE-ED-FA', '02feedface01', 'mac pro (mid']) {
      expect(await idsOf({ q }), q).toEqual([machine.id]);
    }
    for (const q of ['C0__ZX', 'Ty%ll', '\\', "'"]) expect(await idsOf({ q }), q).toEqual([]);
    expect((await server.api('GET /models')).items).toContainEqual({
      model: 'MacPro5,1',
      modelName: machine.modelName,
      machines: 1,
    });
  });

  test('finds part of a MAC address in any spelling', async () => {
    const { id } = await add({ macs: ['02:c0:0f:fe:e7:5b'] });
    for (const q of [
      '0FFEE75B',
      'c00ffee',
      '0ffe.e75b',
      'ffe.e75b',
      '02c00f-fe',
      'c0 0f fe e7',
      '2:c0:f:fe',
      'fe-e7-5b',
    ]) {
      expect(await idsOf({ q }), q).toEqual([id]);
    }
    for (const q of ['c0.0f.fe', '0ffe.e75c']) expect(await idsOf({ q }), q).toEqual([]);
  });

  test('can be held to whole fields', async () => {
    const short = await add({ name: 'Bench-1', address: '198.51.100.1' });
    const long = await add({ name: 'Bench-10', address: '198.51.100.10' });
    for (const q of ['bench-1', '198.51.100.1']) {
      expect(await idsOf({ q }), q).toEqual([long.id, short.id]);
      expect(await idsOf({ q, exact: 'true' }), q).toEqual([short.id]);
    }
  });

  test('filters combine, and a label must be whole', async () => {
    const [named, unnamed] = [await add({ name: 'Named', labels: ['shelf'] }), await add({ labels: ['shelf'] })];
    expect(await idsOf({ label: 'shelf' })).toEqual([unnamed.id, named.id]);
    expect(await idsOf({ label: 'shelf', only: 'unnamed' })).toEqual([unnamed.id]);
    expect(await idsOf({ label: 'shelf', only: 'installed' })).toEqual([]);
    expect(await idsOf({ label: 'shel' })).toEqual([]);
  });

  test('counts the machines of each label, a page at a time', async () => {
    await add({ labels: ['shelf'] });
    const { items } = await server.api('GET /labels');
    expect(items).toContainEqual({ label: 'shelf', machines: 3 });
    const { next } = await server.api('GET /labels', { query: { limit: 1 } });
    expect((await server.api('GET /labels', { query: { cursor: next! } })).items).toEqual(items.slice(1));
  });

  test('finds those that have not been seen, counting from its adding for one that never was', async () => {
    const mac = await loopbackMac(server);
    const [seen, silent] = [await add({ labels: ['attic'], macs: [mac.mac] }), await add({ labels: ['attic'] })];
    const notSeenSince = (await add({ labels: ['attic'] })).createdAt;
    expect(await idsOf({ label: 'attic', notSeenSince })).toEqual([silent.id, seen.id]);
    await mac.list();
    await eventually(async () => expect(await idsOf({ label: 'attic', notSeenSince })).toEqual([silent.id]));
  });
});

describe('clashes', () => {
  test('machines imaged through one adapter are flagged, until it is marked as shared', async () => {
    const mac = randomMac();
    const first = await add({ macs: [mac], name: 'First', serial: 'A' });
    await expect(add({ macs: [mac], serial: 'a' })).rejects.toMatchObject(refusal(409, first.id));
    const second = await add({ macs: [mac, randomMac()], serial: 'B' });
    const machines = [{ id: first.id, name: 'First', model: null }];
    expect(second.clashes).toEqual([{ kind: 'mac', value: mac, sharedAdapter: false, machines }]);
    expect(await idsOf({ mac, only: 'clashing' })).toEqual([second.id, first.id]);
    await expect(edit(second, { serial: null })).rejects.toMatchObject(refusal(409, first.id));

    for (const spelling of [mac, mac.toUpperCase()])
      await server.api('POST /shared-adapters', { body: { mac: spelling } });
    expect((await server.api('GET /shared-adapters')).items).toEqual([{ id: mac }]);
    expect((await read(first)).clashes).toMatchObject([{ sharedAdapter: true, machines: [{ id: second.id }] }]);
    expect(await idsOf({ mac, only: 'clashing' })).toEqual([]);

    const unmark = () => server.api('DELETE /shared-adapters/:id', { params: { id: mac } });
    await unmark();
    await expect(unmark()).rejects.toMatchObject({ status: 404 });
  });

  test('boards with one UUID stay apart, and each names ten of the others', async () => {
    const uuid = randomUUID();
    for (let count = 0; count < 13; count++) await add({ uuid });
    const { items } = await server.api('GET /machines', { query: { q: uuid, only: 'clashing' } });
    expect(items).toHaveLength(13);
    for (const { id, clashes } of items) {
      expect(clashes).toMatchObject([{ kind: 'uuid', value: uuid, machines: { length: 10 } }]);
      expect(clashes[0]!.machines.map((other) => other.id)).not.toContain(id);
    }
  });
});

describe('merging', () => {
  test('moves ports, labels and boots, fills what is lacking, and audits both', async () => {
    const mac = await loopbackMac(server);
    const other = await add({ macs: [mac.mac], name: 'Other', labels: ['a', 'b'], address: '192.0.2.80' });
    await mac.list();
    await eventually(async () => expect(await mac.boots()).toMatchObject([{ machineId: other.id }]));
    await edit(other, { bootOnce: installer });
    const kept = await add({ name: 'Kept', labels: ['b', 'c'] });

    expect(await merge(kept, other)).toMatchObject({
      ...{ id: kept.id, name: 'Kept', macs: [...kept.macs, mac.mac].sort(), labels: ['b', 'c', 'a'] },
      ...{ address: '192.0.2.80', bootOnce: installer, clashes: [] },
    });
    await expect(read(other)).rejects.toMatchObject({ status: 404 });
    expect(await mac.boots()).toMatchObject([{ machineId: kept.id }]);
    expect((await auditOf(other))[0]).toMatchObject({ action: 'delete' });
    expect(await auditOf(kept)).toContainEqual(
      expect.objectContaining({ after: expect.objectContaining({ mergedFrom: other.id }) }),
    );
    expect((await mac.select(0x81000002)).machineName).toBe('Kept');
  });

  test('moves a trial', async () => {
    const [kept, other, image] = [await add(), await add(), await addScript()];
    const { number } = await server.api('POST /images/:id/versions', {
      params: image,
      body: { script: '#!ipxe\nexit\n' },
    });
    const params = { id: image.id, number };
    await server.api('PATCH /images/:id/versions/:number', { params, body: { trialMachineIds: [other.id] } });
    await merge(kept, other);
    const [newest] = (await server.api('GET /images/:id/versions', { params: image })).items;
    expect(newest?.trial).toMatchObject([{ id: kept.id }]);
  });

  test('is refused where it would have to choose', async () => {
    const first = await add({ address: '192.0.2.81', bootOnce: rescue });
    const [reserved, armed] = [await add({ address: '192.0.2.82' }), await add({ bootOnce: installer })];
    await expect(merge(first, reserved)).rejects.toMatchObject(refusal(409, '192.0.2.81 and 192.0.2.82'));
    await expect(merge(first, armed)).rejects.toMatchObject(refusal(409, 'different images once'));
    await expect(merge(first, first)).rejects.toMatchObject(refusal(400, 'otherId'));
    await expect(merge(first, { ...first, id: 'gone' })).rejects.toMatchObject(refusal(400, 'otherId'));
    expect(await Promise.all([first, reserved, armed].map(read))).toEqual([first, reserved, armed]);
  });
});

describe('bulk edits', () => {
  test('change each machine with one audit entry, and count only those that changed', async () => {
    const machines = [await add({ labels: ['old', 'kept'] }), await add({ labels: ['"new", {x}'] })];
    const labels = { addLabels: ['"new", {x}'], removeLabels: ['old'] };
    expect(await bulk(machines, { ...labels, set: { bootOnce: installer, chain: 'ipxe' } })).toEqual({ changed: 2 });
    expect(await Promise.all(machines.map(read))).toMatchObject([
      { labels: ['kept', '"new", {x}'], bootOnce: installer, chain: 'ipxe' },
      { labels: ['"new", {x}'], bootOnce: installer, chain: 'ipxe' },
    ]);
    expect(await bulk(machines, { removeLabels: ['kept'] })).toEqual({ changed: 1 });
    expect(await bulk([...machines, ...machines], { remove: true })).toEqual({ changed: 2 });
    expect((await auditOf(machines[1]!)).map(({ action }) => action)).toEqual(['delete', 'update', 'create']);
  });

  test('are all or nothing', async () => {
    const plain = await add();
    const full = await add({ labels: Array.from({ length: 200 }, (_, index) => `label-${index}`) });
    const body = { set: { bootOnce: rescue }, addLabels: ['one more'] };
    for (const [machines, change, words] of [
      [[plain, full], body, `addLabels: would give the machine with the id ${full.id}`],
      [[plain, { id: 'gone' }], body, 'ids.1: there is no machine with the id "gone"'],
      [[plain], { set: { bootOnce: 'gone' } }, 'set.bootOnce'],
      [[plain], { ...body, remove: true }, 'remove'],
      [[plain], { ...body, removeLabels: ['one more'] }, 'removeLabels'],
      [[plain], {}, 'asks for no change'],
    ] satisfies [...Parameters<typeof bulk>, string][]) {
      await expect(bulk(machines, change)).rejects.toMatchObject(refusal(400, words));
    }
    expect(await read(plain)).toEqual(plain);
  });

  test('take a thousand machines at once', { timeout: 120_000 }, async () => {
    const mac = await loopbackMac(server, { model: 'Batch1,1' });
    for (let count = 0; count < 1000; count++) await mac.list({ mac: randomMac() });
    const list = async () => (await server.api('GET /machines', { query: { model: 'Batch1,1', limit: 1000 } })).items;
    await eventually(async () => expect(await list()).toHaveLength(1000), 60_000);
    expect(await bulk(await list(), { addLabels: ['batch'], set: { bootOnce: installer } })).toEqual({ changed: 1000 });
    expect(await idsOf({ label: 'batch', only: 'armed', limit: 1000 })).toHaveLength(1000);
  });
});
