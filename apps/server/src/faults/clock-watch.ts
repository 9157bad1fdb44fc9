import { PrismaClient } from '@bootline/database';
import { type Jump, jumpReader } from '@bootline/workers';
import { Injectable, type OnModuleDestroy, type OnModuleInit } from '@nestjs/common';
import { Announcements } from '../common/announcements.ts';
import { log, logFault } from '../common/log.ts';
import { type Finding, orPassed } from '../readiness/finding.ts';
import { checkClockIsSet, jumped } from './clock-check.ts';

const POLL_MS = 1000;
const WARN_FOR_MS = 60 * 60_000;

/** Reports a clock that is unset or has jumped. What depends on the time asks `clock` itself. */
@Injectable()
export class ClockWatch implements OnModuleInit, OnModuleDestroy {
  private readonly newJumps = jumpReader();
  private latest: { jump: Jump; seenAt: number } | undefined;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly prisma: PrismaClient,
    private readonly announcements: Announcements,
  ) {}

  onModuleInit(): void {
    checkClockIsSet().forEach(warnOf);
    this.timer = setInterval(() => this.look(), POLL_MS).unref();
  }

  onModuleDestroy(): void {
    clearInterval(this.timer);
  }

  check(): Finding[] {
    this.look();
    const { latest } = this;
    const recent = latest && performance.now() - latest.seenAt < WARN_FOR_MS ? [jumped(latest.jump)] : [];
    return orPassed([...checkClockIsSet(), ...recent], 'clock', 'The clock is set, and has not jumped lately.');
  }

  private look(): void {
    for (const jump of this.newJumps()) {
      this.latest = { jump, seenAt: performance.now() };
      warnOf(jumped(jump));
      this.announcements.emit('change', 'status');
      if (jump.to < jump.from) this.bringWebhooksForward();
    }
  }

  /** They would otherwise wait until the clock has caught up. */
  private bringWebhooksForward(): void {
    const now = new Date();
    this.prisma.webhookDelivery
      .updateMany({ where: { nextAttemptAt: { gt: now } }, data: { nextAttemptAt: now } })
      .catch((error: unknown) => logFault('Rescheduling webhooks', error));
  }
}

function warnOf({ message, fix }: Finding): void {
  log('warn', `${message} ${fix}`);
}
