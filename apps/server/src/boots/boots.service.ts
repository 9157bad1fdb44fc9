import type { Boot, BootWithEvents } from '@bootline/contract';
import { PrismaClient } from '@bootline/database';
import { type EventOf, eventsOfType, inOrder } from '@bootline/timeline';
import { Injectable } from '@nestjs/common';
import { showTrace } from '../explain/trace-step.ts';
import { found } from '../http/problem.ts';
import { showEvent, toBoot, toEvent, WITH_MACHINE } from './boot-row.ts';

@Injectable()
export class BootsService {
  constructor(private readonly prisma: PrismaClient) {}

  async get(id: string): Promise<BootWithEvents> {
    const boot = toBoot(found(await this.prisma.boot.findUnique({ where: { id }, include: WITH_MACHINE }), 'boot', id));
    const events = inOrder((await this.prisma.bootEvent.findMany({ where: { bootId: id } })).map(toEvent));
    const decision = eventsOfType(events, 'decision').at(-1)?.detail;
    return {
      ...boot,
      events: withoutRepeatedDecisions(events.map(showEvent)),
      trace: showTrace(decision?.trace ?? [], boot.model),
      entitlement: decision ? ruleBehind(boot, decision) : null,
    };
  }
}

function ruleBehind(boot: Boot, { verdict, trace }: EventOf<'decision'>['detail']): BootWithEvents['entitlement'] {
  if (verdict.kind === 'default' && verdict.basis === 'rule' && verdict.imageName === boot.imageName)
    return { id: verdict.ruleId, name: verdict.ruleName };
  const step = trace.find(({ imageId, reason }) => imageId === boot.imageId && reason === 'allowed');
  return step?.ruleId && step.ruleName ? { id: step.ruleId, name: step.ruleName } : null;
}

/** A PC is decided on again once its loader runs. That is worth a line only if the answer changed. */
function withoutRepeatedDecisions(events: BootWithEvents['events']): BootWithEvents['events'] {
  const decisions = events.filter(({ type }) => type === 'decision');
  const repeats = decisions.filter(({ message }, index) => message === decisions[index - 1]?.message);
  return events.filter((event) => !repeats.includes(event));
}
