import type { PrismaClient } from '@bootline/database';

const KEPT_PER_NETWORK = 16;

export async function saveOtherServer(
  prisma: PrismaClient,
  { networkId, address, at }: { networkId: string; address: string; at: number },
): Promise<void> {
  // Selecting the network passes over one that has just been removed.
  await prisma.$executeRaw`
    INSERT INTO other_servers (network_id, address, last_heard_at)
    SELECT id, ${address}, to_timestamp(${at}::float8 / 1000) FROM networks WHERE id = ${networkId}
    ON CONFLICT (network_id, address) DO UPDATE SET last_heard_at = excluded.last_heard_at`;
  await prisma.$executeRaw`
    DELETE FROM other_servers WHERE network_id = ${networkId} AND address IN (
      SELECT address FROM other_servers WHERE network_id = ${networkId}
      ORDER BY last_heard_at DESC OFFSET ${KEPT_PER_NETWORK})`;
}
