import { join } from 'node:path';
import type { Boot, BootFilter, Image } from '@bootline/contract/client';
import { writeBundle } from '@bootline/media/testing';
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { beforeAll, expect, it } from 'vitest';
import { seededId, seedHistory } from '../support/history-seed.ts';
import { withDatabase } from '../support/with-database.ts';
import { loopbackMac } from '../support/loopback-mac.ts';
import { scratchFolder } from '../support/scratch.ts';
import { eventually, startServer, type TestServer } from '../support/server.ts';

// More than a search looks through before it turns to the indexes.
const BOOTS = 3000;
const DAY_MS = 86_400_000;
const daysAgo = (days: number) => new Date(Date.now() - days * DAY_MS).toISOString();

let server: TestServer;
let all: Boot[];
let script: Image;

const exported = async (query: BootFilter = {}) =>
  (await (await server.api.download('GET /boots/export', { query: { ...query, format: 'json' } })).json()) as Boot[];
const idsOf = (boots: Boot[]) => boots.map(({ id }) => id);

beforeAll(async () => {
  const library = scratchFolder();
  await writeBundle(join(library, 'Rescue.nbi'), { plist: { Index: 1, IsDefault: true } });
  server = await startServer({ library });
  script = await server.api('POST /images', { body: { name: 'Script', kind: 'ipxe', script: '#!ipxe\nexit' } });
  await server.stop();
  await withDatabase(server, async (prisma) => {
    await seedHistory(prisma, BOOTS, 60);
    // Ties in time, which paging must neither repeat nor skip. It also moves boots between the hours' sums.
    await prisma.$executeRaw`
      UPDATE boots SET started_at = date_trunc('day', started_at) WHERE started_at < now() - interval '70 days'`;
    await prisma.$executeRaw`UPDATE boots SET last_event_at = now() WHERE id = '0000000000000000'`;
    await prisma.boot.update({ where: { id: '0000000000000001' }, data: { imageId: script.id, imageVersion: 7 } });
    const old = { at: daysAgo(89), lastAt: daysAgo(89), count: 1 };
    const bootIds = ['0000000000000000', '0000000000000001', '0000000000000001-orphan'];
    await prisma.bootEvent.createMany({
      data: bootIds.map((bootId) => ({ ...old, id: bootId, bootId, revision: 1, detail: {} })),
    });
    await prisma.bootPacket.createMany({ data: bootIds.map((bootId) => ({ ...old, id: bootId, bootId })) });
  });
  server = await server.restart();
  all = await exported();
}, 120_000);

function matches(boot: Boot, { q, cause, since, until, ...equal }: BootFilter) {
  const texts = [boot.mac, boot.address, boot.model, boot.imageName, boot.machineName];
  return (
    Object.entries(equal).every(([name, value]) => boot[name as keyof Boot] === value) &&
    (!q || texts.some((text) => text?.toLowerCase().includes(q.toLowerCase()))) &&
    (!cause || boot.cause?.code === cause) &&
    (!since || boot.startedAt >= since) &&
    (!until || boot.startedAt < until)
  );
}

it('exports every boot once, newest first', () => {
  expect(new Set(idsOf(all)).size).toBe(BOOTS);
  const keys = all.map(({ startedAt, id }) => startedAt + id);
  expect(keys).toEqual(keys.toSorted().reverse());
});

it('pages through any mix of filters as a plain scan would', async () => {
  const some = <Name extends keyof Boot>(name: Name) => fc.constantFrom(...all.flatMap((boot) => boot[name] ?? []));
  const one = fc.oneof(
    ...(['mac', 'machineId', 'model', 'imageId', 'networkId', 'state'] as const).map((name) =>
      some(name).map((value) => ({ [name]: value })),
    ),
    fc.record({ cause: fc.constantFrom('tftp-no-ack', 'not-entitled', 'absent') }),
    fc.record({ q: fc.constantFrom('IMAC', 'retired', 'plex 1', '10.0.0.5', ':00:3', 'esk') }),
    fc.record({ since: some('startedAt') }),
    fc.record({ until: some('startedAt') }),
  );
  const filters = fc
    .array(one, { minLength: 1, maxLength: 3 })
    .map((parts): BootFilter => Object.assign({}, ...parts))
    .filter(({ since = '', until = '9' }) => since <= until);
  await fc.assert(
    fc.asyncProperty(filters, async (filter) => {
      const first = await server.api('GET /boots', { query: { ...filter, limit: 7 } });
      const second =
        first.next && (await server.api('GET /boots', { query: { ...filter, limit: 7, cursor: first.next } }));
      const expected = all.filter((boot) => matches(boot, filter)).slice(0, 14);
      expect(idsOf([...first.items, ...(second ? second.items : [])])).toEqual(idsOf(expected));
    }),
    { seed: 5, numRuns: 40, endOnFailure: true },
  );
});

it.each(['Retired 1', 'esk-59', '10.0.0.58', ':00:3a', 'optiplex 1'])('finds all of %s, however old', async (q) => {
  const expected = all.filter((boot) => matches(boot, { q }));
  expect(expected.length).toBeGreaterThan(0);
  expect(idsOf(await exported({ q }))).toEqual(idsOf(expected));
});

it('takes a MAC address in any spelling, a time in any zone, and wildcards as text', async () => {
  expect(await exported({ q: '0200.0000.003A' })).toEqual(all.filter(({ mac }) => mac === '02:00:00:00:00:3a'));
  const day = daysAgo(3).slice(0, 10);
  const expected = all.filter(({ startedAt }) => startedAt >= day);
  for (const since of [day, `${day}T05:45:00+05:45`]) expect(await exported({ since })).toEqual(expected);
  for (const q of ['%', '_', '\\', "'"]) expect(await exported({ q })).toEqual([]);
});

it.each([
  [{ since: 'yesterday' }, /since.*such as 2026-03-01/],
  [{ until: '0000-01-01' }, /until.*years 1970/],
  [{ since: '2026-03-02', until: '2026-03-01' }, /until.*earlier than "since"/],
  [{ format: 'xlsx' }, /format.*csv/],
  [{ image: 'x' }, /image.*not a known field/],
])('refuses to export %j', async (query, message) => {
  await expect(server.api.download('GET /boots/export', { query: query as BootFilter })).rejects.toThrow(message);
});

async function expectStatisticsOf(boots: Boot[], days: number) {
  const { since, hours, models, images } = await server.api('GET /boots/statistics', { query: { days } });
  const within = boots.filter(({ startedAt }) => startedAt >= since);
  const expected: Record<string, number> = {};
  for (const { startedAt, state } of within) {
    const key = `${startedAt.slice(0, 13)} ${state}`;
    expected[key] = (expected[key] ?? 0) + 1;
  }
  const counted = hours.flatMap(({ at, boots }) =>
    Object.entries(boots).flatMap(([state, count]) => (count ? [[`${at.slice(0, 13)} ${state}`, count]] : [])),
  );
  expect(Object.fromEntries(counted)).toEqual(expected);
  return { models, images, within };
}

it.each([1, 30])('counts and times the boots of %i days', async (days) => {
  const { models, images, within } = await expectStatisticsOf(all, days);
  const timeOf = (filter: BootFilter) => {
    const own = within.filter((boot) => !boot.cause && matches(boot, filter));
    const sum = own.reduce((total, boot) => total + Date.parse(boot.lastEventAt) - Date.parse(boot.startedAt), 0);
    return { boots: own.length, meanMilliseconds: Math.round(sum / own.length) };
  };
  expect(Math.min(models.length, images.length)).toBeGreaterThan(5);
  for (const { model, ...time } of models) expect(time).toEqual(timeOf({ model }));
  for (const { imageId, imageName, ...time } of images) {
    expect(time).toEqual(timeOf({ imageId }));
    expect(imageName).toBe(all.find((boot) => boot.imageId === imageId)?.imageName);
  }
});

it("groups the last day's failures by cause and network", async () => {
  const { since, groups } = await server.api('GET /boots/failures');
  const failed = all.filter(({ cause, startedAt }) => cause && startedAt >= since);
  expect(groups.reduce((sum, { boots }) => sum + boots, 0)).toBe(failed.length);
  for (const { cause, networkId, ...group } of groups) {
    const own = failed.filter((boot) => matches(boot, { cause, networkId: networkId! }));
    const machines = new Set(own.map(({ machineId }) => machineId)).size;
    expect(group).toEqual({
      networkName: `lab-${parseInt(networkId!.slice(8))}`,
      machines,
      boots: own.length,
      latest: own[0],
    });
  }
  expect(groups[0]!.machines).toBeGreaterThan(1);
  const { lastDay } = await server.api('GET /overview');
  expect(lastDay.stalled + lastDay.refused).toBe(failed.length);
});

it('writes CSV in which no cell is a formula', async () => {
  const params = { id: seededId('machine', 59) };
  for (const [name, cell] of [
    ['=1+1', "'=1+1"],
    ['@SUM(A1),"é"', '\'@SUM(A1),"é"'],
    ['a;-2+3', "a;'-2+3"],
  ]) {
    await server.api('PATCH /machines/:id', { params, body: { name } });
    const response = await server.api.download('GET /boots/export', { query: { machineId: params.id } });
    expect(response.headers.get('content-disposition')).toMatch(/^attachment; filename="boots-[\d-]+\.csv"$/);
    const rows = parse(Buffer.from(await response.arrayBuffer()), { bom: true, columns: true });
    const own = all.filter(({ machineId }) => machineId === params.id);
    expect(rows).toMatchObject(own.map(({ id, state }) => ({ id, state, machineName: cell, test: 'false' })));
  }
});

it.each([0, 1.5, 36_501, '30'])('refuses to keep boots for %j days', async (days) => {
  const body = { bootRetentionDays: days as number };
  await expect(server.api('PATCH /settings', { body })).rejects.toThrow(/bootRetentionDays.*1 to 36500, or null/);
});

it('deletes what is older than the retention period, and nothing else', async () => {
  const mac = await loopbackMac(server);
  await mac.select();
  await mac.bootIn('active');
  expect(await server.api('GET /settings')).toMatchObject({ bootRetentionDays: 90 });
  await server.api('PATCH /settings', { body: { bootRetentionDays: null } });
  expect(await server.api('PATCH /settings', { body: {} })).toMatchObject({ bootRetentionDays: null });

  await server.api('PATCH /settings', { body: { bootRetentionDays: 75 } });
  expect((await server.api('GET /audit')).items[0]).toMatchObject({
    resource: 'settings',
    after: { bootRetentionDays: 75 },
  });
  const cutoff = daysAgo(75);
  await eventually(() => expect(server.output()).toMatch(/Deleted \d+ boots/));
  const left = await exported();
  expect(idsOf(left.slice(1))).toEqual(idsOf(all.filter(({ lastEventAt }) => lastEventAt >= cutoff)));
  expect(left.at(-1)!.id).toBe('0000000000000000');
  await expectStatisticsOf(left, 90);
  // A deleted boot's grant may still name version 7, which must not come to mean other files.
  const added = await server.api('POST /images/:id/versions', { params: script, body: { script: '#!ipxe\nshell' } });
  expect(added.number).toBe(8);

  await server.stop();
  await withDatabase(server, async (prisma) => {
    const old = { where: { at: { lt: cutoff } }, select: { bootId: true } };
    expect(await prisma.bootEvent.findMany(old)).toEqual([{ bootId: '0000000000000000' }]);
    expect(await prisma.bootPacket.count({ where: { bootId: { startsWith: '0000000000000001' } } })).toBe(0);
    expect(await prisma.bootTerm.count({ where: { boots: { lte: 0 } } })).toBe(0);
    expect(await prisma.selection.count()).toBe(1);
  });
});
