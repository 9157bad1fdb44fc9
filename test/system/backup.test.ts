import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { DatabaseDump, DatabaseLoad, openDatabase, readMigrations } from '@bootline/database';
import { beforeAll, expect, test } from 'vitest';
import { BOOTLINE, bootline, run } from '../support/command.ts';
import { backupOf, entriesOf, expectContentOf, FORMATS, serverOn } from '../support/data-fixture.ts';
import { randomMac } from '../support/loopback-mac.ts';
import { startObjectStore } from '../support/object-store.ts';
import { createDatabase, type PostgresServer, runSql, startPostgres } from '../support/postgres.ts';
import { atEnd, scratchFolder } from '../support/scratch.ts';

const FORMAT = FORMATS.at(-1)!;
const failure = (text: string) => ({ status: 1, stderr: expect.stringContaining(text) });
const DONE = { status: 0 };

interface Site {
  data: string;
  url?: string;
  store?: { args: string[]; env: object };
}
let postgres: PostgresServer;
let site: Site & { url: string };
const online = join(scratchFolder(), 'online.tar');

const on = ({ data, url, store }: Site, ...args: string[]) =>
  bootline([...args, '--data', data, ...(store?.args ?? [])], { env: { DATABASE_URL: url, ...store?.env } });

/** Its user owns the database, and is no superuser. */
async function emptySite() {
  const url = new URL(await createDatabase(postgres.url));
  await runSql(postgres.url, `ALTER DATABASE ${url.pathname.slice(1)} OWNER TO bootline`);
  return { data: scratchFolder(), url: Object.assign(url, { username: 'bootline', password: 'for-tests' }).href };
}

/** Rows, sequences, key and files. */
async function contentOf(archive: Buffer) {
  const entries = await entriesOf(archive);
  const kept = [...entries].filter(([name]) => /^(database|files|secret)/.test(name));
  const shown = (name: string, bytes: Buffer) =>
    name.endsWith('.gz') ? gunzipSync(bytes).toString().trimEnd().split('\n').sort() : bytes.toString('hex');
  return {
    sequences: JSON.parse(entries.get('bootline-backup.json')!.toString()).sequences,
    ...Object.fromEntries(kept.map(([name, bytes]) => [name, shown(name, bytes)])),
  };
}
const contentAt = async (place: Site) => contentOf((await on(place, 'backup', '-')).bytes);

beforeAll(async () => {
  postgres = await startPostgres();
  atEnd(() => postgres.stop());
  await runSql(postgres.url, `CREATE USER bootline PASSWORD 'for-tests'`);
  site = await emptySite();
});

test('an embedded backup runs on PostgreSQL, and is backed up there under writes', async () => {
  expect(await on(site, 'restore', backupOf(FORMAT), '--no-brake')).toMatchObject(DONE);
  const server = await serverOn(site.data, { DATABASE_URL: site.url });
  await expectContentOf(FORMAT, server);
  // Its serial comes from a sequence.
  await server.api('POST /images', { body: { name: 'New', kind: 'ipxe', script: '#!ipxe\nexit' } });

  let writing = true;
  const writes = (async () => {
    while (writing) await server.api('POST /machines', { body: { name: 'Meanwhile', macs: [randomMac()] } });
  })();
  const made = await on(site, 'backup', online).finally(() => (writing = false));
  await writes;
  expect(made).toMatchObject(DONE);
  const content = await contentOf(readFileSync(online));
  const named = (table: string) =>
    Object.entries(content)
      .flatMap(([name, rows]) => (name.startsWith(`database/${table}/`) ? rows : []))
      .filter((row) => row.includes('Meanwhile')).length;
  expect(named('machines')).toBeGreaterThan(0);
  expect(named('audit_entries')).toBe(named('machines'));

  const elsewhere = { ...site, data: scratchFolder() };
  expect(await on(elsewhere, 'restore', online)).toMatchObject(failure('The database already holds an installation'));
  expect(await on(elsewhere, 'restore', online, '--replace')).toMatchObject(failure('Stop every node'));
  await server.stop();
});

test("a folder without the nodes' key makes no backup", async () => {
  const data = scratchFolder();
  writeFileSync(join(data, 'bootline.json'), '{"format":1,"nodeId":"refused"}');
  writeFileSync(join(data, 'lock'), '');
  expect(await on({ ...site, data }, 'backup', '-')).toMatchObject(failure('lacks the secret.key'));
  writeFileSync(join(data, 'secret.key'), Buffer.alloc(32));
  expect(await on({ ...site, data }, 'backup', '-')).toMatchObject(failure('lacks the secret.key'));
});

test('tar and sha256sum read a backup', async () => {
  const unpacked = await run(['sh', '-c', `tar -xf "$0" && sha256sum --quiet -c SHA256SUMS`, online], {
    cwd: scratchFolder(),
  });
  expect(unpacked).toMatchObject({ status: 0, stderr: '' });
});

test('from PostgreSQL to the embedded database and back, every value stays the same', async () => {
  const [embedded, back] = [{ data: scratchFolder() }, await emptySite()];
  expect(await on(embedded, 'restore', online, '--no-brake')).toMatchObject(DONE);
  const pipe = `"$0" "$1" backup - --data "$2" | DATABASE_URL="$4" "$0" "$1" restore - --no-brake --data "$3"`;
  expect(await run(['sh', '-c', pipe, ...BOOTLINE, embedded.data, back.data, back.url])).toMatchObject(DONE);
  expect(await contentAt(back)).toEqual(await contentOf(readFileSync(online)));

  const guards = `SELECT tgname::text, tgenabled::text FROM pg_trigger WHERE NOT tgisinternal UNION ALL
    SELECT conname, pg_get_constraintdef(oid) FROM pg_constraint WHERE contype = 'f' ORDER BY 1`;
  const fresh = await emptySite();
  await (
    await openDatabase({ dataDir: '', url: fresh.url, migrationsDir: 'prisma/migrations', threadScript: '' })
  ).close();
  expect(await runSql(back.url, guards)).toEqual(await runSql(fresh.url, guards));
});

test('with an object store, files are restored to it and backed up from it', async () => {
  const store = await startObjectStore();
  const shared = { ...(await emptySite()), store };
  expect(await on(shared, 'restore', online, '--no-brake')).toMatchObject(DONE);
  expect(readdirSync(join(shared.data, 'files'))).toEqual(['incoming']);
  expect(await contentAt(shared)).toEqual(await contentOf(readFileSync(online)));

  const [sha256] = await store.hashes();
  const { length } = (await entriesOf(readFileSync(online))).get(`files/${sha256!.slice(0, 2)}/${sha256}`)!;
  await store.put(sha256!, Buffer.alloc(length, 1));
  expect(await on(shared, 'backup', '-')).toMatchObject(failure(`(${sha256}) was damaged`));
});

test('a fault at the very end of a backup changes nothing, and a whole one replaces everything', async () => {
  const before = await contentAt(site);
  const cut = join(scratchFolder(), 'cut.tar');
  writeFileSync(cut, readFileSync(backupOf(FORMAT)).subarray(0, -2048));
  expect(await on(site, 'restore', cut, '--replace')).toMatchObject(failure('cut short'));
  expect(await contentAt(site)).toEqual(before);
  expect(readdirSync(site.data).filter((name) => name.startsWith('restore'))).toEqual([]);

  expect(await on(site, 'restore', backupOf(FORMAT), '--replace')).toMatchObject({
    ...DONE,
    stderr: expect.stringContaining('The emergency brake is on'),
  });
  expect(await runSql(site.url, `SELECT FROM machines WHERE name = 'Meanwhile'`)).toEqual([]);
  expect(await runSql(site.url, 'SELECT paused, "limit" FROM brake')).toEqual([{ paused: true, limit: 50 }]);
});

test("another program's database is never replaced, and a newer Bootline's backup is refused", async () => {
  const other = await emptySite();
  await runSql(other.url, 'CREATE TABLE payroll (id int)');
  expect(await on(other, 'restore', online, '--replace')).toMatchObject(
    failure("public.payroll, and is not Bootline's"),
  );

  await runSql(site.url, `INSERT INTO _prisma_migrations VALUES ('a', 'b', now(), '99990101000000_later')`);
  expect(await on(site, 'backup', online)).toMatchObject(DONE);
  expect(await on(await emptySite(), 'restore', online)).toMatchObject(failure('a newer Bootline made it'));
});

test('an older dump is loaded into its own tables, which are then migrated', async () => {
  const [from, to, migrationsDir] = [await emptySite(), await emptySite(), scratchFolder()];
  const addMigration = (name: string, sql: string) => {
    mkdirSync(join(migrationsDir, name));
    writeFileSync(join(migrationsDir, name, 'migration.sql'), sql);
  };
  const options = ({ url }: Site) => ({ dataDir: '', url, migrationsDir, threadScript: '' });
  addMigration(
    '1',
    `CREATE TABLE installation (id int GENERATED ALWAYS AS IDENTITY, old jsonb); INSERT INTO installation DEFAULT VALUES`,
  );
  await (await openDatabase(options(from))).close();
  await runSql(
    from.url,
    `INSERT INTO installation (old) SELECT 'null' FROM generate_series(2, 1000); CREATE TABLE notes (a text)`,
  );
  addMigration('2', `ALTER TABLE installation RENAME old TO new; INSERT INTO installation (new) VALUES ('7')`);

  const dump = await DatabaseDump.open(options(from));
  const load = await DatabaseLoad.open(options(to), await readMigrations(migrationsDir), dump.outline);
  expect(await load.begin({ replace: false })).toEqual(['notes']);
  for (const table of dump.outline.tables)
    for await (const rows of dump.batchesOf(table)) await load.insert(table.name, rows);
  await load.finish();
  await load.commit();
  await Promise.all([dump.close(), load.close()]);
  expect(
    await runSql(to.url, 'SELECT new::text, count(*)::int, max(id) FROM installation GROUP BY 1 ORDER BY 3'),
  ).toEqual([
    { new: null, count: 1, max: 1 },
    { new: 'null', count: 999, max: 1000 },
    { new: '7', count: 1, max: 1001 },
  ]);
});
