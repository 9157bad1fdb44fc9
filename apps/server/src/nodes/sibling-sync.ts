import { DatabaseLink, PrismaClient } from '@bootline/database';
import { MAX_CLAIMS } from '@bootline/workers';
import { Injectable } from '@nestjs/common';
import { SnapshotService } from '../changes/snapshot.service.ts';
import { Chore } from '../common/chore.ts';
import { LastingFault } from '../common/log.ts';
import { WorkersService } from '../workers/workers.service.ts';
import { type News, NodeBus } from './node-bus.ts';

/** Half of the second that a change has to reach every node, when its notification is lost. */
const POLL_MS = 500;
const READING = "Reading other nodes' changes";

/** Keeps this node's workers level with what the other nodes change, lease and see. */
@Injectable()
export class SiblingSync {
  private readonly polling = new Chore(READING, () => this.poll());
  private readonly fault = new LastingFault(READING);
  private missedNews = false;

  constructor(
    private readonly prisma: PrismaClient,
    private readonly bus: NodeBus,
    private readonly snapshot: SnapshotService,
    private readonly workers: WorkersService,
    private readonly link: DatabaseLink,
  ) {}

  start(): void {
    const { plane } = this.workers;
    plane.on('remembered', (memories, how) => void (how === 'adopted' || this.bus.send(memories)));
    plane.on(
      'message',
      (_sender, message) => void (message.type === 'lent' && this.bus.send({ lent: [message.lent] })),
    );
    this.bus.on('news', (news) => this.adopt(news));
    this.bus.on('gap', () => (this.missedNews = true));
    this.bus.on('revision', (revision) => void this.bus.reach(revision).catch((error) => this.fault.note(error)));
    this.bus.start();
    this.polling.repeat(POLL_MS, () => !this.link.outage);
  }

  stop(): Promise<void> {
    this.bus.stop();
    return this.polling.stop();
  }

  private async poll(): Promise<void> {
    const { missedNews } = this;
    this.missedNews = false;
    try {
      await this.snapshot.catchUp();
      if (missedNews && this.snapshot.current.siblings.length > 0) await this.readTables();
      this.fault.clear();
    } catch (error) {
      this.missedNews ||= missedNews;
      this.fault.note(error);
    }
  }

  private adopt({ leases, claims, selections, lent = [] }: Partial<News>): void {
    const { plane } = this.workers;
    if (leases) void plane.adoptLeases(leases);
    if (selections) plane.adoptSelections(selections);
    if (claims) plane.adoptClaims(claims);
    for (const image of lent) plane.adoptLent(image);
  }

  /** In place of news that was lost. */
  private async readTables(): Promise<void> {
    await this.workers.catchUp();
    const latest = await this.prisma.$queryRaw<{ id: string }[]>`
      SELECT id FROM (SELECT id, settled FROM boots ORDER BY started_at DESC LIMIT ${MAX_CLAIMS}) AS latest WHERE settled`;
    // The snapshot must show what these boots spent before the workers stop remembering it.
    await this.snapshot.catchUp();
    this.workers.plane.markRecorded(latest.map(({ id }) => id));
  }
}
