import { Prisma, PrismaClient, type Transaction } from '@bootline/database';
import { clock } from '@bootline/workers';
import { Injectable } from '@nestjs/common';
import { Announcements } from '../common/announcements.ts';
import { Chore } from '../common/chore.ts';
import { log } from '../common/log.ts';
import { DAY_MS, HOUR_MS } from '../common/time.ts';
import { Jobs } from '../nodes/jobs.ts';
import { readStoredSettings } from '../stored-settings/stored-settings.service.ts';
import { BOOTS_PER_BATCH, deleteBoots, deleteThenRest, ROWS_PER_BATCH } from './deletion.ts';
import { TableTrimmer } from './table-trimmer.ts';

/** Deletes one batch of what is older than the cutoff, and says how many rows that was. */
type Step = (db: Transaction, cutoff: Date) => Promise<number>;

/** Deletes old boots. Nothing that decides a boot is kept in them: choices, installs and boot-onces are elsewhere. */
@Injectable()
export class Retention {
  private readonly sweeping = new Chore('Deleting old boots', () => this.sweep());

  constructor(
    private readonly prisma: PrismaClient,
    private readonly jobs: Jobs,
    private readonly announcements: Announcements,
    private readonly trimmer: TableTrimmer,
  ) {}

  start(): void {
    this.sweeping.repeat(HOUR_MS);
    this.announcements.on('change', (resource) => void (resource === 'settings' && this.sweeping.run()));
    void this.sweeping.run();
    this.trimmer.start();
  }

  async stop(): Promise<void> {
    await Promise.all([this.sweeping.stop(), this.trimmer.stop()]);
  }

  private async sweep(): Promise<void> {
    if (!(await this.jobs.claim('retention'))) return;
    const boots = await this.repeat(deleteOldBoots);
    await this.repeat(deleteOrphanedEvents);
    await this.repeat(deleteOrphanedPackets);
    await this.repeat(deleteEmptyTotals);
    await this.repeat(deleteUnusedTerms);
    if (boots > 0) log('info', `Deleted ${boots} boots that were older than the retention period.`);
  }

  private async repeat(step: Step): Promise<number> {
    let total = 0;
    while (!this.sweeping.stopped) {
      const deleted = await deleteThenRest(this.prisma, async (db) => {
        // Read each time, so that a longer period holds from the very next batch.
        const { bootRetentionDays: days } = await readStoredSettings(db);
        return days === null ? 0 : step(db, new Date(clock.surelyAgo(days * DAY_MS)));
      });
      if (deleted === 0) break;
      total += deleted;
    }
    return total;
  }
}

/** A Mac may read its root image for weeks, so a boot's age counts from its last event. */
const deleteOldBoots: Step = (db, cutoff) =>
  deleteBoots(
    db,
    Prisma.sql`id = ANY(ARRAY(
      SELECT id FROM boots WHERE started_at < ${cutoff} AND last_event_at < ${cutoff}
      ORDER BY started_at LIMIT ${BOOTS_PER_BATCH}))`,
  );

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
