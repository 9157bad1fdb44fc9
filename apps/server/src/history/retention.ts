import { setTimeout as sleep } from 'node:timers/promises';
import { PrismaClient, type Transaction } from '@bootline/database';
import { clock } from '@bootline/workers';
import { Injectable } from '@nestjs/common';
import { lockInstallation } from '../changes/installation-lock.ts';
import { Announcements } from '../common/announcements.ts';
import { log, logFault } from '../common/log.ts';
import { Coalesced } from '../common/serial.ts';
import { Jobs } from '../nodes/jobs.ts';
import { readStoredSettings } from '../stored-settings/stored-settings.service.ts';
import { DAY_MS } from './statistics.service.ts';
import { TableTrimmer } from './table-trimmer.ts';

const INTERVAL_MS = 60 * 60 * 1000;
const BOOTS_PER_BATCH = 200;
const ROWS_PER_BATCH = 2000;

/** Deletes one batch of what is older than the cutoff, and says how many rows that was. */
type Step = (db: Transaction, cutoff: Date) => Promise<number>;

/** Deletes old boots. Nothing that decides a boot is kept in them: choices, installs and boot-onces are elsewhere. */
@Injectable()
export class Retention {
  private readonly sweeping = new Coalesced(() =>
    this.sweep().catch((error: unknown) => logFault('Deleting old boots', error)),
  );
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly prisma: PrismaClient,
    private readonly jobs: Jobs,
    private readonly announcements: Announcements,
    private readonly trimmer: TableTrimmer,
  ) {}

  async start(): Promise<void> {
    this.timer = setInterval(() => void this.sweeping.run(), INTERVAL_MS);
    this.announcements.on('change', (resource) => void (resource === 'settings' && this.sweeping.run()));
    void this.sweeping.run();
    this.trimmer.start();
  }

  async stop(): Promise<void> {
    clearInterval(this.timer);
    this.timer = undefined;
    await Promise.all([this.sweeping.idle(), this.trimmer.stop()]);
  }

  private async sweep(): Promise<void> {
    if (!(await this.jobs.claim('retention'))) return;
    const boots = await this.repeat(deleteBoots);
    await this.repeat(deleteOrphanedEvents);
    await this.repeat(deleteOrphanedPackets);
    await this.repeat(deleteEmptyTotals);
    await this.repeat(deleteUnusedTerms);
    if (boots > 0) log('info', `Deleted ${boots} boots that were older than the retention period.`);
  }

  private async repeat(step: Step): Promise<number> {
    let total = 0;
    while (this.timer) {
      const began = performance.now();
      const deleted = await this.prisma.$transaction(async (db) => {
        // Keeps out the recorder, and a change of the setting: a longer period holds from the very next batch.
        await lockInstallation(db);
        const { bootRetentionDays: days } = await readStoredSettings(db);
        return days === null ? 0 : step(db, new Date(clock.surelyAgo(days * DAY_MS)));
      });
      if (deleted === 0) break;
      total += deleted;
      // Leaves the database to others for at least half of the time.
      await sleep(Math.min(1000, performance.now() - began));
    }
    return total;
  }
}

/** A Mac may read its root image for weeks, so a boot's age counts from its last event. */
const deleteBoots: Step = async (db, cutoff) => {
  const rows = await db.$queryRaw<{ id: string }[]>`
    WITH deleted AS (
      DELETE FROM boots WHERE id = ANY(ARRAY(
        SELECT id FROM boots WHERE started_at < ${cutoff} AND last_event_at < ${cutoff}
        ORDER BY started_at LIMIT ${BOOTS_PER_BATCH}
      )) RETURNING id, image_id, image_version
    ), noted AS (
      UPDATE images SET expired_version = version
      FROM (SELECT image_id, max(image_version) AS version FROM deleted GROUP BY image_id) AS named
      WHERE images.id = image_id AND version > expired_version
    )
    SELECT id FROM deleted`;
  const where = { bootId: { in: rows.map(({ id }) => id) } };
  await db.bootEvent.deleteMany({ where });
  await db.bootPacket.deleteMany({ where });
  return rows.length;
};

/** Events whose boot never got a row. Boot ids begin with their time, which keeps this to the old end of the index. */
const deleteOrphanedEvents: Step = (db, cutoff) => db.$executeRaw`
  DELETE FROM boot_events WHERE id = ANY(ARRAY(
    SELECT id FROM boot_events
    WHERE boot_id < coalesce((SELECT id FROM boots WHERE started_at >= ${cutoff} ORDER BY started_at LIMIT 1), 'z')
      AND last_at < ${cutoff} AND NOT EXISTS (SELECT FROM boots WHERE boots.id = boot_id)
    LIMIT ${ROWS_PER_BATCH}
  ))`;

const deleteOrphanedPackets: Step = (db, cutoff) => db.$executeRaw`
  DELETE FROM boot_packets WHERE ctid = ANY(ARRAY(
    SELECT ctid FROM boot_packets
    WHERE at < ${cutoff} AND NOT EXISTS (SELECT FROM boots WHERE boots.id = boot_id) LIMIT ${ROWS_PER_BATCH}
  ))`;

const deleteEmptyTotals: Step = (db, cutoff) => db.$executeRaw`
  DELETE FROM boot_totals WHERE ctid = ANY(ARRAY(
    SELECT ctid FROM boot_totals
    WHERE kind IN ('state', 'model', 'image') AND hours IN (1, 24) AND at < ${cutoff} AND boots = 0 LIMIT ${ROWS_PER_BATCH}
  ))`;

const deleteUnusedTerms: Step = (db) => db.$executeRaw`
  DELETE FROM boot_terms WHERE ctid = ANY(ARRAY(SELECT ctid FROM boot_terms WHERE boots = 0 LIMIT ${ROWS_PER_BATCH}))`;
