import { isDeepStrictEqual } from 'node:util';
import { line, type Page, type PageQuery, type Source } from '@bootline/contract';
import { DatabaseAwayError, PrismaClient } from '@bootline/database';
import type { Imported } from '@bootline/importers';
import type { SourceGap } from '@bootline/policy';
import { Injectable } from '@nestjs/common';
import { SYSTEM } from '../auth/caller.ts';
import { ChangesService } from '../changes/changes.service.ts';
import { Announcements } from '../common/announcements.ts';
import { log, logFault } from '../common/log.ts';
import { Coalesced } from '../common/serial.ts';
import { DataFolder } from '../data-folder.ts';
import { pageAfter, readCursor } from '../http/paging.ts';
import { placeOf } from '../imports/findings.ts';
import { IMPORT_LIMITS } from '../imports/write-machines.ts';
import { Jobs } from '../nodes/jobs.ts';
import { Settings } from '../settings.ts';
import { resetGaps, storeGap, watchedByOthers } from './gaps.ts';
import { sourcesOf } from './source-list.ts';
import { releaseOthers, syncSource } from './sync-source.ts';
import type { WatchedSource } from './watched-source.ts';

/** What holds an entry back, such as a lease or another source's claim, can end without the source changing. */
const RETRY_MS = { first: 2000, longest: 5 * 60_000 };
/** How often a node asks whether the one that stores a source's machines is still there. */
const STANDBY_MS = 3000;
const jobOf = (source: string): string => `source ${source}`;
const MOST_PROBLEMS = 100;

interface Watch {
  source: WatchedSource;
  status: Omit<Source, 'machines'>;
  /** The newest list, until all of it has been stored. */
  pending: Imported | undefined;
  /** Another node stores its machines. */
  standby?: boolean;
  syncing: Coalesced;
  retry?: { timer: NodeJS.Timeout; delay: number };
}

/** Keeps the machines of each watched source in step with it. */
@Injectable()
export class SourcesService {
  private readonly watches: Watch[];

  constructor(
    private readonly prisma: PrismaClient,
    private readonly settings: Settings,
    private readonly folder: DataFolder,
    private readonly jobs: Jobs,
    private readonly changes: ChangesService,
    private readonly announcements: Announcements,
  ) {
    this.watches = sourcesOf(settings).map((source) => {
      const { id, kind } = source;
      const watch: Watch = {
        source,
        status: { id, kind, format: null, state: 'ok', readAt: null, problems: [], problemCount: 0 },
        pending: undefined,
        syncing: new Coalesced(() => this.sync(watch).then(() => this.retryLater(watch))),
      };
      return watch;
    });
  }

  get ids(): string[] {
    return this.watches.map(({ source }) => source.id);
  }

  async start(): Promise<void> {
    const named: string[] = [];
    for (const id of this.ids) if (await this.jobs.claim(jobOf(id))) named.push(id);
    await this.changes.commit(
      SYSTEM,
      async (change) => {
        await releaseOthers(change);
        const kept = await watchedByOthers(change.db, this.folder.nodeId);
        await resetGaps(change, this.settings.outside.smee ? named : [], kept);
      },
      IMPORT_LIMITS,
    );
    // One by one, so that of two that list a new machine, the first named owns it.
    for (const watch of this.watches) {
      await watch.source.start((imported) => {
        clearTimeout(watch.retry?.timer);
        watch.retry = undefined;
        watch.pending = imported;
        void watch.syncing.run();
      });
      await watch.syncing.idle();
    }
  }

  async stop(): Promise<void> {
    await Promise.all(this.watches.map(({ source, syncing }) => source.stop().then(() => syncing.idle())));
    for (const { retry } of this.watches) clearTimeout(retry?.timer);
  }

  async list({ limit, cursor }: PageQuery): Promise<Page<Source>> {
    const after = readCursor(cursor, line(4096));
    // The states first, so that no count is older than the state beside it.
    const statuses = this.watches.map(({ status }) => status);
    const groups = await this.prisma.machine.groupBy({ by: 'source', where: { source: { not: null } }, _count: true });
    const counts = new Map(groups.map(({ source, _count }) => [source, _count]));
    const sources = statuses.map((status) => ({ ...status, machines: counts.get(status.id) ?? 0 }));
    return pageAfter(sources, after, limit, ({ id }) => id);
  }

  private retryLater(watch: Watch): void {
    clearTimeout(watch.retry?.timer);
    if (!watch.pending) return;
    const backedOff = watch.retry ? Math.min(watch.retry.delay * 2, RETRY_MS.longest) : RETRY_MS.first;
    const delay = watch.standby ? STANDBY_MS : backedOff;
    watch.retry = { delay, timer: setTimeout(() => void watch.syncing.run(), delay) };
  }

  /** Never rejects. */
  private async sync(watch: Watch): Promise<void> {
    const { pending: imported, source } = watch;
    if (!imported) return;
    const wasStandby = watch.standby;
    try {
      watch.standby = !(await this.jobs.claim(jobOf(source.id)));
    } catch (error) {
      return logFault(`Asking which node watches ${source.id}`, error);
    }
    if (watch.standby) {
      const problem = { severity: 'warning', message: 'Another node stores its machines, and reports on it.' } as const;
      return wasStandby ? undefined : this.report(watch, { state: 'ok', format: imported.format }, [problem]);
    }
    const mistake = imported.problems.find(({ severity }) => severity === 'error');
    if (mistake) {
      const noted = await this.noteFault(source.id, mistake.line === undefined ? 'unread' : 'broken');
      if (noted && watch.pending === imported) watch.pending = undefined;
      return this.report(watch, { state: 'failing' }, imported.problems);
    }
    try {
      const held = await this.changes.commit(
        SYSTEM,
        (change) => syncSource(change, source.id, imported, this.settings),
        IMPORT_LIMITS,
      );
      const partial = held.some(({ severity }) => severity === 'error');
      if (!partial && watch.pending === imported) watch.pending = undefined;
      const facts = {
        state: partial ? 'partial' : 'ok',
        format: imported.format,
        readAt: new Date().toISOString(),
      } as const;
      // In a Smee mode a record's own script and permission count, and imported copies of them would go stale.
      const whole = this.settings.outside.smee && ['smee', 'tinkerbell'].includes(imported.format);
      this.report(watch, facts, [...held, ...imported.problems, ...(whole ? [] : notWatched(imported))]);
    } catch (error) {
      // It is still pending, so it is tried again. The source itself is not at fault.
      if (error instanceof DatabaseAwayError) return;
      logFault(`Storing the machines of ${source.id}`, error);
      await this.noteFault(source.id, 'unread');
      const message = "Its machines could not be stored; the server's log says why. Bootline keeps trying.";
      this.report(watch, { state: 'failing' }, [{ severity: 'error', message }]);
    }
  }

  /** False if it has to be tried again. */
  private async noteFault(id: string, fault: SourceGap['fault']): Promise<boolean> {
    try {
      if (this.settings.outside.smee) await this.changes.commit(SYSTEM, (change) => storeGap(change, id, { fault }));
      return true;
    } catch (error) {
      logFault(`Storing the state of ${id}`, error);
      return false;
    }
  }

  private report(watch: Watch, facts: Partial<Watch['status']>, all: Source['problems']): void {
    const errors = all.filter(({ severity }) => severity === 'error');
    const problems = [...errors, ...all.filter(({ severity }) => severity !== 'error')].slice(0, MOST_PROBLEMS);
    const [first] = errors;
    if (first && !isDeepStrictEqual(first, watch.status.problems[0])) {
      const effect = facts.state === 'failing' ? 'keeps its last good state' : 'has entries that are held back';
      const place = (first.line ?? first.file) === undefined ? '' : ` (${placeOf(first)})`;
      log('warn', `The watched source ${watch.source.id} ${effect}${place}: ${first.message}`);
    }
    watch.status = { ...watch.status, ...facts, problems, problemCount: all.length };
    this.announcements.emit('change', 'sources');
  }
}

function notWatched({ networks = [], images = [], rules = [] }: Imported): Source['problems'] {
  if (networks.length + images.length + rules.length === 0) return [];
  const message = 'Only its machines are watched. Import the file once to bring its networks, images and rules.';
  return [{ severity: 'warning', message }];
}
