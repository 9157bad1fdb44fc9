import { createHash } from 'node:crypto';
import type { AuditEntry, AuditFilter } from '@bootline/contract';
import { beforeAll, describe, expect, test } from 'vitest';
import { bootline } from '../support/command.ts';
import { withDatabase } from '../support/with-database.ts';
import { loopbackMac, randomMac } from '../support/loopback-mac.ts';
import { ADMIN_TOKEN, eventually, type TestServer } from '../support/server.ts';
import { startWithTwoImages } from '../support/two-image-server.ts';
import { appendEntries } from '../../apps/server/src/audit/append.ts';
import { verifyChain } from '../../apps/server/src/audit/verify.ts';

let server: TestServer;
let rescue: string;
let installer: string;
beforeAll(async () => void ({ server, rescue, installer } = await startWithTwoImages()));

const audit = async (query: AuditFilter & { limit?: number } = {}) => (await server.api('GET /audit', { query })).items;
const addMachine = (body: object = {}) => server.api('POST /machines', { body: { macs: [randomMac()], ...body } });
const ask = (path: string, token?: string, init: RequestInit = {}) =>
  fetch(`${server.url}/api/v1${path}`, { ...init, headers: token ? { authorization: `Bearer ${token}` } : {} });
const verify = (...more: string[]) =>
  bootline(['audit', 'verify', '--url', server.url, '--token', ADMIN_TOKEN, ...more]);

test('an entry says who, from where and what, by the names of the time', async () => {
  const machine = await addMachine({ name: 'Küche-7' });
  await server.api('PATCH /machines/:id', { params: machine, body: { bootOnce: installer } });
  const [entry] = await audit({ resourceId: machine.id });
  expect(entry).toMatchObject({
    ...{ actor: 'BOOTLINE_ADMIN_TOKEN', address: '127.0.0.1', action: 'update', name: 'Küche-7' },
    ...{ before: { bootOnce: null }, after: { bootOnce: installer }, names: { [installer]: 'Installer' } },
  });
  expect(entry!.fields).toContain('bootOnce');
  expect(await server.api('GET /audit/:id', { params: entry! })).toEqual(entry);

  const found = async (filter: AuditFilter) => (await audit(filter)).filter((e) => e.resourceId === machine.id).length;
  for (const q of ['küch', 'Küche-7', machine.macs[0]!, machine.id]) expect(await found({ q }), q).toBe(2);
  for (const q of ['Küche-8', '7-Küche', "'\\:*&!(", 'bootOnce']) expect(await found({ q }), q).toBe(0);
  expect(await found({ q: 'küche installer' })).toBe(1);
  expect(await found({ action: 'create', resource: 'machines', actor: 'BOOTLINE_ADMIN_TOKEN' })).toBe(1);
  expect(await found({ actor: 'system' })).toBe(0);
  expect((await audit({ since: entry!.at })).map(({ id }) => id)).toContain(entry!.id);
  expect((await audit({ until: entry!.at })).map(({ id }) => id)).not.toContain(entry!.id);
});

test('what writes no served row is audited too, and what only reads is not', async () => {
  await server.api('POST /library/scan');
  await server.api('POST /test-boots', { body: {} });
  await server.api('POST /explain', { body: { mac: randomMac() } });
  const mine = await audit({ actor: 'BOOTLINE_ADMIN_TOKEN', limit: 2 });
  expect(mine).toMatchObject([{ action: 'test', resource: 'boots' }, { action: 'scan' }]);
});

test('secrets reach no entry or export, but their change shows', async () => {
  const script = (password: string) => `#!ipxe\nset password ${password}\nexit`;
  const image = await server.api('POST /images', { body: { name: 'Menu', kind: 'ipxe', script: script('hunter2') } });
  await server.api('PATCH /images/:id', { params: image, body: { script: script('hunter3') } });
  expect((await audit({ resourceId: image.id }))[0]).toMatchObject({
    before: { script: '[hidden]' },
    after: { script: '[hidden, changed]' },
  });
  const csv = await (await ask('/audit/export', ADMIN_TOKEN)).text();
  expect(csv).toContain('Menu');
  expect(csv).not.toContain('hunter');
});

test("a token's entries name it and its maker, and a viewer sees changes but not addresses or refusals", async () => {
  const { token, id } = await server.api('POST /tokens', { body: { name: 'wall', role: 'viewer' } });
  const machine = await addMachine();
  expect((await ask(`/machines/${machine.id}`, token, { method: 'DELETE' })).status).toBe(403);
  expect((await audit({ action: 'refused' }))[0]).toMatchObject({
    ...{ actor: 'BOOTLINE_ADMIN_TOKEN', tokenId: id, tokenName: 'wall', resourceId: machine.id },
    after: { route: 'DELETE /machines/:id', status: 403 },
  });
  const seen = (await (await ask(`/changes?resource=machines&resourceId=${machine.id}`, token)).json()) as {
    items: object[];
  };
  expect(seen.items).toMatchObject([{ action: 'create' }]);
  expect(seen.items[0]).not.toHaveProperty('address');
  expect((await ask('/changes?resource=users', token)).status).toBe(400);
  expect(JSON.stringify(await audit())).not.toContain(token);
});

test('a boot links to the change that gave it its image, whatever is edited later', async () => {
  const boot = async (prepare: (id: string) => Promise<unknown>) => {
    const mac = await loopbackMac(server);
    const machine = await addMachine({ macs: [mac.mac] });
    await prepare(machine.id);
    await mac.select((await mac.list()).defaultImageId);
    const { id } = await eventually(async () => {
      const [newest] = await mac.boots();
      expect(newest?.imageId).toBeTruthy();
      return newest!;
    });
    return { machine, read: () => server.api('GET /boots/:id', { params: { id } }) };
  };
  const patch = (id: string, body: object) => server.api('PATCH /machines/:id', { params: { id }, body });
  const body = { name: 'Lab', effect: 'allow' as const, match: { labels: ['lab'] } };
  const rule = await server.api('POST /entitlements', { body: { ...body, imageIds: [rescue] } });
  const editRule = (body: object) => server.api('PATCH /entitlements/:id', { params: rule, body });

  const open = await boot(async () => undefined);
  const once = await boot((id) => patch(id, { bootOnce: installer }));
  const byRule = await boot(async (id) => {
    await patch(id, { labels: ['lab'] });
    await editRule({ imageIds: [installer], defaultImageId: installer });
    await editRule({ name: 'Laboratory' });
  });
  const byLabel = await boot(async (id) => {
    await patch(id, { labels: ['lab'] });
    await patch(id, { labels: ['lab', 'other'] });
  });
  await editRule({ match: { labels: ['elsewhere'] } });
  await server.api('DELETE /entitlements/:id', { params: rule });
  await patch(once.machine.id, { bootOnce: rescue });

  expect((await open.read()).change).toMatchObject({ action: 'create', resourceId: rescue });
  expect((await once.read()).change).toMatchObject({ resourceId: once.machine.id, after: { bootOnce: installer } });
  expect((await byRule.read()).change).toMatchObject({ action: 'update', resourceId: rule.id, name: 'Lab' });
  expect((await byLabel.read()).change).toMatchObject({ resourceId: byLabel.machine.id, after: { labels: ['lab'] } });
});

describe('the chain', () => {
  let head: string;

  test('holds under changes made at once, and can be checked from an export alone', async () => {
    await Promise.all(Array.from({ length: 10 }, () => addMachine()));
    const entries = (await (await ask('/audit/export?format=json', ADMIN_TOKEN)).json()) as AuditEntry[];
    const sorted = (_key: string, value: unknown) =>
      value && typeof value === 'object' && !Array.isArray(value)
        ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
        : value;
    head = '';
    for (const { hash, ...entry } of entries.toReversed()) {
      head = createHash('sha256')
        .update(head + JSON.stringify(entry, sorted))
        .digest('hex');
      expect(hash).toBe(head);
    }
    await addMachine();
    const { status, stdout } = await verify('--head', head);
    expect(stdout).toContain(`entry ${entries[0]!.id}`);
    expect(stdout).toContain((await audit())[0]!.hash);
    expect(status).toBe(0);
  });

  test('takes a few rows and a counter for repeated refusals, and none for a caller with no credential', async () => {
    await ask('/machines');
    for (let count = 0; count < 30; count++) await ask('/images', `wrong-${count}`);
    const entries = await audit({ actor: 'unknown' });
    expect(entries).toMatchObject(Array(3).fill({ action: 'refused', after: { route: 'GET /images', status: 401 } }));
    await server.stop();
    const last = await withDatabase(server, (db) => db.auditEntry.findFirst({ orderBy: { id: 'desc' } }));
    expect(last).toMatchObject({ action: 'refused', address: '127.0.0.1', after: { count: 27 } });
  });

  test('is guarded by the database, and shows each kind of tampering', async () => {
    await withDatabase(server, async (prisma) => {
      const odd = { text: 'a\0b\ud800\\u0000😀', numbers: [1e21, 0.1, -0, 5e-7], 10: 1, 9: 2, at: new Date(0) };
      const drafts = Array(600).fill({ action: 'call', resource: 'api', name: 'x\0', details: odd });
      const append = () => prisma.$transaction((db) => appendEntries(db, { name: 'system' }, drafts));
      await Promise.all([append(), append()]);
      const sound = await verifyChain(prisma, head);
      expect(sound).toMatchObject({ intact: true, entries: await prisma.auditEntry.count() });

      for (const sql of [
        "UPDATE audit_entries SET actor = 'x'",
        'DELETE FROM audit_entries',
        'TRUNCATE audit_entries',
      ]) {
        await expect(prisma.$executeRawUnsafe(sql)).rejects.toThrow('append-only');
      }
      await prisma.$executeRawUnsafe('ALTER TABLE audit_entries DISABLE TRIGGER audit_append_only');
      // Each is earlier in the log than the last, so each is the first fault in its turn.
      for (const [sql, kind, entryId] of [
        ['DELETE FROM audit_entries WHERE id > 200', 'head-missing', null],
        ['DELETE FROM audit_entries WHERE id = 9', 'missing', '9'],
        ["UPDATE audit_entries SET at = at - interval '1 ms' WHERE id = 8", 'altered', '8'],
        [`UPDATE audit_entries SET after = after || '{"x": 1}' WHERE id = 4`, 'altered', '4'],
        ["UPDATE audit_entries SET actor = 'someone' WHERE id = 3", 'altered', '3'],
      ] as const) {
        await prisma.$executeRawUnsafe(sql);
        expect(await verifyChain(prisma, sound.head!), sql).toMatchObject({ intact: false, fault: { kind, entryId } });
      }
    });
    server = await server.restart();
    expect(await verify()).toMatchObject({ status: 1, stderr: expect.stringContaining('Entry 3 does not fit') });
  });
});
