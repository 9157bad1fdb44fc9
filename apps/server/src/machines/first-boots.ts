import type { PrismaClient, Transaction } from '@bootline/database';
import { CONFIGURED } from './known-machine.ts';

/** The workers keep no more. */
const MAX_KNOWN_MACS = 250_000;
const WITH_IMAGE = new Set(['program', 'kernel', 'initrd', 'root']);

interface StoredBoot {
  stage: string;
  test: boolean;
  machineId: string | null;
  machine: { firstBootedAt: Date | null } | null;
}

/** Marks the machines that have now, for the first time, received a file of an image. */
export async function noteFirstBoots(db: Transaction, boots: StoredBoot[]): Promise<void> {
  const ids = boots.flatMap(({ stage, test, machineId, machine }) =>
    machine?.firstBootedAt === null && WITH_IMAGE.has(stage) && !test ? (machineId ?? []) : [],
  );
  if (ids.length > 0) await db.$executeRaw`UPDATE machines SET first_booted_at = now() WHERE id = ANY(${ids})`;
}

/** Those that the snapshot does not have anyway, the most lately seen last. */
export async function readBootedMacs(prisma: PrismaClient): Promise<string[]> {
  const [answer] = await prisma.$queryRaw<{ macs: string | null }[]>`
    SELECT string_agg(mac, ' ' ORDER BY last_seen_at) AS macs FROM (
      SELECT mac, last_seen_at FROM machines m JOIN machine_macs ON machine_id = m.id
      WHERE first_booted_at IS NOT NULL AND NOT ${CONFIGURED} ORDER BY last_seen_at DESC LIMIT ${MAX_KNOWN_MACS}
    ) AS booted`;
  return answer?.macs?.split(' ') ?? [];
}
