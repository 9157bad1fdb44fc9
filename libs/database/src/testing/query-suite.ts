import { randomBytes, randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import type { Prisma, PrismaClient } from '../index.ts';

const newUser = (): Prisma.UserCreateInput => ({ username: randomUUID(), role: 'viewer' });

/** What must hold on both the embedded database and a server. */
export function describeQueries(client: () => PrismaClient): void {
  describe('queries', () => {
    it('gives each of many concurrent queries its own answer, with failures among them', async () => {
      const numbers = Array.from({ length: 200 }, (_, index) => index);
      const answers = await Promise.all(
        numbers.map((n) => client().$queryRaw`SELECT ${n}::int + 0 / (${n}::int % 10) AS n`.catch(() => 'failed')),
      );
      expect(answers).toEqual(numbers.map((n) => (n % 10 === 0 ? 'failed' : [{ n }])));
    });

    it("hands the driver a transaction's queries one at a time, with a failure among them", async () => {
      let most = 0;
      const prototype = pg.Client.prototype as unknown as { _pulseQueryQueue(): void; _queryQueue: unknown[] };
      const pulse = prototype._pulseQueryQueue;
      const spy = vi.spyOn(prototype, '_pulseQueryQueue').mockImplementation(function (this: typeof prototype) {
        most = Math.max(most, this._queryQueue.length);
        pulse.call(this);
      });
      onTestFinished(() => spy.mockRestore());
      const outcomes = await client().$transaction(async (tx) => {
        const together = await Promise.allSettled([1, 1, 1, 0].map((n) => tx.$queryRaw`SELECT 1 / ${n}::int`));
        await expect(tx.$queryRaw`SELECT 1`).rejects.toThrow(/25P02|aborted/);
        return together;
      });
      expect(outcomes.map(({ status }) => status === 'fulfilled')).toEqual([true, true, true, false]);
      expect(most).toBe(1);
    });

    it('queues concurrent transactions and loses no update', async () => {
      const { id } = await client().user.create({ data: { ...newUser(), rowVersion: 0 } });
      const increment = (): Promise<unknown> =>
        client().$transaction(async (tx) => {
          await tx.$executeRaw`SELECT FROM users WHERE id = ${id} FOR UPDATE`;
          const { rowVersion } = await tx.user.findUniqueOrThrow({ where: { id } });
          // In all, longer than Prisma's default wait.
          await sleep(50);
          return tx.user.update({ where: { id }, data: { rowVersion: rowVersion + 1 } });
        });
      await Promise.all(Array.from({ length: 60 }, increment));
      expect(await client().user.findUnique({ where: { id } })).toMatchObject({ rowVersion: 60 });
    });

    it('keeps an outside write apart from a transaction that rolls back', async () => {
      const [inside, outside] = [newUser(), newUser()];
      let outsideWrite: Promise<unknown> | undefined;
      const transaction = client().$transaction(async (tx) => {
        await tx.user.create({ data: inside });
        outsideWrite = Promise.resolve(client().user.create({ data: outside }));
        await sleep(50);
        throw new Error('changed our mind');
      });
      await expect(transaction).rejects.toThrow('changed our mind');
      await outsideWrite;
      const where = { username: { in: [inside.username, outside.username] } };
      expect(await client().user.findMany({ where })).toMatchObject([outside]);
    });

    it('rolls back on a database error, and carries on', async () => {
      const data = newUser();
      const transaction = client().$transaction(async (tx) => {
        await tx.user.create({ data });
        await tx.user.create({ data });
      });
      await expect(transaction).rejects.toMatchObject({ code: 'P2002' });
      expect(await client().user.create({ data })).toMatchObject(data);
      await expect(client().user.create({ data })).rejects.toMatchObject({ code: 'P2002' });
    });

    it('rolls back a transaction that outlives its limit', async () => {
      const data = newUser();
      const transaction = client().$transaction((tx) => tx.user.create({ data }).then(() => sleep(300)), {
        timeout: 50,
      });
      await expect(transaction).rejects.toMatchObject({ code: 'P2028' });
      expect(await client().user.count({ where: data as Prisma.UserWhereInput })).toBe(0);
    });

    it('reports a missing parent and a restricted delete as P2003', async () => {
      const data = { tokenHash: randomUUID(), userId: 'nobody', expiresAt: new Date() };
      await expect(client().session.create({ data })).rejects.toMatchObject({ code: 'P2003' });

      const { id } = await client().user.create({ data: newUser() });
      const transaction = client().$transaction(async (tx) => {
        await tx.$executeRaw`CREATE TABLE pins (user_id text REFERENCES users ON DELETE RESTRICT)`;
        await tx.$executeRaw`INSERT INTO pins VALUES (${id})`;
        await tx.user.delete({ where: { id } });
      });
      await expect(transaction).rejects.toMatchObject({ code: 'P2003' });
    });

    it('keeps instants exact when the process is not in UTC', async () => {
      vi.stubEnv('TZ', 'Pacific/Chatham');
      onTestFinished(() => void vi.unstubAllEnvs());
      const at = new Date('2024-03-31T01:30:00.123Z');
      const { id } = await client().user.create({ data: { ...newUser(), createdAt: at } });
      // Counted from the epoch, since equal errors in writing and reading would cancel out.
      expect(
        await client().$queryRaw`
          SELECT (extract(epoch FROM created_at) * 1000)::float8 AS stored, to_timestamp(86400) AS known
          FROM users WHERE id = ${id}`,
      ).toEqual([{ stored: at.getTime(), known: new Date(86_400_000) }]);
      expect(await client().user.findUnique({ where: { id } })).toMatchObject({ createdAt: at });
    });

    it('refuses JSON that is nested too deeply', async () => {
      const json = '['.repeat(200_000) + ']'.repeat(200_000);
      await expect(client().$queryRaw`SELECT ${json}::text::jsonb`).rejects.toThrow('stack depth limit exceeded');
    });

    it('carries parameters and results of many megabytes', async () => {
      const passwordHash = `é😀${randomBytes(6_000_000).toString('base64')}`;
      const { id } = await client().user.create({ data: { ...newUser(), passwordHash }, select: { id: true } });
      const stored = await client().user.delete({ where: { id } });
      expect(stored.passwordHash === passwordHash).toBe(true);
    });
  });
}
