import type { Brake, BrakePatch } from '@bootline/contract';
import { type Brake as BrakeRow, PrismaClient, type Transaction } from '@bootline/database';
import { BRAKE_ID, BRAKE_WINDOW_MS } from '@bootline/policy';
import { Injectable } from '@nestjs/common';
import { type Actor, SYSTEM } from '../auth/caller.ts';
import { type Change, ChangesService } from '../changes/changes.service.ts';
import { log } from '../common/log.ts';

type State = Pick<BrakeRow, 'paused' | 'limit' | 'trippedAt' | 'releasedAt'>;
const UNTOUCHED: State = { paused: false, limit: null, trippedAt: null, releasedAt: null };

/** One switch that pauses every installer, and the limit that throws it. */
@Injectable()
export class BrakeService {
  constructor(
    private readonly prisma: PrismaClient,
    private readonly changes: ChangesService,
  ) {}

  async get(): Promise<Brake> {
    const state = await readBrake(this.prisma);
    return { ...shown(state), recentInstalls: await countInstalls(this.prisma, state) };
  }

  async update(actor: Actor, patch: BrakePatch): Promise<Brake> {
    await this.changes.commit(actor, async (change) => {
      const before = await readBrake(change.db);
      const released = before.paused && patch.paused === false;
      await write(change, before, { ...patch, ...(released && { trippedAt: null, releasedAt: new Date() }) });
    });
    return this.get();
  }

  async tripIfOverLimit(): Promise<void> {
    if (!(await isOverLimit(this.prisma))) return;
    await this.changes.commit(SYSTEM, async (change) => {
      // Asked again under the lock: someone may have released it or raised the limit since.
      if (!(await isOverLimit(change.db))) return;
      const before = await readBrake(change.db);
      await write(change, before, { paused: true, trippedAt: new Date() });
      log(
        'warn',
        `More than ${before.limit} machines started an installer within ten minutes, so all installers are paused.`,
      );
    });
  }
}

export async function readBrake(db: Transaction): Promise<State> {
  return (await db.brake.findUnique({ where: { id: BRAKE_ID } })) ?? UNTOUCHED;
}

async function write({ db, record }: Change, before: State, data: Partial<State>): Promise<void> {
  const id = BRAKE_ID;
  const after = await db.brake.upsert({ where: { id }, create: { id, ...data }, update: data });
  record('brake', { id, ...shown(before) }, { id, ...shown(after) });
}

function shown({ paused, limit, trippedAt }: State): Omit<Brake, 'recentInstalls'> {
  return { paused, limit, trippedAt: trippedAt?.toISOString() ?? null };
}

async function isOverLimit(db: Transaction): Promise<boolean> {
  const state = await readBrake(db);
  return !state.paused && state.limit !== null && (await countInstalls(db, state)) > state.limit;
}

async function countInstalls(db: Transaction, { releasedAt }: State): Promise<number> {
  const since = new Date(Math.max(Date.now() - BRAKE_WINDOW_MS, releasedAt?.getTime() ?? 0));
  const [row] = await db.$queryRaw<{ machines: number }[]>`
    SELECT count(DISTINCT coalesce(machine_id, mac))::int AS machines FROM boots
    WHERE started_at > ${since} AND installer AND NOT test AND state <> 'observed'`;
  return row?.machines ?? 0;
}
