import { isDeepStrictEqual } from 'node:util';
import { DatabaseLink, PrismaClient } from '@bootline/database';
import { Injectable } from '@nestjs/common';
import { SYSTEM } from '../auth/caller.ts';
import { type Change, ChangesService } from '../changes/changes.service.ts';
import { SnapshotService } from '../changes/snapshot.service.ts';
import { Chore } from '../common/chore.ts';
import { LastingFault, log, logFault } from '../common/log.ts';
import { storableJson } from '../common/storable.ts';
import { DataFolder } from '../data-folder.ts';
import { LibraryService } from '../library/library.service.ts';
import { LoaderSearch } from '../loaders/loader-search.ts';
import { agreeOnKey } from '../secrets/shared-key.ts';
import { Settings } from '../settings.ts';
import { SourcesService } from '../sources/sources.service.ts';
import { WorkersService } from '../workers/workers.service.ts';
import { HEARTBEAT_MS } from './liveness.ts';
import type { Report } from './node-rows.ts';

const REPORTING = "Reporting this node's health";

/** Keeps this node's row in `nodes` true. */
@Injectable()
export class Membership {
  private readonly startedAt = new Date();
  private readonly reporting = new Chore(REPORTING, () => this.beat());
  private readonly fault = new LastingFault(REPORTING);
  private joined = false;
  private clockOffsetMilliseconds = 0;
  private toldOfDouble = false;

  constructor(
    private readonly prisma: PrismaClient,
    private readonly settings: Settings,
    private readonly folder: DataFolder,
    private readonly changes: ChangesService,
    private readonly snapshot: SnapshotService,
    private readonly workers: WorkersService,
    private readonly library: LibraryService,
    private readonly loaders: LoaderSearch,
    private readonly sources: SourcesService,
    private readonly link: DatabaseLink,
  ) {}

  /** Before anything else is stored in this node's name. */
  async join(): Promise<void> {
    await this.changes.commit(SYSTEM, (change) => this.register(change));
    this.joined = true;
    if (this.settings.databaseUrl) this.reporting.repeat(HEARTBEAT_MS, () => !this.link.outage);
  }

  /** Never rejects. */
  report(): Promise<void> {
    return this.reporting.run();
  }

  /** Hands this node's jobs to the others at once. */
  async leave(): Promise<void> {
    await this.reporting.stop();
    if (!this.joined) return;
    await this.prisma.node
      .updateMany({ where: { id: this.folder.nodeId }, data: { stopped: true } })
      .catch((error: unknown) => logFault('Telling the other nodes of this stop', error));
  }

  private get addresses(): string[] {
    const { links, advertise } = this.settings;
    const own = links.flatMap(({ addresses }) => addresses.map(({ address }) => address));
    return advertise ? [...own, advertise] : own;
  }

  private async register({ db, touch }: Change): Promise<void> {
    const { nodeId: id } = this.folder;
    await agreeOnKey(db, this.folder, this.settings);
    // A backup may have brought the nodes of another site, and an embedded database has no room for them.
    if (!this.settings.databaseUrl) {
      const others = (await db.node.findMany({ where: { id: { not: id } } })).map((node) => node.id);
      await db.node.deleteMany({ where: { id: { in: others } } });
      touch('nodes', others);
    }
    const before = await db.node.findUnique({ where: { id } });
    const { startedAt, addresses } = this;
    // This run may have other sources than the last.
    if (!this.joined) await db.job.deleteMany({ where: { nodeId: id } });
    const data = {
      ...{ startedAt, addresses, name: this.settings.node.name, sources: this.sources.ids },
      ...{ stopped: false, revision: this.snapshot.current.revision, report: this.describe() },
    };
    await db.node.upsert({ where: { id }, create: { id, ...data }, update: data });
    await db.$executeRaw`UPDATE nodes SET last_seen_at = now() WHERE id = ${id}`;
    if (this.settings.databaseUrl && !isDeepStrictEqual(before?.addresses, addresses)) touch('nodes', [id]);
  }

  private async beat(): Promise<void> {
    if (!this.joined) return;
    try {
      const sentAt = Date.now();
      const [row] = await this.prisma.$queryRaw<{ startedAt: Date; addresses: string[]; now: Date }[]>`
        UPDATE nodes SET last_seen_at = now(), stopped = false, revision = ${this.snapshot.current.revision},
          report = ${storableJson(this.describe())}::text::jsonb
        WHERE id = ${this.folder.nodeId} RETURNING started_at AS "startedAt", addresses, last_seen_at AS now`;
      if (!row) return await this.rejoin();
      // The database read its clock at some time during the call, so only what lies outside that is an offset.
      const now = row.now.getTime();
      this.clockOffsetMilliseconds = Math.max(sentAt - now, 0) + Math.min(Date.now() - now, 0);
      if (row.startedAt > this.startedAt) this.tellOfDouble();
      else if (!isDeepStrictEqual(row.addresses, this.addresses)) await this.join();
      this.fault.clear();
    } catch (error) {
      this.fault.note(error);
    }
  }

  /** It was forgotten while it was cut off, or a restore replaced the table. */
  private async rejoin(): Promise<void> {
    await this.join();
    await Promise.all([this.library.scan(), this.loaders.scanAfresh()]);
  }

  private tellOfDouble(): void {
    if (this.toldOfDouble) return;
    this.toldOfDouble = true;
    log(
      'error',
      `Another node has started with this one's id, ${this.folder.nodeId}, so its data folder is a copy. ` +
        'Stop it, delete its bootline.json, and start it again.',
    );
  }

  private describe(): Report {
    const { version, node, libraries } = this.settings;
    const workers = this.workers.running ? this.workers.plane.status : [];
    return {
      ...{ version, libraries, workersOnly: node.workersOnly, clockOffsetMilliseconds: this.clockOffsetMilliseconds },
      interfaces: this.workers.interfaces,
      workers: workers.map(({ name, state, restarts, lastError }) => ({ name, state, restarts, lastError })),
    };
  }
}
