import type { BootWithEvents } from '@bootline/contract';
import { PrismaClient } from '@bootline/database';
import { asServed, foldBoot, groundsOf, inOrder } from '@bootline/timeline';
import { Injectable } from '@nestjs/common';
import { changeBehind } from '../audit/boot-change.ts';
import { showTrace } from '../explain/trace-step.ts';
import { found } from '../http/problem.ts';
import { showEvent, toBoot, toEvent, WITH_MACHINE } from './boot-row.ts';

@Injectable()
export class BootsService {
  constructor(private readonly prisma: PrismaClient) {}

  async get(id: string): Promise<BootWithEvents> {
    const boot = toBoot(found(await this.prisma.boot.findUnique({ where: { id }, include: WITH_MACHINE }), 'boot', id));
    const heard = (await this.prisma.bootEvent.findMany({ where: { bootId: id } })).map(toEvent);
    const events = inOrder(asServed(heard).events);
    const grounds = groundsOf(events);
    const folded = foldBoot(events, 0);
    const armedAt = folded?.assignment?.armedAt;
    return {
      ...boot,
      events: withoutRepeatedDecisions(events.map(showEvent)),
      trace: showTrace(grounds.trace, boot.model),
      entitlement: grounds.rule,
      bootOnceArmedAt: armedAt === undefined ? null : new Date(armedAt).toISOString(),
      started: folded?.started ?? false,
      change: await changeBehind(this.prisma, boot, grounds),
    };
  }
}

/** A PC is decided on again once its loader runs. That is worth a line only if the answer changed. */
function withoutRepeatedDecisions(events: BootWithEvents['events']): BootWithEvents['events'] {
  const decisions = events.filter(({ type }) => type === 'decision');
  const repeats = decisions.filter(({ message }, index) => message === decisions[index - 1]?.message);
  return events.filter((event) => !repeats.includes(event));
}
