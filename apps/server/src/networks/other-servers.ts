import type { PrismaClient } from '@bootline/database';
import type { ServerSighting } from '@bootline/workers';
import { recentSince } from './network-warnings.ts';

const KEPT_PER_KIND = 16;

export async function saveOtherServer(
  prisma: PrismaClient,
  { networkId, kind, address, at }: ServerSighting,
): Promise<void> {
  // Selecting the network passes over one that has just been removed.
  await prisma.$executeRaw`
    INSERT INTO other_servers (network_id, kind, address, last_heard_at)
    SELECT id, ${kind}, ${address}, to_timestamp(${at}::float8 / 1000) FROM networks WHERE id = ${networkId}
    ON CONFLICT (network_id, kind, address) DO UPDATE SET last_heard_at = excluded.last_heard_at`;
  await prisma.$executeRaw`
    DELETE FROM other_servers WHERE network_id = ${networkId} AND kind = ${kind} AND address IN (
      SELECT address FROM other_servers WHERE network_id = ${networkId} AND kind = ${kind}
      ORDER BY last_heard_at DESC OFFSET ${KEPT_PER_KIND})`;
}

export interface Sighted {
  networkId: string;
  address: string;
  lastHeardAt: Date;
}

/** The relays that these networks have heard lately, but for those whose subnet has been added since. */
export function readUnknownRelays(prisma: PrismaClient, networkIds: string[]): Promise<Sighted[]> {
  return prisma.$queryRaw`
    SELECT network_id AS "networkId", address, last_heard_at AS "lastHeardAt" FROM other_servers
    WHERE network_id = ANY(${networkIds}::text[]) AND kind = 'relay' AND last_heard_at > ${recentSince(new Date())}
      AND NOT EXISTS (SELECT FROM networks WHERE address::inet <<= networks.cidr::inet)
    ORDER BY address::inet`;
}
