import type { PrismaClient } from '@bootline/database';
import type { Firmware } from '@bootline/policy';
import { type Claim, MAX_CLAIMS } from '@bootline/workers';

/** What the last run knew of its boots, oldest first, so that grants and answer files outlive a restart. */
export async function storedClaims(prisma: PrismaClient): Promise<Claim[]> {
  const rows = await prisma.boot.findMany({
    where: { address: { not: null } },
    orderBy: { startedAt: 'desc' },
    take: MAX_CLAIMS,
  });
  return rows
    .reverse()
    .map(({ id, startedAt, mac, model, vendor, serial, uuid, firmware, address, networkId, test }) => ({
      bootId: id,
      address: address ?? '',
      at: startedAt.getTime(),
      client: {
        mac,
        model,
        vendor,
        serial,
        uuid,
        firmware: firmware as Firmware,
        address,
        networkId,
        test,
        watched: false,
      },
    }));
}
