import type { Boot } from '@bootline/contract';
import { PrismaClient, type Transaction } from '@bootline/database';
import { asServed, type BootEvent, foldBoot, type Selection, selectionIn } from '@bootline/timeline';
import { Injectable } from '@nestjs/common';
import { lockInstallation } from '../changes/installation-lock.ts';
import { SnapshotService } from '../changes/snapshot.service.ts';
import { batchesOf } from '../common/in-turns.ts';
import { DataFolder } from '../data-folder.ts';
import { noteImageUse } from '../images/last-use.ts';
import { noteFirstBoots } from '../machines/first-boots.ts';
import { isBorrowed, recordSightings, type Sightings } from '../machines/sightings.ts';
import { Settings } from '../settings.ts';
import { queueWebhooks } from '../signals/webhooks/queue-webhooks.ts';
import { toBoot, WITH_MACHINE } from './boot-row.ts';
import { eventsToFold, markMachinesSeen, saveBoots, saveEvents, saveSelections } from './history-sql.ts';
import { type Start, startOf } from './starts.ts';
import { underStoredIds } from './twin-boots.ts';

/** Keeps each transaction short, since on the embedded database everything else waits for it. */
const BOOTS_PER_TRANSACTION = 50;

/** What one transaction did to the history. */
export interface HistoryUpdate {
  boots: { boot: Boot; earlierState: string | undefined }[];
  selections: Selection[];
  learned: Sightings['learned'];
  /** Started images that change what their machines boot next, and have not been acted on. */
  starts: Start[];
  /** Every boot that has started its image, whether or not anything follows from that. */
  started: string[];
  /** One of them has been acted on already, perhaps by another node. */
  settledBefore: boolean;
  /** Some machine was given an installer. */
  installing: boolean;
}

/** Stores events, and keeps each boot's row equal to the fold of its events. */
@Injectable()
export class BootHistory {
  constructor(
    private readonly prisma: PrismaClient,
    private readonly settings: Settings,
    private readonly folder: DataFolder,
    private readonly snapshot: SnapshotService,
  ) {}

  async *add(events: BootEvent[]): AsyncGenerator<HistoryUpdate> {
    for (const boots of batchesOf([...groupByBoot(events).values()], BOOTS_PER_TRANSACTION)) {
      const chunkEvents = boots.flat();
      const selections = chunkEvents.flatMap((event) => selectionIn(event) ?? []);
      yield await this.prisma.$transaction(async (db) => {
        const stored = this.hasSiblings ? await underStoredIds(db, chunkEvents) : chunkEvents;
        await saveEvents(db, stored);
        if (selections.length > 0) await saveSelections(db, selections);
        // No boot is judged here: the rest of its events may still be in the spool.
        return {
          ...(await refold(db, [...groupByBoot(stored).keys()], -Infinity, await this.nodeNames(db))),
          selections,
        };
      });
    }
  }

  /** Gives a cause to the active boots that have been silent since then. */
  async *judge(quietSince: number, heardAfter?: Date): AsyncGenerator<HistoryUpdate> {
    for (let more = true; more;) {
      const quiet = await this.prisma.boot.findMany({
        where: { state: 'active', lastEventAt: { lte: new Date(quietSince), gt: heardAfter } },
        select: { id: true },
        take: BOOTS_PER_TRANSACTION,
      });
      if (quiet.length === 0) return;
      const update = await this.prisma.$transaction(async (db) =>
        refold(
          db,
          quiet.map(({ id }) => id),
          quietSince,
          await this.nodeNames(db),
        ),
      );
      more = quiet.length === BOOTS_PER_TRANSACTION && update.boots.some(({ boot }) => boot.state !== 'active');
      yield update;
    }
  }

  private get hasSiblings(): boolean {
    return this.snapshot.current.siblings.length > 0;
  }

  private async nodeNames(db: Transaction): Promise<Map<string, string>> {
    const nodes = this.hasSiblings ? await db.node.findMany({ select: { id: true, name: true } }) : [];
    return new Map(nodes.map(({ id, name }) => [id, name])).set(this.folder.nodeId, this.settings.node.name);
  }
}

async function refold(
  db: Transaction,
  ids: string[],
  quietSince: number,
  nodeNames: Map<string, string>,
): Promise<HistoryUpdate> {
  // Otherwise an administrator could add the same machine, or remove this one, in the middle of it.
  await lockInstallation(db);
  const earlier = await db.boot.findMany({
    where: { id: { in: ids } },
    select: { id: true, state: true, lastEventAt: true, machineId: true, model: true, serial: true, settled: true },
  });
  const earlierById = new Map(earlier.map((boot) => [boot.id, boot]));
  const events = await eventsToFold(db, ids);
  const folded = [...groupByBoot(events)].flatMap(([id, heard]) => {
    const { events: own, nodeId } = asServed(heard);
    const before = earlierById.get(id);
    const boot = foldBoot(own, quietSince, before?.state === 'stalled' ? before.lastEventAt.getTime() : undefined);
    return boot ? [{ id, nodeId, nodeName: nodeNames.get(nodeId), ...boot }] : [];
  });

  // A PC's model comes late, from its loader, and may show that the MAC address is in another machine now.
  const fresh = folded.filter(({ id, client }) => {
    const before = earlierById.get(id);
    return before?.model !== client.model || before.serial !== client.serial;
  });
  const sightings =
    fresh.length > 0
      ? await recordSightings(
          db,
          fresh.map(({ client }) => client),
        )
      : undefined;
  await saveBoots(
    db,
    folded.map((boot) => ({
      ...boot,
      machineId: fresh.includes(boot) ? sightings?.machineIdOf(boot.client) : earlierById.get(boot.id)?.machineId,
    })),
  );
  if (sightings)
    await markMachinesSeen(
      db,
      fresh.filter(({ client }) => !isBorrowed(client)).map(({ id }) => id),
    );

  const rows = await db.boot.findMany({
    where: { id: { in: ids } },
    orderBy: { startedAt: 'asc' },
    include: WITH_MACHINE,
  });
  await noteFirstBoots(db, rows);
  await noteImageUse(db, rows);
  const boots = rows.map((row) => ({ boot: toBoot(row), earlierState: earlierById.get(row.id)?.state }));
  await queueWebhooks(db, boots, sightings?.newMachineIds ?? []);
  return {
    boots,
    selections: [],
    starts: folded.flatMap((boot) =>
      earlierById.get(boot.id)?.settled ? [] : (startOf(boot, rows.find(({ id }) => id === boot.id)?.machineId) ?? []),
    ),
    started: folded.filter(({ started }) => started).map(({ id }) => id),
    settledBefore: earlier.some(({ settled }) => settled),
    installing: rows.some(({ installer, test }) => installer && !test),
    learned: sightings?.learned ?? new Map(),
  };
}

function groupByBoot(events: BootEvent[]): Map<string, BootEvent[]> {
  const groups = new Map<string, BootEvent[]>();
  for (const event of events) {
    const group = groups.get(event.bootId);
    if (group) group.push(event);
    else groups.set(event.bootId, [event]);
  }
  return groups;
}
