import { setTimeout as sleep } from 'node:timers/promises';
import type { Boot, SignalStatus } from '@bootline/contract';
import { DatabaseAwayError, PrismaClient } from '@bootline/database';
import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { toEvent } from '../../boots/boot-row.ts';
import { Announcements } from '../../common/announcements.ts';
import { log } from '../../common/log.ts';
import { Coalesced } from '../../common/serial.ts';
import { Settings } from '../../settings.ts';
import type { otlpSender } from './otlp-sender.ts';
import { type BootSpan, bootSpan, stepSpans } from './spans.ts';

const MAX_WAITING_BOOTS = 5000;
const MAX_REMEMBERED_BOOTS = 10_000;
const BOOTS_PER_REQUEST = 50;
/** Workers spool apart, so a boot's last events can follow its outcome by a moment. */
const SETTLE_MS = 1000;
const STOP_MS = 1000;

/** Sends each boot as a trace once it has an outcome. The spans come from its stored events. */
@Injectable()
export class BootTraces {
  readonly status: SignalStatus['traces'] = { endpoint: null, spansSent: 0, spansLost: 0, error: null };
  private readonly waiting = new Map<string, { boot: Boot; since: number }>();
  private sent: LRUCache<string, { state: string; spanIds: Set<string> }> | undefined;
  private send: ReturnType<typeof otlpSender> | undefined;
  private readonly sending = new Coalesced(() => this.sendSettled());
  private ticker: NodeJS.Timeout | undefined;
  private settleMs = SETTLE_MS;

  constructor(
    private readonly prisma: PrismaClient,
    private readonly settings: Settings,
    private readonly announcements: Announcements,
  ) {}

  async start(): Promise<void> {
    const { otlp, version } = this.settings;
    if (!otlp) return;
    if (otlp.protocol !== 'http/protobuf') {
      this.status.error = `Traces are off: the environment asks for the OTLP protocol "${otlp.protocol}", and only http/protobuf is spoken. Give --otlp-endpoint the collector's HTTP port, usually 4318.`;
      return log('warn', this.status.error);
    }
    const { origin, pathname } = new URL(otlp.url);
    this.status.endpoint = origin + pathname;
    this.send = (await import('./otlp-sender.ts')).otlpSender(otlp.url, version);
    this.sent = new LRUCache({ max: MAX_REMEMBERED_BOOTS });
    this.announcements.on('boot', (boot, earlierState) => this.note(boot, earlierState));
    this.ticker = setInterval(() => void this.sending.run(), SETTLE_MS / 2);
  }

  async stop(): Promise<void> {
    if (!this.ticker) return;
    clearInterval(this.ticker);
    this.settleMs = 0;
    await Promise.race([this.sending.run(), sleep(STOP_MS, undefined, { ref: false })]);
  }

  private note(boot: Boot, earlierState = 'active'): void {
    if (boot.state === 'active') return;
    const since = this.waiting.get(boot.id)?.since;
    // An earlier run has sent this one, or it has been forgotten: its spans would arrive twice.
    if (since === undefined && boot.state === earlierState && !this.sent?.has(boot.id)) return;
    if (since === undefined && this.waiting.size >= MAX_WAITING_BOOTS) this.status.spansLost++;
    else this.waiting.set(boot.id, { boot, since: since ?? performance.now() });
  }

  private async sendSettled(): Promise<void> {
    for (let boots; (boots = this.takeSettled()).length > 0;) {
      let count = boots.length;
      try {
        const rows = await this.prisma.bootEvent.findMany({ where: { bootId: { in: boots.map(({ id }) => id) } } });
        const spans = boots.flatMap((boot) => {
          const steps = stepSpans(rows.filter(({ bootId }) => bootId === boot.id).map(toEvent));
          return this.unsent(boot, steps).map((span): [string, BootSpan] => [boot.id, span]);
        });
        count = spans.length;
        if (count === 0) continue;
        await this.send?.(spans);
        this.status.spansSent += count;
        if (this.status.error) log('info', 'Traces are being sent again.');
        this.status.error = null;
      } catch (error) {
        if (error instanceof DatabaseAwayError) {
          for (const boot of boots) this.waiting.set(boot.id, this.waiting.get(boot.id) ?? { boot, since: 0 });
          return;
        }
        const { code, message } = error as NodeJS.ErrnoException;
        const text = `Traces cannot be sent to ${this.status.endpoint} (${message || code}). Check that it is an OTLP/HTTP collector, and that it is running.`;
        if (!this.status.error) log('warn', text);
        this.status.error = text;
        this.status.spansLost += count;
      }
    }
  }

  private takeSettled(): Boot[] {
    const boots: Boot[] = [];
    for (const { boot, since } of this.waiting.values()) {
      if (boots.length === BOOTS_PER_REQUEST || performance.now() - since < this.settleMs) break;
      this.waiting.delete(boot.id);
      boots.push(boot);
    }
    return boots;
  }

  private unsent(boot: Boot, steps: BootSpan[]): BootSpan[] {
    const before = this.sent?.get(boot.id);
    const whole = before?.state === boot.state ? [] : [bootSpan(boot, before !== undefined)];
    const spanIds = before?.spanIds ?? new Set<string>();
    const spans = [...whole, ...steps].filter(({ id }) => !spanIds.has(id));
    for (const { id } of spans) spanIds.add(id);
    this.sent?.set(boot.id, { state: boot.state, spanIds });
    return spans;
  }
}
