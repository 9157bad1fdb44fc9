import { Prisma, PrismaClient } from '@bootline/database';
import type { Client, Selection } from '@bootline/timeline';
import { type Claim, MAX_CLAIMS, MAX_SELECTIONS } from '@bootline/workers';
import { jsonRows } from '../common/json-rows.ts';
import { readBootedMacs } from '../machines/first-boots.ts';

type Row = Omit<Client, 'watched'> & { id: string; at: number; address: string; settled: boolean };

/** What the last run knew of its boots, oldest first, so that grants and answer files outlive a restart. */
export async function storedClaims(prisma: PrismaClient): Promise<Claim[]> {
  const rows = await jsonRows<Row>(
    prisma,
    Prisma.sql`
      SELECT id, (extract(epoch FROM started_at) * 1000)::float8 AS at, mac, model, vendor, serial, uuid, firmware,
        address, network_id AS "networkId", test, settled
      FROM boots WHERE address IS NOT NULL ORDER BY started_at DESC LIMIT ${MAX_CLAIMS}`,
    Prisma.sql`at`,
  );
  const claims = rows.map(({ id, at, settled, ...client }) => ({
    bootId: id,
    address: client.address,
    at,
    recorded: settled || undefined,
    client: { ...client, watched: false },
  }));
  const booted = await readBootedMacs(prisma);
  return booted.length > 0 ? [{ bootId: '', address: '', at: 0, booted }, ...claims] : claims;
}

export async function storedSelections(prisma: PrismaClient): Promise<Selection[]> {
  const rows = await prisma.selection.findMany({ orderBy: { at: 'desc' }, take: MAX_SELECTIONS });
  return rows
    .reverse()
    .map((row) => ({ ...row, bsdpId: row.bsdpId === null ? null : Number(row.bsdpId), at: row.at.getTime() }));
}
