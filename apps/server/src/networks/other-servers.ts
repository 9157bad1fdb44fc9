import type { PrismaClient } from '@bootline/database';
import type { ServerSighting } from '@bootline/workers';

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
