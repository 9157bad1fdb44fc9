import { randomBytes } from 'node:crypto';
import { EventEmitter } from 'node:events';
import { Notifications } from '@bootline/database';
import type { Lease } from '@bootline/dhcp';
import type { Selection } from '@bootline/timeline';
import type { Claim, LentImage } from '@bootline/workers';
import { Injectable } from '@nestjs/common';
import type { AttemptNews } from '../auth/attempts.ts';
import { REVISION_CHANNEL } from '../changes/revision-log.ts';
import { SnapshotService } from '../changes/snapshot.service.ts';
import { logFault } from '../common/log.ts';
import { Coalesced, Serial } from '../common/serial.ts';
import { Settings } from '../settings.ts';
import { FrameReader, framesOf } from './bus-frames.ts';
import { HEARTBEAT_MS } from './liveness.ts';

const NEWS_CHANNEL = 'bootline_news';
const GATHER_MS = 10;
const MAX_UNSENT = 20_000;
const MAX_UNREAD_BATCHES = 5000;

/** What nodes tell each other. All of it may be lost: whatever must hold is in a table. */
export interface News {
  leases: Lease[];
  claims: Claim[];
  selections: Selection[];
  lent: LentImage[];
  attempts: AttemptNews[];
}

interface Batch {
  /** The sender's, which its news may presume. */
  revision: number;
  news: Partial<News>;
}

/** Carries news between the nodes of one PostgreSQL server. */
@Injectable()
export class NodeBus extends EventEmitter<{
  news: [news: Partial<News>];
  /** A node has committed this one. */
  revision: [revision: number];
  /** Some news may have been missed. */
  gap: [];
}> {
  private readonly sender = randomBytes(6).toString('hex');
  private readonly reader = new FrameReader(this.sender);
  private readonly sending = new Coalesced(() => this.flush());
  private readonly reading = new Serial();
  private connection: Notifications | undefined;
  private unsent: Partial<Record<keyof News, unknown[]>> = {};
  private unsentCount = 0;
  private unread = 0;
  private sequence = 0;
  private beats = 0;
  private gathering: NodeJS.Timeout | undefined;
  private heartbeat: NodeJS.Timeout | undefined;

  constructor(
    private readonly settings: Settings,
    private readonly snapshot: SnapshotService,
  ) {
    super();
  }

  /** Whether anyone may be listening. */
  get active(): boolean {
    return this.connection?.connected === true && this.snapshot.current.siblings.length > 0;
  }

  start(): void {
    const { databaseUrl } = this.settings;
    if (!databaseUrl || this.connection) return;
    this.connection = new Notifications(databaseUrl, [REVISION_CHANNEL, NEWS_CHANNEL], {
      onConnect: () => this.emit('gap'),
      onNotification: (channel, payload) =>
        channel === REVISION_CHANNEL ? this.emit('revision', Number(payload)) : this.receive(payload),
    });
    // An empty batch finds a dead connection, and shows the others that the last one was lost.
    this.heartbeat = setInterval(() => {
      void this.sending.run();
      if (++this.beats % 2 === 0 && this.reader.anyFellSilent()) this.emit('gap');
    }, HEARTBEAT_MS).unref();
  }

  stop(): void {
    clearInterval(this.heartbeat);
    clearTimeout(this.gathering);
    this.connection?.close();
  }

  send(news: Partial<News>): void {
    if (!this.connection || this.snapshot.current.siblings.length === 0) return;
    for (const [topic, items = []] of Object.entries(news) as [keyof News, unknown[] | undefined][]) {
      // Skipping a number makes the others read the tables instead.
      if (this.unsentCount + items.length > MAX_UNSENT) this.sequence++;
      else {
        (this.unsent[topic] ??= []).push(...items);
        this.unsentCount += items.length;
      }
    }
    this.gathering ??= setTimeout(() => void this.sending.run(), GATHER_MS).unref();
  }

  /** So that what another node says on the strength of a change is not acted on before that change. */
  async reach(revision: number): Promise<void> {
    if (revision > this.snapshot.current.revision) await this.snapshot.catchUp();
  }

  private async flush(): Promise<void> {
    const batch = { revision: this.snapshot.current.revision, news: this.unsent };
    clearTimeout(this.gathering);
    [this.unsent, this.unsentCount, this.gathering] = [{}, 0, undefined];
    await this.connection?.send(NEWS_CHANNEL, framesOf(this.sender, this.sequence++, batch));
  }

  private receive(frame: string): void {
    const fault = (error: unknown): void => {
      logFault("Taking in another node's news", error);
      this.emit('gap');
    };
    try {
      const heard = this.reader.read(frame);
      if (!heard) return;
      const overrun = this.unread >= MAX_UNREAD_BATCHES;
      if (heard.afterGap || overrun) this.emit('gap');
      if (overrun) return;
      const { revision, news } = heard.content as Batch;
      this.unread++;
      this.reading
        .run(() => this.reach(revision).then(() => this.emit('news', news)))
        .catch(fault)
        .finally(() => this.unread--);
    } catch (error) {
      fault(error);
    }
  }
}
