import { mkdtempSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { ApplyQuery } from '@bootline/contract';
import type { ApiError } from '@bootline/contract/client';
import { isoBytes, linuxKernel, writeBundle } from '@bootline/media/testing';
import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { parse, stringify } from 'yaml';
import { bootline } from '../support/command.ts';
import { imageNamed } from '../support/loopback-mac.ts';
import { scratchFolder } from '../support/scratch.ts';
import { ADMIN_TOKEN, startServer, type TestServer } from '../support/server.ts';
import { startWithTwoImages } from '../support/two-image-server.ts';
import { uploadFile } from '../support/uploads.ts';

const KERNEL = linuxKernel();
const ISO = isoBytes({
  'live/vmlinuz': linuxKernel({ content: 'live' }),
  'live/initrd.img': Buffer.from('live initrd'),
  'live/filesystem.squashfs': Buffer.from('root'),
});
const mac = (last: number) => `02:00:00:00:00:${last.toString(16).padStart(2, '0')}`;

let source: TestServer;
let target: TestServer;
let original: string;

const exported = async (server: TestServer) => (await server.api.download('GET /configuration')).text();
const apply = (server: TestServer, file: string | object, query: Partial<ApplyQuery> = {}) =>
  server.api('POST /configuration/apply', {
    upload: new Blob([typeof file === 'string' ? file : stringify({ version: 1, ...file })]),
    query,
  });
const refusalOf = (attempt: Promise<unknown>) =>
  attempt.then(
    () => expect.unreachable('It was applied.'),
    (error: ApiError) => error.problem,
  );
const lastAudit = async (server: TestServer) => (await server.api('GET /audit', { query: { limit: 1 } })).items[0]!.id;
const offersTo = async (server: TestServer, body: { mac: string; model?: string; firmware: 'mac' | 'bios' }) =>
  (await server.api('POST /explain', { body })).offers.map(({ name }) => name);
const cli = (server: TestServer, args: string[], input?: string) =>
  bootline(args, { env: { BOOTLINE_URL: server.url, BOOTLINE_TOKEN: ADMIN_TOKEN }, input });

beforeAll(async () => {
  const [filled, empty] = await Promise.all([startWithTwoImages(), startServer()]);
  [source, target] = [filled.server, empty];
  const { api } = source;
  const image = async (body: object) => (await api('POST /images', { body })).id;
  const rule = (name: string, effect: 'allow' | 'deny', rest: object) =>
    api('POST /entitlements', { body: { name, effect, match: {}, ...rest } });

  const pool = { first: '10.1.0.100', last: '10.1.0.200' };
  const lab = await api('POST /networks', {
    body: { cidr: '10.1.0.0/24', name: 'Lab', mode: 'pool', pool, router: '10.1.0.1', services: { bsdp: false } },
  });
  const old = await api('POST /networks', { body: { cidr: '10.2.0.0/24', mode: 'off' } });
  const linux = await image({
    ...{ name: 'Debian', kind: 'linux', installer: true, cmdline: 'url={{ answers["preseed"] }}' },
    kernel: await uploadFile(source, 'vmlinuz', KERNEL),
    initrds: [await uploadFile(source, 'initrd.gz', 'initrd')],
    answerFiles: [{ name: 'preseed', template: 'd-i hostname {{ name }}\nd-i done\n' }],
  });
  await image({ name: 'Live', source: await uploadFile(source, 'live.iso', ISO), access: 'open' });
  await image({ name: 'Menu', kind: 'ipxe', script: '#!ipxe\nshell\n' });
  const secondMenu = await image({ name: 'Menu', kind: 'ipxe', script: '#!ipxe\nexit\n', access: 'open' });
  await api('PATCH /images/:id', { params: { id: filled.rescue }, body: { name: 'First aid' } });
  await rule('Lab', 'allow', { match: { labels: ['lab'] }, imageIds: [linux], defaultImageId: linux });
  await rule('Not here', 'deny', { match: { models: ['iMac*'] }, imageIds: [filled.rescue] });
  await rule('Not here', 'deny', { match: { networks: [lab.id] }, imageIds: [secondMenu] });
  await rule('Old site', 'allow', { match: { networks: [old.id] }, imageIds: [filled.installer] });
  await api('DELETE /networks/:id', { params: { id: old.id } });

  await api('POST /shared-adapters', { body: { mac: mac(9) } });
  const bmc = { url: 'https://bmc.example.org', username: 'root', password: 'hunter2-secret' };
  for (const body of [
    { name: 'one', macs: [mac(1)], address: '10.1.0.11', labels: ['lab', '1.10'], bmc, bootOnce: linux },
    { name: 'two', macs: [mac(3), mac(2)], address: '10.1.0.12', dhcp: { mtu: 1400, hostName: 'two' } },
    { name: 'two', macs: [mac(4)], serial: '007' },
    { macs: [mac(9)], model: 'MacBookAir7,2' },
    { macs: [mac(9)], model: 'MacBookPro11,1' },
  ])
    await api('POST /machines', { body });
  original = await exported(source);
}, 120_000);

test('an export holds no id, secret or state, and applying it where it came from changes nothing', async () => {
  expect(original).not.toMatch(/hunter2|bmc|bootOnce|lastSeen|\w{8}-\w{4}-7\w{3}-/);
  expect(parse(original).entitlements).toEqual([
    { name: 'Lab', effect: 'allow', match: { labels: ['lab'] }, images: ['Debian'], default: 'Debian' },
    { name: 'Not here', effect: 'deny', match: { models: ['iMac*'] }, images: ['First aid'] },
    { name: 'Not here', effect: 'deny', match: { networks: ['10.1.0.0/24'] }, images: ['Menu (2)'] },
    { name: 'Old site', effect: 'allow', match: { networks: ['removed'] }, images: ['Installer'] },
  ]);
  const audited = await lastAudit(source);
  expect(await apply(source, original, { prune: 'true' })).toMatchObject({ changes: [], kept: [], warnings: [] });
  expect(await lastAudit(source)).toBe(audited);
});

test('export, apply to an empty server, export again: the same text', async () => {
  const file = join(scratchFolder(), 'site.yaml');
  expect(await cli(source, ['export', file])).toMatchObject({ status: 0, stdout: '' });
  expect(readFileSync(file, 'utf8')).toBe(original);
  const applied = await cli(target, ['apply', file]);
  expect(applied).toMatchObject({ status: 0, stderr: '' });
  expect(applied.stdout).toMatch(
    /\+ network 10.1.0.0\/24 \(line \d+\)\n +name: Lab[^]*lacks vmlinuz[^]*Applied 17 changes/,
  );
  expect((await cli(target, ['export'])).stdout).toBe(original);

  const audited = await lastAudit(target);
  expect((await apply(target, original)).changes).toEqual([]);
  expect(await lastAudit(target)).toBe(audited);
}, 60_000);

test('an image without its files is never offered, and its rules hold as soon as they arrive', async () => {
  const pc = { mac: mac(1), firmware: 'bios' } as const;
  expect(await offersTo(target, pc)).not.toContain('Debian');
  expect((await imageNamed(target, 'Debian')).problems).toMatchObject([{ severity: 'error' }]);

  const folder = join(mkdtempSync(join(target.library, '.')), 'Rescue.nbi');
  await writeBundle(folder, { plist: { IsDefault: true } });
  renameSync(folder, join(target.library, 'Rescue.nbi'));
  await target.api('POST /library/scan');
  expect(await offersTo(target, { mac: mac(50), firmware: 'mac', model: 'Macmini6,2' })).toEqual(['First aid']);
  expect(await offersTo(target, { mac: mac(50), firmware: 'mac', model: 'iMac14,2' })).toEqual([]);

  await uploadFile(target, 'named-otherwise', KERNEL);
  await uploadFile(target, 'initrd.gz', 'initrd');
  const awaited = await imageNamed(target, 'Live');
  const live = await target.api('POST /images', {
    body: { name: 'Live', source: await uploadFile(target, 'x.iso', ISO) },
  });
  expect(live).toMatchObject({ id: awaited.id, enabled: false, problems: [] });
  const { impact } = await apply(target, original, { dryRun: 'true' });
  expect(impact!.machines[0]).toMatchObject({ name: 'one', installerBecomesDefault: true });
  await apply(target, original);
  expect(await offersTo(target, pc)).toEqual(expect.arrayContaining(['Debian', 'Live']));
  expect(await exported(target)).toBe(original);
});

test('one file swaps reservations, reorders rules and renames, and keeps what it does not speak of', async () => {
  const file = parse(original);
  const [one, two] = file.machines;
  [one.address, two.address] = [two.address, one.address];
  one.name = 'first';
  file.entitlements.unshift({ ...file.entitlements.pop(), name: 'Former site', was: 'Old site' });
  file.images.find(({ name }: { name: string }) => name === 'Live').cmdline += ' quiet';
  const { changes } = await apply(source, file);
  expect(changes.map(({ action, name, fields }) => `${action} ${name}: ${fields.map(({ field }) => field)}`)).toEqual([
    'change Live: cmdline',
    'change Former site: name,place',
    'change first: name,address',
    'change two: address',
  ]);
  expect((await source.api('GET /machines', { query: { mac: mac(1) } })).items).toMatchObject([
    { name: 'first', address: '10.1.0.12', bmc: { username: 'root' }, bootOnce: expect.any(String) },
  ]);
  expect((await source.api('GET /entitlements')).items[0]!.name).toBe('Former site');
  expect((await apply(source, file)).changes).toEqual([]);
  await apply(source, original, { prune: 'true' });
  expect(await exported(source)).toBe(original);
});

test('nothing is removed without pruning, and then only in the sections that are given', async () => {
  const { changes, kept, warnings } = await apply(source, { entitlements: [] });
  expect([changes, kept]).toMatchObject([[], [{ section: 'entitlements', count: 4 }]]);
  expect(warnings).toEqual([expect.stringContaining('"Lab", "Old site"')]);
  const pruned = await apply(source, { networks: [], images: [] }, { prune: 'true', dryRun: 'true' });
  expect(pruned.changes).toMatchObject([{ action: 'remove', name: '10.1.0.0/24' }]);
  expect(pruned.kept.map(({ section }) => section)).toEqual(['networks', 'images']);
  expect(await exported(source)).toBe(original);
});

test('the impact covers a machine that the file adds', async () => {
  const file = stringify({ version: 1, machines: [{ name: 'new', macs: [mac(60)], labels: ['lab'] }] });
  const { stdout } = await cli(source, ['apply', '-', '--dry-run', '--json'], file);
  expect(JSON.parse(stdout)).toMatchObject({
    dryRun: true,
    impact: { installerDefaults: 1, machines: [{ name: 'new' }] },
  });
  expect(await exported(source)).toBe(original);
});

test('a machine does not take over the record of another that used the same adapter', async () => {
  const armed = { name: 'one', macs: [mac(1), mac(70)] };
  await apply(source, { sharedAdapters: [mac(70)], machines: [{ ...armed, serial: 'A1' }] });
  const planFor = async (machine: object) =>
    (await apply(source, { machines: [machine] }, { dryRun: 'true' })).changes.map(({ action }) => action);
  expect(await planFor({ name: 'stranger', macs: [mac(70), mac(71)] })).toEqual(['add']);
  expect(await planFor({ name: 'one', macs: [mac(70), mac(71)] })).toEqual(['change']);
  expect(await planFor({ name: 'renamed', macs: [mac(70)], serial: 'A1' })).toEqual(['change']);
  const file = parse(original);
  file.machines[0].serial = null;
  await apply(source, file, { prune: 'true' });
  expect(await exported(source)).toBe(original);
});

test('what was not shown is not applied', async () => {
  const file = { machines: [{ macs: [mac(61)] }] };
  const { fingerprint } = await apply(source, file, { dryRun: 'true' });
  const { id } = await source.api('POST /machines', { body: { macs: [mac(62)] } });
  expect(await refusalOf(apply(source, file, { fingerprint }))).toMatchObject({ status: 409 });
  await source.api('DELETE /machines/:id', { params: { id } });
  expect(await exported(source)).toBe(original);
});

test('every error is reported at once with its line, and nothing is applied', async () => {
  const text = `version: 1
networks:
  - cidr: 10.3.0.0/24
  - cidr: 10.1.0.128/25
  - cidr: 10.3.0.0/24
  - { cidr: 10.4.0.0/24, mode: sometimes, router: 10.4.0.1 }
images:
  - { name: Debian, kind: linux, kernel: { path: k, sha256: ${'0'.repeat(64)} } }
  - { name: Script, kind: ipxe, script: shell }
entitlements:
  - name: Typo
    effect: deny
    match: { model: [x] }
    images: [Script, Debain]
machines:
  - macs: [nonsense]
  - { macs: ["${mac(70)}"], address: 10.1.0.11 }
  - { macs: ["${mac(70)}"] }
  - { macs: ["${mac(71)}"], address: 10.4.0.1 }
  - { macs: ["${mac(9)}"] }
`;
  const { status, errors } = await refusalOf(apply(source, text));
  expect([status, ...errors!.map(({ line, field }) => `${line} ${field}`)]).toEqual([
    ...[
      400,
      '4 networks.1.cidr',
      '5 networks.2.cidr',
      '6 networks.3.mode',
      '6 networks.3.router',
      '8 images.0.kernel',
      '9 images.1.script',
    ],
    ...['13 entitlements.0.match.model', '14 entitlements.0.images.1', '16 machines.0.macs.0', '17 machines.1.address'],
    ...['18 machines.2.macs', '19 machines.3.address', '20 machines.4.macs'],
  ]);
  const file = join(scratchFolder(), 'bad.yaml');
  writeFileSync(file, text);
  const refused = await cli(source, ['apply', file, '--json']);
  expect([refused.status, JSON.parse(refused.stdout).errors]).toEqual([1, errors]);
  expect(refused.stderr).toContain(`${file}:14: entitlements.0.images.1: there is no image "Debain"`);
  expect(await refusalOf(apply(source, '#'.repeat(16 * 2 ** 20 + 1)))).toMatchObject({ status: 413 });
  expect(await exported(source)).toBe(original);
});

test('two servers with different pasts hold any generated configuration as the same text', async () => {
  const text = fc.constantFrom('a', 'A', 'no', '1.10', 'null', 'é: #x', '*', '- y');
  const texts = fc.uniqueArray(text, { minLength: 1, maxLength: 3 });
  const host = fc.integer({ min: 2, max: 9 });
  const machine = fc.record({ host, name: text, labels: texts, reserved: fc.boolean() }, { requiredKeys: ['host'] });
  const rule = fc.record({
    name: text,
    effect: fc.constantFrom('allow', 'deny'),
    match: fc.record({ labels: texts, models: texts }, { requiredKeys: [] }),
    images: fc.subarray(['Debian', 'Installer', 'Menu', 'Menu (2)'], { minLength: 1 }),
  });
  const fleet = fc.uniqueArray(machine, { selector: (each) => each.host });
  await fc.assert(
    fc.asyncProperty(fleet, fc.array(rule, { maxLength: 5 }), async (hosts, entitlements) => {
      const machines = hosts.map(({ host, reserved, ...rest }, index) => ({
        ...{ ...rest, macs: [mac(100 + host)] },
        ...(reserved && { address: `10.1.0.${index + 20}` }),
      }));
      await apply(source, { machines, entitlements }, { prune: 'true' });
      const first = await exported(source);
      expect(parse(first).entitlements).toEqual(entitlements);
      expect(new Set(parse(first).machines)).toEqual(new Set(machines));
      await apply(target, { machines: [], entitlements: [] }, { prune: 'true' });
      await apply(target, first);
      expect(await exported(target)).toBe(first);
      expect((await apply(source, first, { prune: 'true' })).changes).toEqual([]);
    }),
    { seed: 6, numRuns: 6, endOnFailure: true },
  );
}, 60_000);
