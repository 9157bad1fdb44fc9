import type { SignalStatus } from '@bootline/contract';
import { Injectable } from '@nestjs/common';
import { currentLog } from '../common/log.ts';
import { BootLog } from './logs/boot-log.ts';
import { MetricsService } from './metrics/metrics.service.ts';
import { BootTraces } from './traces/boot-traces.ts';
import { Outbox } from './webhooks/outbox.ts';

/** What Bootline tells other systems. No boot waits for any of it. */
@Injectable()
export class Signals {
  constructor(
    private readonly bootLog: BootLog,
    private readonly metrics: MetricsService,
    private readonly traces: BootTraces,
    private readonly outbox: Outbox,
  ) {}

  get status(): SignalStatus {
    return {
      metrics: { lastScrapedAt: this.metrics.lastScrapedAt?.toISOString() ?? null },
      traces: this.traces.status,
      logs: currentLog().status,
    };
  }

  async start(): Promise<void> {
    this.bootLog.start();
    this.metrics.start();
    this.outbox.start();
    await this.traces.start();
  }

  async stop(): Promise<void> {
    await Promise.all([this.outbox.stop(), this.traces.stop()]);
  }
}
