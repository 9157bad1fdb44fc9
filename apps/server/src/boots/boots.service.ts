import { type Boot, type BootQuery, type BootWithEvents, Id, type Page, Timestamp } from '@bootline/contract';
import { type Prisma, PrismaClient } from '@bootline/database';
import { eventsOfType, inOrder } from '@bootline/timeline';
import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import { containing, containingMac } from '../common/search.ts';
import { showTrace } from '../explain/trace-step.ts';
import { readCursor, toPage } from '../http/paging.ts';
import { found } from '../http/problem.ts';
import { showEvent, toBoot, toEvent, WITH_MACHINE } from './boot-row.ts';

const CURSOR = z.tuple([Timestamp.startsWith('2'), Id]);

@Injectable()
export class BootsService {
  constructor(private readonly prisma: PrismaClient) {}

  async list({ q, limit, cursor, ...filters }: BootQuery): Promise<Page<Boot>> {
    const after = readCursor(cursor, CURSOR);
    const rows = await this.prisma.boot.findMany({
      where: {
        ...filters,
        OR: q ? searching(q) : undefined,
        // The plain bound lets the index start at the cursor; NOT then drops the ties that were already shown.
        ...(after && { startedAt: { lte: after[0] }, NOT: { startedAt: after[0], id: { gte: after[1] } } }),
      },
      orderBy: [{ startedAt: 'desc' }, { id: 'desc' }],
      take: limit + 1,
      include: WITH_MACHINE,
    });
    return toPage(rows, limit, ({ startedAt, id }) => [startedAt, id], toBoot);
  }

  async get(id: string): Promise<BootWithEvents> {
    const boot = toBoot(found(await this.prisma.boot.findUnique({ where: { id }, include: WITH_MACHINE }), 'boot', id));
    const events = inOrder((await this.prisma.bootEvent.findMany({ where: { bootId: id } })).map(toEvent));
    const trace = eventsOfType(events, 'decision').at(-1)?.detail.trace ?? [];
    return { ...boot, events: withoutRepeatedDecisions(events.map(showEvent)), trace: showTrace(trace, boot.model) };
  }
}

/** A PC is decided on again once its loader runs. That is worth a line only if the answer changed. */
function withoutRepeatedDecisions(events: BootWithEvents['events']): BootWithEvents['events'] {
  const decisions = events.filter(({ type }) => type === 'decision');
  const repeats = decisions.filter(({ message }, index) => message === decisions[index - 1]?.message);
  return events.filter((event) => !repeats.includes(event));
}

function searching(text: string): Prisma.BootWhereInput[] {
  return [
    { mac: containingMac(text) },
    { model: containing(text) },
    { imageName: containing(text) },
    { address: containing(text) },
    { machine: { name: containing(text) } },
  ];
}
