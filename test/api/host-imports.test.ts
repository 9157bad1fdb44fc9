import { appendFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createClient, type ImportQuery } from '@bootline/contract/client';
import { beforeAll, describe, expect, it } from 'vitest';
import { bootline } from '../support/command.ts';
import { scratchFolder } from '../support/scratch.ts';
import { ADMIN_TOKEN, eventually, startServer, type TestServer } from '../support/server.ts';

// Each test carries on from the one before.

let server: TestServer;
let folder: string;
let watched: string;

const host = (name: string, number: number) =>
  `host ${name} { hardware ethernet 02:00:00:00:09:0${number}; fixed-address 203.0.113.${number}; }\n`;

beforeAll(async () => {
  folder = scratchFolder();
  watched = join(folder, 'dhcpd.conf');
  writeFileSync(watched, `${host('w1', 1)}include "more.conf";\n`);
  writeFileSync(join(folder, 'more.conf'), host('w2', 2));
  writeFileSync(join(folder, 'other.conf'), host('elsewhere', 8));
  server = await startServer({ args: ['--source', watched, '--source', join(folder, 'other.conf')] });
});

const send = (text: string, query: Partial<ImportQuery> = {}, api = server.api) =>
  api('POST /imports', { upload: new Blob([text]), query });
const find = async (q: string) => (await server.api('GET /machines', { query: { q } })).items;
const audit = async () => (await server.api('GET /audit', { query: { resource: 'machines' } })).items;
const refused = (status: number, words: RegExp) => ({ status, message: expect.stringMatching(words) });

describe('an import', () => {
  const SHEET = 'Name,MAC,IP\nlab-1,02-00-00-00-01-01,192.0.2.11\nlab-2,0200.0000.0102,\n';

  it('shows what would change, makes just that change, and then has nothing to do', async () => {
    const body = { name: 'old', macs: ['02:00:00:00:01:02'], address: '192.0.2.12', labels: ['mine'] };
    await server.api('POST /machines', { body });
    const preview = await send(SHEET, { dryRun: 'true' });
    expect(preview).toMatchObject({
      format: 'csv',
      machines: [{ name: 'lab-1', macs: ['02:00:00:00:01:01'], address: '192.0.2.11' }, { name: 'lab-2' }],
      lines: [
        { line: 2, status: 'add' },
        { line: 3, status: 'change', fields: [{ field: 'name', before: 'old', after: 'lab-2' }] },
      ],
    });
    expect(await find('lab-')).toEqual([]);

    const stale = send(SHEET.replace('lab-1', 'lab-9'), { fingerprint: preview.fingerprint });
    await expect(stale).rejects.toMatchObject(refused(409, /since the preview/));
    await send(SHEET, { fingerprint: preview.fingerprint, name: 'lab.csv' });
    expect(await find('lab-')).toMatchObject([{ name: 'lab-1' }, { ...body, name: 'lab-2' }]);
    const log = await audit();
    expect(log.slice(0, 3)).toMatchObject([
      { action: 'import', name: 'lab.csv', after: { add: 1, change: 1 } },
      { action: 'create', name: 'lab-1' },
      { action: 'update', fields: ['name'] },
    ]);
    expect((await send(SHEET)).counts).toMatchObject({ add: 0, change: 0, unchanged: 2 });
    expect(await audit()).toEqual(log);
  });

  it('imports nothing until errors and duplicates are settled', async () => {
    const text =
      'Name,MAC\nsure,02:00:00:00:02:01\ntwin-a,02:00:00:00:02:02\ntwin-b,02:00:00:00:02:02\nbad,02:00:zz\n' +
      `${'x'.repeat(201)},02:00:00:00:02:03\n`;
    await expect(send(text)).rejects.toMatchObject(refused(400, /2 errors.*1 duplicate.*line 4.*line 5/));
    await expect(send(text, { skipErrors: 'true' })).rejects.toMatchObject(refused(409, /duplicates=first/));
    expect(await find('02:00:00:00:02')).toEqual([]);
    await send(text, { skipErrors: 'true', duplicates: 'last' });
    expect((await find('02:00:00:00:02')).map(({ name }) => name).sort()).toEqual(['sure', 'twin-b']);
  });

  const SITE =
    'subnet 198.51.100.0 netmask 255.255.255.0 {\n range 198.51.100.50 198.51.100.60;\n option routers 198.51.100.1;\n filename "pxelinux.0";\n}\n';

  it('hands out no address and no image unless an administrator asks', async () => {
    const network = async () =>
      (await server.api('GET /networks')).items.find(({ cidr }) => cidr === '198.51.100.0/24');
    expect(await send(SITE)).toMatchObject({ found: { networks: 1, entitlements: 1 }, counts: { add: 0 } });
    const { token } = await server.api('POST /tokens', { body: { name: 'operator', role: 'operator' } });
    const operator = createClient({ origin: server.url, token });
    for (const query of [{ networks: 'settings' }, { entitlements: 'true' }, { installers: 'true' }] as const)
      await expect(send(SITE, query, operator)).rejects.toMatchObject(refused(403, /Only an administrator/));
    await send(SITE, { networks: 'serve', entitlements: 'true', dryRun: 'true' });
    expect(await network()).toBeUndefined();

    await send(SITE, { networks: 'settings' });
    expect(await network()).toMatchObject({ mode: 'off', router: '198.51.100.1' });
    await send(SITE, { networks: 'serve', entitlements: 'true' });
    await send(SITE.replace('100.60', '100.99'), { networks: 'settings' });
    expect(await network()).toMatchObject({ mode: 'pool', pool: { last: '198.51.100.60' } });
    expect((await server.api('GET /entitlements')).items.at(-1)).toMatchObject({
      match: { networks: [(await network())!.id] },
    });
    expect((await send(SITE, { networks: 'serve', entitlements: 'true' })).counts).toMatchObject({
      add: 0,
      change: 0,
      unchanged: 3,
    });
  });

  it('makes an installer a default only when told to, also from the command line', async () => {
    const image = await server.api('POST /images', {
      body: { name: 'Wipe', kind: 'ipxe', script: '#!ipxe\nexit\n', installer: true },
    });
    await server.api('POST /entitlements', {
      body: {
        name: 'Fresh',
        effect: 'allow',
        match: { labels: ['fresh'] },
        imageIds: [image.id],
        defaultImageId: image.id,
      },
    });
    const text = 'Name,MAC,Purpose\nlab-1,02:00:00:00:01:01,fresh\n';
    await expect(send(text, { columns: 'Purpose=labels' })).rejects.toMatchObject(
      refused(409, /1 machine would start an installer/),
    );

    const env = { BOOTLINE_URL: server.url, BOOTLINE_TOKEN: ADMIN_TOKEN };
    const run = (...more: string[]) => bootline(['import', '-', '--column', 'C=labels', ...more], { env, input: text });
    expect(await run()).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(/~ machine lab-1 \(line 2\)[^]*Wipe \(default\)/),
      stderr: expect.stringContaining('--installers'),
    });
    expect(await find('fresh')).toEqual([]);
    expect(await run('--installers')).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('0 added, 1 changed'),
    });
    expect(await find('fresh')).toMatchObject([{ name: 'lab-1' }]);
  });

  it('marks an entry that looks like an installer, once', async () => {
    const menu = 'DEFAULT a\nLABEL a\n KERNEL vmlinuz\n APPEND initrd=initrd.img inst.ks=http://192.0.2.1/ks\n';
    const query = { name: '01-02-00-00-00-03-01', format: 'pxelinux', entitlements: 'true' } as const;
    const own = 'a for 02:00:00:00:03:01';
    const image = async () => (await server.api('GET /images')).items.find(({ name }) => name === own);
    expect((await send(menu, { ...query, dryRun: 'true' })).lines).toContainEqual(
      expect.objectContaining({ status: 'warning', name: own, message: expect.stringContaining('installer') }),
    );
    await expect(send(menu, query)).rejects.toMatchObject(refused(409, /would start an installer/));
    await send(menu, { ...query, installers: 'true' });
    expect(await image()).toMatchObject({ installer: true });
    expect((await send(menu, query)).counts).toMatchObject({ add: 0, change: 0 });
    await expect(send(menu.replace('/ks', '/other'), query)).rejects.toMatchObject(refused(409, /an installer/));
    await server.api('PATCH /images/:id', { params: { id: (await image())!.id }, body: { installer: false } });
    await send(menu, query);
    expect(await image()).toMatchObject({ installer: false });

    // The menu for everybody has the same label, and leaves that machine's image and rule alone.
    const general = await send(menu.replace(/inst\.ks\S+/, 'quiet'), { ...query, name: 'default' });
    expect(general.counts).toMatchObject({ add: 2, change: 0 });
    const late = await send(menu, { ...query, name: '01-02-00-00-00-03-02', dryRun: 'true' });
    expect(late.lines.map(({ message }) => message).join()).toContain('after the rule "PXELINUX menu default"');
  });

  it("takes a record's own script only from an administrator, and exports it", async () => {
    const mac = '02:00:00:00:04:01';
    const record = `${mac}:\n  ipAddress: 192.0.2.41\n  subnetMask: 255.255.255.0\n  netboot:\n    allowPXE: true\n    ipxeScriptUrl: http://192.0.2.1/own.ipxe\n`;
    const { token } = await server.api('POST /tokens', { body: { name: 'records', role: 'operator' } });
    const operator = createClient({ origin: server.url, token });
    await expect(send(record, {}, operator)).rejects.toMatchObject(refused(403, /a script/));
    await send(record);
    const [{ id, netboot } = expect.unreachable()] = await find(mac);
    expect(netboot).toMatchObject({ scriptUrl: 'http://192.0.2.1/own.ipxe' });

    const upload = await (await server.api.download('GET /configuration')).blob();
    expect(await upload.text()).not.toContain('02:00:00:00:09:01');
    await server.api('PATCH /machines/:id', { params: { id }, body: { netboot: null } });
    await server.api('POST /configuration/apply', { upload, query: {} });
    expect(await find(mac)).toMatchObject([{ netboot }]);
    await server.api('DELETE /machines/:id', { params: { id } });
    await server.api('POST /configuration/apply', { upload, query: {} });
    expect(await find(mac)).toMatchObject([{ netboot }]);
  });

  it('logs what it overwrites in batches, when that is many machines', async () => {
    const rows = (prefix: string) =>
      `Name,MAC\n${Array.from({ length: 1001 }, (_, row) => `${prefix}${row},02:00:00:07:${`${1000 + row}`.replace(/../, '$&:')}\n`).join('')}`;
    await send(rows('a'));
    await send(rows('b'));
    expect((await audit()).slice(0, 4)).toMatchObject([
      { after: { change: 1001 } },
      { after: { machines: [{ name: { before: 'a1000', after: 'b1000' } }] } },
      { after: { machines: { length: 1000 } } },
      { after: { add: 1001 } },
    ]);
  });

  it('follows no include of an upload', async () => {
    const { machines, problems } = await send(`${host('up', 7)}include "${join(folder, 'more.conf')}";\n`, {
      dryRun: 'true',
    });
    expect([machines.map(({ name }) => name), problems]).toMatchObject([['up'], [{ line: 2 }]]);
  });
});

describe('a watched source', () => {
  const owned = async () => (await server.api('GET /machines', { query: { source: watched } })).items;
  const names = async () => (await owned()).map(({ name }) => name).sort();
  const source = async () => (await server.api('GET /sources')).items[0];

  it('owns its machines, which can still be armed', async () => {
    expect(await names()).toEqual(['w1', 'w2']);
    const params = { id: (await owned())[0]!.id };
    const other = (await find('lab-1'))[0]!;
    for (const attempt of [
      () => server.api('PATCH /machines/:id', { params, body: { name: 'mine' } }),
      () => server.api('DELETE /machines/:id', { params }),
      () => server.api('POST /machines/bulk-edit', { body: { ids: [params.id], addLabels: ['mine'] } }),
      () => server.api('POST /machines/:id/merge', { params: { id: other.id }, body: { otherId: params.id } }),
      () => send('Name,MAC\nmine,02:00:00:00:09:01\n'),
      () =>
        server.api('POST /configuration/apply', {
          upload: new Blob(['version: 1\nmachines: [{name: mine, macs: ["02:00:00:00:09:01"]}]']),
        }),
    ])
      await expect(attempt()).rejects.toThrow(`watched source ${watched}`);
    const bootOnce = (await server.api('GET /images')).items[0]!.id;
    expect(await server.api('PATCH /machines/:id', { params, body: { bootOnce } })).toMatchObject({ bootOnce });
    await server.api('PATCH /machines/:id', { params, body: { bootOnce: null } });
  });

  it('follows an edit of an included file, and a replacement by rename', async () => {
    appendFileSync(join(folder, 'more.conf'), host('w3', 3));
    await eventually(async () => expect(await names()).toEqual(['w1', 'w2', 'w3']));
    writeFileSync(`${watched}.new`, host('renamed', 1) + host('w3', 3));
    renameSync(`${watched}.new`, watched);
    await eventually(async () => expect(await names()).toEqual(['renamed', 'w3']));
    expect(await find('02:00:00:00:09:02')).toEqual([]);
  });

  it('keeps the last good state while the file is broken or missing', async () => {
    const before = await owned();
    writeFileSync(watched, `${host('renamed', 1)}host w3 { hardware ethernet`);
    await eventually(async () =>
      expect(await source()).toMatchObject({ state: 'failing', machines: 2, problems: { 0: { line: 2 } } }),
    );
    rmSync(watched);
    await eventually(async () =>
      expect((await source())?.problems).toMatchObject([{ message: 'The file is missing.' }]),
    );
    writeFileSync(watched, host('renamed', 1) + host('w3', 3));
    await eventually(async () => expect(await source()).toMatchObject({ state: 'ok', problems: [] }));
    expect(await owned()).toEqual(before);
  });

  it('is unchanged by a restart, while one that is no longer named releases its machines', async () => {
    const [before, log] = [await owned(), await audit()];
    server = await server.restart({ args: ['--source', watched] });
    const [release, ...earlier] = await audit();
    expect([await owned(), earlier]).toEqual([before, log]);
    expect(release).toMatchObject({ name: join(folder, 'other.conf'), after: { released: 1 } });
    const params = { id: (await find('elsewhere'))[0]!.id };
    const edited = await server.api('PATCH /machines/:id', { params, body: { name: 'mine' } });
    expect(edited).toMatchObject({ source: null, address: '203.0.113.8' });
  });
});
