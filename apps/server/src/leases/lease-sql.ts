// Set-based statements: a batch holds thousands of leases.
import { type Lease as LeaseRow, Prisma, type PrismaClient } from '@bootline/database';
import type { Lease, LeaseWrite } from '@bootline/dhcp';
import { storableJson } from '../common/storable.ts';

const ROWS_PER_READ = 20_000;

const COLUMNS = Prisma.sql`address, network_id, client_key, mac, host_name, state, expires_at, updated_at`;

/** A lease of a network that has just been removed is left out, or it would fail its whole batch for ever. */
const given = (leases: Lease[]): Prisma.Sql => Prisma.sql`
  SELECT address, "networkId" AS network_id, "clientKey" AS client_key, mac, "hostName" AS host_name, state,
    to_timestamp("expiresAt" / 1000)::timestamptz(3) AS expires_at,
    to_timestamp("updatedAt" / 1000)::timestamptz(3) AS updated_at,
    to_timestamp(replaces / 1000)::timestamptz(3) AS replaces
  FROM json_to_recordset(${storableJson(leases)}::text::json) AS lease(
    address text, "networkId" text, "clientKey" text, mac text, "hostName" text, state text,
    "expiresAt" float8, "updatedAt" float8, replaces float8)
  WHERE "networkId" IN (SELECT id FROM networks)`;

const TAKE_EXCLUDED = Prisma.sql`
  network_id = excluded.network_id, client_key = excluded.client_key, mac = excluded.mac,
  host_name = excluded.host_name, state = excluded.state, expires_at = excluded.expires_at,
  updated_at = excluded.updated_at`;

export function toStoredLease({ state, expiresAt, updatedAt, ...row }: LeaseRow): Lease {
  return {
    ...row,
    state: state as Lease['state'],
    expiresAt: expiresAt?.getTime() ?? null,
    updatedAt: updatedAt.getTime(),
  };
}

export async function readAllLeases(prisma: PrismaClient): Promise<Lease[]> {
  const leases: Lease[] = [];
  for (;;) {
    const where = { address: { gt: leases.at(-1)?.address } };
    const rows = await prisma.lease.findMany({ where, orderBy: { address: 'asc' }, take: ROWS_PER_READ });
    for (const row of rows) leases.push(toStoredLease(row));
    if (rows.length < ROWS_PER_READ) return leases;
  }
}

/** An older copy of a lease, as a replayed log brings, changes nothing. */
export async function saveLeases(prisma: PrismaClient, leases: Lease[]): Promise<void> {
  await prisma.$executeRaw`
    INSERT INTO leases (${COLUMNS}) SELECT ${COLUMNS} FROM (${given(leases)}) AS given
    ON CONFLICT (address) DO UPDATE SET ${TAKE_EXCLUDED} WHERE excluded.updated_at >= leases.updated_at`;
}

/**
 * Stores what was promised during an outage, and gives those that were taken. A renewal never shortens a lease, and
 * never takes an address that is still another client's.
 */
export async function saveRenewals(prisma: PrismaClient, renewals: Lease[]): Promise<Lease[]> {
  const rows = await prisma.$queryRaw<{ address: string }[]>`
    INSERT INTO leases (${COLUMNS}) SELECT ${COLUMNS} FROM (${given(renewals)}) AS given ORDER BY address
    ON CONFLICT (address) DO UPDATE SET ${TAKE_EXCLUDED}
    WHERE excluded.updated_at >= leases.updated_at AND (
      leases.expires_at <= excluded.updated_at
      OR (leases.mac = excluded.mac AND leases.state = 'active'
        AND coalesce(leases.expires_at, 'infinity') <= coalesce(excluded.expires_at, 'infinity')))
    RETURNING address`;
  const taken = new Set(rows.map(({ address }) => address));
  return renewals.filter(({ address }) => taken.has(address));
}

/**
 * Compare and set: a row gives way only to its own client, or to a writer that knew it as it is now. The rules for who
 * may have an address thus stay in one place, and hold however many nodes write.
 */
export async function commitLeases(
  prisma: PrismaClient,
  writes: LeaseWrite[],
): Promise<{ address: string; current: Lease | null }[]> {
  const refused = await prisma.$queryRaw<{ address: string }[]>`
    WITH excluded AS (${given(writes)}),
    updated AS (
      UPDATE leases SET ${TAKE_EXCLUDED} FROM excluded
      WHERE leases.address = excluded.address AND (
        leases.updated_at = excluded.replaces
        OR (leases.client_key = excluded.client_key AND leases.mac = excluded.mac AND leases.state <> 'declined'))
      RETURNING leases.address),
    inserted AS (
      INSERT INTO leases (${COLUMNS}) SELECT ${COLUMNS} FROM excluded
      WHERE address NOT IN (SELECT address FROM updated) ORDER BY address
      ON CONFLICT (address) DO NOTHING RETURNING address)
    SELECT unnest(${writes.map(({ address }) => address)}::text[]) AS address
    EXCEPT SELECT address FROM updated EXCEPT SELECT address FROM inserted`;
  if (refused.length === 0) return [];
  const rows = await prisma.lease.findMany({ where: { address: { in: refused.map(({ address }) => address) } } });
  const current = new Map(rows.map((row) => [row.address, toStoredLease(row)]));
  return refused.map(({ address }) => ({ address, current: current.get(address) ?? null }));
}
