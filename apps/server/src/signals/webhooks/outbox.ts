import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { PrismaClient, type Webhook } from '@bootline/database';
import { Injectable } from '@nestjs/common';
import { Announcements } from '../../common/announcements.ts';
import { LastingFault, log } from '../../common/log.ts';
import { Coalesced } from '../../common/serial.ts';
import { throttled } from '../../common/throttle.ts';
import { Vault } from '../../secrets/vault.ts';
import { Tally } from '../metrics/tally.ts';
import { takeDue, type Taken, trim } from './outbox-sql.ts';
import { type Attempt, ATTEMPT_SECONDS, postMessage } from './post-message.ts';

/** The waits between attempts, about a day in all. */
const RETRY_SECONDS = [1, 5, 30, 120, 600, 1800, 3600, 3 * 3600, 6 * 3600, 12 * 3600];
const AT_ONCE = 8;
const TAKEN_FOR_MS = 3 * ATTEMPT_SECONDS * 1000;
/** Finds what another node queued and could not send. */
const LOOK_EVERY_MS = 30_000;
const TRIM_EVERY_MS = 10_000;
const REST_MS = 1000;
const GONE = 410;

export const sealedFor = (webhookId: string): string => `webhook ${webhookId}`;

/** Sends what is queued. Each webhook has a lane of its own, so a dead one holds up no other. */
@Injectable()
export class Outbox {
  readonly attempts = new Tally(['delivered', 'retry', 'failed'].map((result) => ({ result })));
  private readonly lanes = new Map<string, Promise<void>>();
  private readonly failing = new Set<string>();
  private readonly trimmedAt = new Map<string, number>();
  private readonly stopping = new AbortController();
  private readonly looking = new Coalesced(() => this.openLanes());
  private readonly announce = throttled(1000, () => this.announcements.emit('change', 'webhooks'));
  private timer: NodeJS.Timeout | undefined;
  private anyEnabled = false;
  private readonly fault = new LastingFault("Reading the webhooks' outbox");

  constructor(
    private readonly prisma: PrismaClient,
    private readonly vault: Vault,
    private readonly announcements: Announcements,
  ) {
    setMaxListeners(0, this.stopping.signal);
  }

  start(): void {
    const wakeSoon = throttled(100, () => this.wake());
    this.announcements.on('boot', (boot, earlierState) => {
      if (this.anyEnabled && (boot.state !== earlierState || earlierState === 'active')) wakeSoon();
    });
    this.wake();
  }

  async stop(): Promise<void> {
    this.stopping.abort();
    await this.looking.idle();
    clearTimeout(this.timer);
    await Promise.all(this.lanes.values());
  }

  wake(): void {
    if (!this.stopping.signal.aborted) void this.looking.run();
  }

  /** One attempt, which is recorded nowhere. */
  attempt({ id, url, sealedSecret }: Webhook, message: { id: string; body: string }): Promise<Attempt> {
    let secret: string;
    try {
      secret = this.vault.open(sealedSecret, sealedFor(id));
    } catch {
      const error =
        "Its secret does not open with the data folder's secret.key. Restore the key, or replace the secret.";
      return Promise.resolve({ status: null, error });
    }
    return postMessage({ url, secret }, message, this.stopping.signal);
  }

  private async openLanes(): Promise<void> {
    let waitMs = LOOK_EVERY_MS;
    try {
      for (const { id } of await this.enabled()) {
        if (this.lanes.has(id)) continue;
        const { _min } = await this.prisma.webhookDelivery.aggregate({
          where: { webhookId: id },
          _min: { nextAttemptAt: true },
        });
        const dueInMs = (_min.nextAttemptAt?.getTime() ?? Infinity) - Date.now();
        if (dueInMs > 0) waitMs = Math.min(waitMs, dueInMs);
        else this.lanes.set(id, this.runLane(id));
      }
      this.fault.clear();
    } catch (error) {
      this.fault.note(error);
    }
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.wake(), waitMs).unref();
  }

  private async enabled(): Promise<{ id: string }[]> {
    const hooks = await this.prisma.webhook.findMany({ where: { enabled: true }, select: { id: true } });
    this.anyEnabled = hooks.length > 0;
    return hooks;
  }

  private async runLane(id: string): Promise<void> {
    const { signal } = this.stopping;
    const rest = (): Promise<void> => sleep(REST_MS, undefined, { signal }).catch(() => undefined);
    try {
      while (!signal.aborted) {
        const hook = await this.prisma.webhook.findUnique({ where: { id, enabled: true } });
        if (!hook) break;
        await this.trimSometimes(id);
        const taken = await takeDue(this.prisma, id, AT_ONCE, new Date(Date.now() + TAKEN_FOR_MS));
        if (taken.length === 0) break;
        const delivered = await Promise.all(taken.map((delivery) => this.deliver(hook, delivery)));
        this.announce();
        // A receiver that refuses at once would otherwise keep the database busy with its backlog.
        if (!delivered.includes(true)) await rest();
      }
    } catch (error) {
      this.fault.note(error);
      await rest();
    }
    this.lanes.delete(id);
    this.wake();
  }

  private async trimSometimes(id: string): Promise<void> {
    if (performance.now() - (this.trimmedAt.get(id) ?? -Infinity) < TRIM_EVERY_MS) return;
    this.trimmedAt.set(id, performance.now());
    await trim(this.prisma, id);
  }

  private async deliver(hook: Webhook, { id, body, attempts }: Taken): Promise<boolean> {
    const { status, error } = await this.attempt(hook, { id, body });
    const where = { id, state: 'pending' };
    if (status === null && this.stopping.signal.aborted) {
      await this.prisma.webhookDelivery.updateMany({ where, data: { nextAttemptAt: new Date() } });
      return false;
    }
    const wait = error === null || status === GONE ? undefined : RETRY_SECONDS[attempts];
    const state = error === null ? 'delivered' : wait === undefined ? 'failed' : 'pending';
    const nextAttemptAt = wait === undefined ? null : new Date(Date.now() + wait * 1000 * (1 + Math.random() / 10));
    await this.prisma.webhookDelivery.updateMany({
      where,
      data: { state, status, error, attempts: attempts + 1, lastAttemptAt: new Date(), nextAttemptAt },
    });
    this.attempts.add({ outcome: state === 'pending' ? 'retry' : state });
    this.logChange(hook, error);
    return error === null;
  }

  private logChange({ id, name }: Webhook, error: string | null): void {
    if (error === null) {
      if (this.failing.delete(id)) log('info', `The webhook "${name}" works again.`, { webhookId: id });
    } else if (!this.failing.has(id)) {
      this.failing.add(id);
      log('warn', `The webhook "${name}" is failing. ${error}`, { webhookId: id });
    }
  }
}
