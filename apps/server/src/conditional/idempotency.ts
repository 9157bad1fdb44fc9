import { createHash } from 'node:crypto';
import { MAX_IDEMPOTENCY_KEY_LENGTH, type RouteDefinition, type RouteKey, routes } from '@bootline/contract';
import { PrismaClient } from '@bootline/database';
import { Injectable } from '@nestjs/common';
import { markAudited } from '../audit/request-scope.ts';
import type { Condition } from '../http/conditions.ts';
import { uploadedBytes } from '../http/deadline.ts';
import { invalidField } from '../http/problem.ts';
import { type CalledRequest, checkedInput } from '../http/route.ts';
import { digestOf } from './entity-tag.ts';
import { type Kept, KeptAnswers, type KeyOwner, keyProblem } from './kept-answers.ts';

const KEY = new RegExp(`^[ -~]{1,${MAX_IDEMPOTENCY_KEY_LENGTH}}$`);

export type Handle = (conditions: Condition[]) => Promise<unknown>;

/** Another node got there first. */
class Repeated extends Error {
  constructor(readonly kept: Kept) {
    super('This request has been carried out already.');
  }
}

/** Carries out a create once for each `Idempotency-Key`, however often it is sent. */
@Injectable()
export class Idempotency {
  private readonly latest = new Map<string, Promise<unknown>>();

  constructor(
    private readonly prisma: PrismaClient,
    private readonly answers: KeptAnswers,
  ) {}

  async once(routeKey: RouteKey, request: CalledRequest, handle: Handle): Promise<unknown> {
    const route: RouteDefinition = routes[routeKey];
    const owner = route.creates && request.query.dryRun !== 'true' && ownerOf(request);
    if (!owner) return handle([]);
    const { params, query, body } = checkedInput(route, request);
    const digest = digestOf([routeKey, params, query, body]);

    return this.inTurn(owner.id, async () => {
      const kept = await this.answers.find(this.prisma, owner);
      if (kept) return replay(route, request, digest, kept);
      try {
        return await this.first(route, owner, digest, handle);
      } catch (error) {
        if (error instanceof Repeated) return replay(route, request, digest, error.kept);
        throw error;
      }
    });
  }

  /** The key is stored in the change's own transaction, so a crash leaves both or neither. */
  private async first(route: RouteDefinition, owner: KeyOwner, request: string, handle: Handle): Promise<unknown> {
    await this.answers.makeRoom(this.prisma, owner);
    let settled = false;
    const condition: Condition = {
      before: async ({ db }) => {
        const kept = !settled && (await this.answers.find(db, owner));
        if (kept) throw new Repeated(kept);
      },
      after: async ({ db }, result, written) => {
        if (settled) return;
        settled = true;
        // Parsing drops whatever the answer would not have shown.
        const answer = route.response?.safeParse(result).data;
        await this.answers.keep(db, owner, { request, answer, made: written.at(-1) });
      },
    };
    // Work that goes on in the background may still carry the condition.
    const answer = await handle([condition]).finally(() => (settled = true));
    await this.answers.keep(this.prisma, owner, { request, answer });
    return answer;
  }

  /** A repeat waits for the request that it repeats. */
  private async inTurn(id: string, task: () => Promise<unknown>): Promise<unknown> {
    const mine = (this.latest.get(id) ?? Promise.resolve()).then(task, task);
    this.latest.set(id, mine);
    try {
      return await mine;
    } finally {
      if (this.latest.get(id) === mine) this.latest.delete(id);
    }
  }
}

function ownerOf({ caller, headers }: CalledRequest): KeyOwner | undefined {
  const header = headers['idempotency-key'];
  if (header === undefined || !caller) return undefined;
  // The IETF draft puts it in quotes, and most clients do not.
  const key = String(header).replace(/^"(.*)"$/, '$1');
  if (!KEY.test(key)) {
    throw invalidField(
      'Idempotency-Key',
      `must be 1 to ${MAX_IDEMPOTENCY_KEY_LENGTH} ASCII characters, such as a UUID`,
    );
  }
  const who = caller.token?.id ?? caller.userId ?? caller.name;
  return { id: digestOf([who, key]), caller: who };
}

async function replay(route: RouteDefinition, request: CalledRequest, digest: string, kept: Kept): Promise<unknown> {
  if (kept.request !== digest || (route.upload && !(await bringsSameBytes(request, kept)))) {
    throw keyProblem(422, 'was used for a different request; give each request a key of its own');
  }
  if (kept.answer === undefined) {
    const where = kept.made ? `read ${kept.made}` : 'look it up in its list';
    throw keyProblem(409, `belongs to a request that was carried out, but whose answer is not stored; ${where}`);
  }
  markAudited();
  request.res?.set('Idempotent-Replayed', 'true');
  return kept.answer;
}

async function bringsSameBytes(request: CalledRequest, { answer }: Kept): Promise<boolean> {
  const stored = (answer as { sha256?: string } | undefined)?.sha256;
  // They have been read already if this node learnt of the repeat only in its transaction.
  if (stored === undefined || request.readableEnded) return true;
  const hash = createHash('sha256');
  for await (const chunk of uploadedBytes(request)) hash.update(chunk);
  return hash.digest('hex') === stored;
}
