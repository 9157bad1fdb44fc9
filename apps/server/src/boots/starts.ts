import { macArchitectureOf } from '@bootline/policy';
import type { FoldedBoot } from '@bootline/timeline';
import type { Change } from '../changes/changes.service.ts';
import { DISARMED } from '../machines/arming.ts';
import { isBorrowed } from '../machines/sightings.ts';

/** A boot that started its image, and what follows from that for its machine. */
export interface Start {
  bootId: string;
  machineId: string;
  at: Date;
  /** The boot-once that it spends. */
  armedAt: number | undefined;
  installs: boolean;
}

export function startOf(boot: FoldedBoot & { id: string }, machineId: string | null | undefined): Start | undefined {
  const { client, assignment } = boot;
  if (!boot.started || !assignment || !machineId || isBorrowed(client)) return undefined;
  // A Mac cannot loop, and a test installs nothing.
  const installs = assignment.installer === true && !client.test && macArchitectureOf(client.firmware) === undefined;
  if (!installs && assignment.armedAt === undefined) return undefined;
  return { bootId: boot.id, machineId, at: new Date(boot.lastEventAt), armedAt: assignment.armedAt, installs };
}

/** Each boot is acted on once, so that its later events, or a replayed spool, cannot undo an administrator's change. */
export async function settleStarts({ db, record }: Change, starts: Start[]): Promise<void> {
  const select = {
    id: true,
    bootOnceId: true,
    bootOnceArmedAt: true,
    bootOnceExpiresAt: true,
    bootOnceSpentAt: true,
    installedAt: true,
  } as const;
  const shown = (row: {
    id: string;
    bootOnceId: string | null;
    installedAt: Date | null;
  }): { id: string } & Record<string, string | null> => ({
    id: row.id,
    bootOnce: row.bootOnceId,
    installedAt: row.installedAt?.toISOString() ?? null,
  });
  await db.boot.updateMany({ where: { id: { in: starts.map(({ bootId }) => bootId) } }, data: { settled: true } });
  const machines = await db.machine.findMany({
    where: { id: { in: starts.map(({ machineId }) => machineId) } },
    select,
  });
  const rows = new Map(machines.map((row) => [row.id, row]));
  for (const { machineId: id, at, armedAt, installs } of starts) {
    const before = rows.get(id);
    if (!before) continue;
    // Someone may have armed it again since, and that one is for its next boot.
    const spends = armedAt !== undefined && before.bootOnceArmedAt?.getTime() === armedAt;
    const after = {
      ...before,
      ...(spends && { ...DISARMED, bootOnceSpentAt: at }),
      ...(installs && { installedAt: at }),
    };
    rows.set(id, after);
    record('machines', shown(before), shown(after));
  }
  // One statement, since a room of installers starts together and every boot's news waits for this.
  await db.$executeRaw`
    UPDATE machines
    SET boot_once_id = "bootOnceId", boot_once_armed_at = "bootOnceArmedAt", boot_once_expires_at = "bootOnceExpiresAt",
      boot_once_spent_at = "bootOnceSpentAt", installed_at = "installedAt"
    FROM json_to_recordset(${JSON.stringify([...rows.values()])}::text::json) AS settled(
      id text, "bootOnceId" text, "bootOnceArmedAt" timestamptz, "bootOnceExpiresAt" timestamptz,
      "bootOnceSpentAt" timestamptz, "installedAt" timestamptz)
    WHERE machines.id = settled.id`;
}
