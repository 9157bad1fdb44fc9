import { Ipv4, type Lease, type LeaseQuery, type Page } from '@bootline/contract';
import { type Lease as LeaseRow, Prisma, PrismaClient, type Transaction } from '@bootline/database';
import { Injectable } from '@nestjs/common';
import type { Actor } from '../auth/caller.ts';
import { ChangesService } from '../changes/changes.service.ts';
import { containing, containingMac } from '../common/search.ts';
import { readCursor, toPage } from '../http/paging.ts';
import { found } from '../http/problem.ts';
import { WorkersService } from '../workers/workers.service.ts';
import { leaseViewer } from './lease-row.ts';
import { toStoredLease } from './lease-sql.ts';

@Injectable()
export class LeasesService {
  constructor(
    private readonly prisma: PrismaClient,
    private readonly changes: ChangesService,
    private readonly workers: WorkersService,
  ) {}

  async list(query: LeaseQuery): Promise<Page<Lease>> {
    const now = new Date();
    const conditions = Prisma.join(conditionsOf(query, now), ' AND ');
    await this.workers.ingestLeases();
    // As text, 10.0.0.10 would come before 10.0.0.9.
    const rows = await this.prisma.$queryRaw<LeaseRow[]>`
      SELECT address, network_id AS "networkId", client_key AS "clientKey", mac, host_name AS "hostName", state,
        expires_at AS "expiresAt", updated_at AS "updatedAt"
      FROM leases WHERE ${conditions} ORDER BY address::inet LIMIT ${query.limit + 1}`;
    return toPage(rows, query.limit, ({ address }) => address, await leaseViewer(this.prisma, rows, now));
  }

  async get(address: string): Promise<Lease> {
    await this.workers.ingestLeases();
    return (await find(this.prisma, address)).shown;
  }

  /** The row stays, hidden and newer than the lease, so that a replay of the lease log cannot bring the lease back. */
  async free(actor: Actor, address: string): Promise<void> {
    await this.workers.ingestLeases();
    const freed = await this.changes.commit(actor, async ({ db, record }) => {
      const { row, shown } = await find(db, address);
      record('leases', shown, null);
      const updatedAt = new Date(Math.max(Date.now(), row.updatedAt.getTime() + 1));
      const data = { state: 'freed', clientKey: '', mac: '', hostName: null, expiresAt: updatedAt, updatedAt };
      return db.lease.update({ where: { address }, data });
    });
    await this.workers.publishLease(toStoredLease(freed));
  }
}

async function find(db: Transaction, address: string): Promise<{ row: LeaseRow; shown: Lease }> {
  const row = found(await db.lease.findFirst({ where: { address, state: { not: 'freed' } } }), 'lease', address);
  return { row, shown: (await leaseViewer(db, [row], new Date()))(row) };
}

function conditionsOf({ state, networkId, mac, q, cursor }: LeaseQuery, now: Date): Prisma.Sql[] {
  const lapsed = Prisma.sql`expires_at <= ${now.toISOString()}::text::timestamptz`;
  const conditions = [
    {
      any: Prisma.sql`state <> 'freed'`,
      active: Prisma.sql`state = 'active' AND (${lapsed}) IS NOT TRUE`,
      declined: Prisma.sql`state = 'declined' AND NOT ${lapsed}`,
      expired: Prisma.sql`state IN ('active', 'declined') AND ${lapsed}`,
      released: Prisma.sql`state = 'released'`,
    }[state],
  ];
  const after = readCursor(cursor, Ipv4);
  if (after) conditions.push(Prisma.sql`address::inet > ${after}::text::inet`);
  if (networkId) conditions.push(Prisma.sql`network_id = ${networkId}`);
  if (mac) conditions.push(Prisma.sql`mac = ${mac}`);
  if (q) conditions.push(searching(q));
  return conditions;
}

function searching(text: string): Prisma.Sql {
  const pattern = `%${containing(text).contains}%`;
  const mac = containingMac(text);
  return Prisma.sql`(
    address LIKE ${pattern} OR host_name ILIKE ${pattern} OR mac ILIKE ${'equals' in mac ? mac.equals : `%${mac.contains}%`}
    OR mac IN (SELECT mac FROM machine_macs JOIN machines ON id = machine_id WHERE name ILIKE ${pattern}))`;
}
