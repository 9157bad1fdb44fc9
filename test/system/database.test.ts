import { readdirSync } from 'node:fs';
import { inspect } from 'node:util';
import { DatabaseAwayError, DatabaseError, openDatabase, type Database } from '@bootline/database';
import { beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { migrationsDir, migrationsOf } from '../../libs/database/src/testing/fixtures.ts';
import { describeQueries } from '../../libs/database/src/testing/query-suite.ts';
import { createDatabase, runSql, startPostgres, type PostgresServer } from '../support/postgres.ts';

const unused = { dataDir: 'unused', threadScript: 'unused' };
let server: PostgresServer;

beforeAll(async () => {
  server = await startPostgres();
  return server.stop;
});

async function open(url: string, migrations = migrationsDir): Promise<Database> {
  const database = await openDatabase({ ...unused, url, migrationsDir: migrations });
  onTestFinished(() => database.close());
  return database;
}

const changed = (url: string, parts: Partial<URL>): string => Object.assign(new URL(url), parts).href;

describe('an open database', () => {
  let database: Database;
  beforeAll(async () => {
    database = await openDatabase({ ...unused, url: await createDatabase(server.url), migrationsDir });
    return () => database.close();
  });

  it('has every committed migration', async () => {
    expect(database.kind).toBe('postgres');
    const names = readdirSync(migrationsDir).filter((name) => /^\d/.test(name));
    expect(await database.prisma.$queryRaw`SELECT migration_name AS name FROM _prisma_migrations ORDER BY 1`).toEqual(
      names.sort().map((name) => ({ name })),
    );
  });

  describeQueries(() => database.prisma);
});

it('applies each migration once when several nodes start together', async () => {
  const url = await createDatabase(server.url);
  const migrations = migrationsOf({
    '1_slow': 'CREATE TABLE runs (n int); SELECT pg_sleep(0.3)',
    '2_counted': 'INSERT INTO runs VALUES (1)',
  });
  await Promise.all([open(url, migrations), open(url, migrations), open(url, migrations)]);
  expect(await runSql(url, 'SELECT n FROM runs')).toEqual([{ n: 1 }]);
});

it('outlives the loss of idle connections and of one in a transaction', async () => {
  const url = await createDatabase(server.url);
  const { prisma } = await open(url);
  await Promise.all([prisma.user.count(), prisma.user.count(), prisma.user.count()]);
  const transaction = prisma.$transaction(async (tx) => {
    await tx.user.create({ data: { username: 'lost', role: 'viewer' } });
    await runSql(
      url,
      `SELECT pg_terminate_backend(pid, 30000) FROM pg_stat_activity
       WHERE datname = current_database() AND application_name = 'bootline'`,
    );
  });
  await expect(transaction).rejects.toThrow();
  expect(await vi.waitFor(() => prisma.user.count(), { timeout: 30_000 })).toBe(0);
});

it('opens without its server if it may, migrates when that is back, and counts one that takes no writes as away', async () => {
  const url = await createDatabase(server.url);
  await server.halt();
  const { prisma, link, close } = await openDatabase({ ...unused, url, migrationsDir, canDoWithout: async () => true });
  onTestFinished(close);
  await expect(prisma.user.count()).rejects.toThrow(DatabaseAwayError);
  await server.resume();
  expect(await vi.waitFor(() => prisma.user.count(), { timeout: 30_000 })).toBe(0);

  const setReadOnly = async (value: string) => {
    await runSql(server.url, `ALTER SYSTEM SET default_transaction_read_only = ${value}`);
    await runSql(server.url, 'SELECT pg_reload_conf()');
  };
  // The outage breaks as many transactions as the pool has connections, so one that is not given back would show.
  let begun = 0;
  const broken = Promise.allSettled(
    Array.from({ length: 10 }, () => prisma.$transaction((tx) => (begun++, tx.$executeRaw`SELECT pg_sleep(60)`))),
  );
  await vi.waitFor(() => expect(begun).toBe(10), { timeout: 30_000 });
  await setReadOnly('on');
  for (const result of await broken) expect(result).toMatchObject({ reason: expect.any(DatabaseAwayError) });
  expect(link.outage?.reason).toBe('PostgreSQL can only be read.');
  await setReadOnly('off');
  await vi.waitFor(() => prisma.user.create({ data: { username: 'back', role: 'viewer' } }), { timeout: 30_000 });
});

describe('a failure to open', () => {
  async function expectRefusal(url: string, message: RegExp, secret = new URL(url).password): Promise<void> {
    const error = await open(url).catch((thrown: unknown) => thrown);
    expect(error).toBeInstanceOf(DatabaseError);
    expect((error as Error).message).toMatch(message);
    expect(inspect(error, { depth: null, showHidden: true })).not.toContain(secret);
  }

  it.each([
    'hunter2',
    'mysql://me:hunter2@127.0.0.1/boot',
    'postgresql://me:hunter2@127.0.0.1:port/boot',
    'postgresql://me:hunter2#x@127.0.0.1/boot',
    'postgresql://127.0.0.1:0/hunter2@127.0.0.1/boot',
  ])('explains the bad URL %s', (url) => expectRefusal(url, /not a valid PostgreSQL URL.*percent-encode/, 'hunter2'));

  it('explains a server that has stopped, which a running node survives', async () => {
    const other = await startPostgres();
    onTestFinished(other.stop);
    const { prisma } = await open(other.url);
    await other.stop();
    await expect(prisma.user.count()).rejects.toThrow();
    await expectRefusal(other.url, /Cannot reach PostgreSQL at 127\.0\.0\.1:\d+ \(ECONNREFUSED\).*running/);
  });

  it.each([
    { parts: { password: 'hunter2' }, message: /did not accept the password of user "postgres"/ },
    { parts: { pathname: 'missing' }, message: /no database "missing".*CREATE DATABASE/ },
    { parts: { search: 'sslmode=verify-full' }, message: /secure connection.*sslmode/ },
    { parts: { search: 'sslrootcert=missing.pem' }, message: /missing\.pem, which cannot be read/ },
    { parts: { search: 'schema=other' }, message: /uses only "public"/ },
  ])('explains $parts', ({ parts, message }) => expectRefusal(changed(server.url, parts), message));

  it('explains a user who may not create tables, with a fix that works', async () => {
    await runSql(server.url, `CREATE USER guest PASSWORD 'hunter2'`);
    const url = changed(await createDatabase(server.url), { username: 'guest', password: 'hunter2' });
    await expectRefusal(url, /"guest" lacks a privilege/);
    const message = await open(url).catch((error: Error) => error.message);
    await runSql(server.url, /ALTER DATABASE.*/.exec(String(message))![0]);
    expect(await (await open(url)).prisma.user.count()).toBe(0);
  });

  it('explains a database that holds the tables of another program', async () => {
    const url = await createDatabase(server.url);
    await runSql(url, 'CREATE TABLE users (name text)');
    await expectRefusal(url, /rolled back: relation "users" already exists.*a database of its own/);
  });

  it('explains a database from a newer version', async () => {
    const url = await createDatabase(server.url);
    await open(url, migrationsOf({ '99990101000000_future': 'SELECT 1' }));
    await expectRefusal(url, /a newer Bootline.*Upgrade/);
  });
});
