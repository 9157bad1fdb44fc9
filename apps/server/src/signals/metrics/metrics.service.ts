import { setTimeout as sleep } from 'node:timers/promises';
import { PrismaClient } from '@bootline/database';
import { parseIpv4 } from '@bootline/dhcp';
import { Injectable, StreamableFile } from '@nestjs/common';
import type * as Prometheus from 'prom-client';
import { Announcements } from '../../common/announcements.ts';
import { currentLog } from '../../common/log.ts';
import { inForceAt } from '../../leases/lease-row.ts';
import { Settings } from '../../settings.ts';
import { WorkersService } from '../../workers/workers.service.ts';
import { BootTraces } from '../traces/boot-traces.ts';
import { Outbox } from '../webhooks/outbox.ts';
import { BootCounts } from './boot-counts.ts';
import { family, type Family } from './tally.ts';

const DATABASE_WAIT_MS = 3000;

const single = (value: number, labels = {}): Family['values'] => [{ labels, value }];

async function loadPrometheus(): Promise<typeof Prometheus> {
  const { default: prometheus } = await import('prom-client');
  prometheus.collectDefaultMetrics({ eventLoopMonitoringPrecision: 100 });
  // Gauges that are named like counters, which Prometheus's linter refuses. Each is the sum of another metric.
  for (const kind of ['handles', 'requests', 'resources'])
    prometheus.register.removeSingleMetric(`nodejs_active_${kind}_total`);
  return prometheus;
}

@Injectable()
export class MetricsService {
  lastScrapedAt: Date | undefined;
  private readonly boots = new BootCounts();
  private prometheus: Promise<typeof Prometheus> | undefined;

  constructor(
    private readonly prisma: PrismaClient,
    private readonly settings: Settings,
    private readonly announcements: Announcements,
    private readonly workers: WorkersService,
    private readonly outbox: Outbox,
    private readonly traces: BootTraces,
  ) {}

  start(): void {
    this.announcements.on('boot', (boot, earlierState) => this.boots.noteBoot(boot, earlierState));
    this.announcements.on('events', (events) => this.boots.noteEvents(events));
  }

  async scrape(): Promise<StreamableFile> {
    const { AggregatorRegistry, register } = await (this.prometheus ??= loadPrometheus());
    // The rest matters most just when the database is away.
    const stored = await Promise.race([
      this.storedFamilies().catch(() => undefined),
      sleep(DATABASE_WAIT_MS, undefined, { ref: false }),
    ]);
    const own = AggregatorRegistry.aggregate([
      [
        family('gauge', 'build_info', 'The version.', single(1, { version: this.settings.version })),
        family('gauge', 'database_up', 'Whether the database answered this scrape.', single(stored ? 1 : 0)),
        ...this.boots.families,
        ...this.workerFamilies(),
        ...this.signalFamilies(),
        ...(stored ?? []),
      ],
    ]);
    this.lastScrapedAt = new Date();
    const text = `${await own.metrics()}\n${await register.metrics()}`;
    return new StreamableFile(Buffer.from(text), { type: register.contentType });
  }

  private workerFamilies(): Family[] {
    const { status } = this.workers.plane;
    const up = status.flatMap(({ name, state }) => single(Number(state === 'running'), { worker: name }));
    const restarts = status.flatMap(({ name, restarts }) => single(restarts, { worker: name }));
    const drops = status.flatMap(({ name, drops }) =>
      drops.flatMap(({ reason, count }) => single(count, { worker: name, reason })),
    );
    return [
      family('gauge', 'worker_up', 'Whether a worker is running.', up),
      family('counter', 'worker_restarts_total', 'Times that a worker ended or hung, and was started again.', restarts),
      family('counter', 'drops_total', 'Packets and requests that were dropped or refused.', drops),
    ];
  }

  private signalFamilies(): Family[] {
    const { spansSent, spansLost } = this.traces.status;
    const spans = [...single(spansSent, { outcome: 'sent' }), ...single(spansLost, { outcome: 'lost' })];
    return [
      family('counter', 'webhook_attempts_total', 'Attempts to deliver a webhook.', this.outbox.attempts.values),
      family('counter', 'trace_spans_total', 'Spans for the OTLP collector.', spans),
      family('counter', 'log_lines_lost_total', 'Lines left out of the log.', single(currentLog().status.linesLost)),
    ];
  }

  private async storedFamilies(): Promise<Family[]> {
    await this.workers.ingestLeases();
    const networks = await this.prisma.network.findMany({
      where: { mode: 'pool' },
      select: { id: true, cidr: true, poolFirst: true, poolLast: true },
    });
    const leases = await this.prisma.lease.findMany({
      where: { networkId: { in: networks.map(({ id }) => id) }, ...inForceAt(new Date()) },
      select: { address: true },
    });
    const leased = leases.map(({ address }) => parseIpv4(address) ?? 0);
    const pools = networks.flatMap(({ cidr, poolFirst, poolLast }) => {
      if (!poolFirst || !poolLast) return [];
      const [first, last] = [parseIpv4(poolFirst) ?? 0, parseIpv4(poolLast) ?? 0];
      const used = leased.filter((address) => address >= first && address <= last).length;
      return [{ labels: { network: cidr }, size: last - first + 1, used }];
    });
    const perPool = (key: 'size' | 'used'): Family['values'] => pools.flatMap((pool) => single(pool[key], pool.labels));
    const active = await this.prisma.boot.count({ where: { state: 'active' } });
    const pending = await this.prisma.webhookDelivery.count({ where: { state: 'pending' } });
    return [
      family('gauge', 'boots_active', 'Boots that are under way.', single(active)),
      family('gauge', 'pool_addresses', "Addresses in a network's pool.", perPool('size')),
      family('gauge', 'pool_addresses_leased', 'Those of them that are leased.', perPool('used')),
      family('gauge', 'webhook_deliveries_pending', 'Deliveries that wait in the outbox.', single(pending)),
    ];
  }
}
