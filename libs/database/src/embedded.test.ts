import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { POSTGRES_MAJOR } from './data-folder.ts';
import { startEmbedded } from './embedded.ts';
import { openDatabase, type Database } from './index.ts';
import { maintain } from './maintenance.ts';
import { bundleLibrary, migrationsDir } from './testing/fixtures.ts';
import { describeQueries } from './testing/query-suite.ts';

const { threadScript } = bundleLibrary();
const dataDir = mkdtempSync(join(tmpdir(), 'bootline-database-'));
const options = { dataDir, migrationsDir, threadScript };
afterAll(() => rmSync(dataDir, { recursive: true }));

describe('an open database', () => {
  let database: Database;
  beforeAll(async () => {
    database = await openDatabase(options);
    return () => database.close();
  });

  it('is the PostgreSQL version that the folder check expects', async () => {
    expect(database.kind).toBe('embedded');
    expect(readdirSync(dataDir)).toEqual(['database']);
    expect(await database.prisma.$queryRaw`SELECT current_setting('server_version_num')::int / 10000 AS major`).toEqual(
      [{ major: Number(POSTGRES_MAJOR) }],
    );
  });

  it('keeps its session through thousands of failed queries', async () => {
    await database.prisma.$executeRaw`SET application_name = 'kept'`;
    for (let round = 0; round < 3000; round++) await database.prisma.$queryRaw`SELECT 1 / 0`.catch(() => undefined);
    expect(await database.prisma.$queryRaw`SHOW application_name`).toEqual([{ application_name: 'kept' }]);
  });

  it('lets a run of queries finish between two long transactions, but not an endless one', async () => {
    const { prisma } = database;
    const order: string[] = [];
    const ask = () => prisma.$queryRaw`SELECT 1`;
    let asking: Promise<unknown> | undefined;
    await prisma.$transaction(async () => {
      asking = (async () => {
        for (const name of ['first', 'second', 'third']) await ask().then(() => order.push(name));
        while (!order.includes('transaction')) await ask();
      })();
      await sleep(500);
    });
    await prisma.$transaction(async () => order.push('transaction'));
    await asking;
    expect(order).toEqual(['first', 'second', 'third', 'transaction']);
  });

  describeQueries(() => database.prisma);
});

it('keeps rows across a restart, and does not call a close a crash', async () => {
  const onCrash = vi.fn();
  const first = await openDatabase(options);
  first.link.on('down', onCrash);
  const user = await first.prisma.user.create({ data: { username: 'kept', role: 'viewer' } });
  await Promise.all([first.close(), first.close()]);
  await expect(first.prisma.user.count()).rejects.toThrow();

  const second = await openDatabase(options);
  onTestFinished(() => second.close());
  expect(await second.prisma.user.findUnique({ where: { id: user.id } })).toEqual(user);
  expect(onCrash).not.toHaveBeenCalled();
});

it('reports a fatal error once as an outage, and opens again by itself', async () => {
  const { prisma, link, close } = await openDatabase(options);
  onTestFinished(close);
  const onDown = vi.fn();
  link.on('down', onDown);
  await prisma.$executeRaw`SET exit_on_error = on`;
  await expect(prisma.$executeRaw`SELECT 1 / 0`).rejects.toThrow('FATAL: division by zero');
  await vi.waitUntil(() => !link.outage, { timeout: 50_000 });
  expect(await prisma.$queryRaw`SELECT 1 AS one`).toEqual([{ one: 1 }]);
  expect(onDown).toHaveBeenCalledOnce();
});

it('answers queued queries before it closes', async () => {
  const { pool, close } = await startEmbedded(options);
  const queries = Promise.all([1, 2, 3].map(async (n) => (await pool.query(`SELECT ${n} AS n`)).rows[0].n));
  await close();
  expect(await queries).toEqual([1, 2, 3]);
});

it('explains a thread that cannot start', async () => {
  const opening = openDatabase({ ...options, threadScript: join(dataDir, 'missing.mjs') });
  await expect(opening).rejects.toThrow(/embedded database.*missing\.mjs/s);
});

it('reclaims dead rows, gathers statistics and checkpoints', async () => {
  const { pool, close } = await startEmbedded(options);
  onTestFinished(close);
  const state = async (): Promise<{ rows: number; pages: number; checkpoint: string }> =>
    (
      await pool.query(`SELECT reltuples AS rows, (pg_relation_size(oid) / 8192)::int AS pages,
        (pg_control_checkpoint()).redo_lsn AS checkpoint FROM pg_class WHERE relname = 'churn'`)
    ).rows[0];
  await pool.query('CREATE TABLE churn AS SELECT generate_series(1, 10000) AS n');
  await pool.query('DELETE FROM churn WHERE n > 10');
  const before = await state();
  await maintain(pool);
  expect(await state()).toEqual({ rows: 10, pages: 1, checkpoint: expect.not.stringMatching(before.checkpoint) });
});
