import { IDEMPOTENCY_KEY_HOURS } from '@bootline/contract';
import type { Transaction } from '@bootline/database';
import { Injectable } from '@nestjs/common';
import { Problem } from '../http/problem.ts';
import { Vault } from '../secrets/vault.ts';

const MAX_KEYS_PER_CALLER = 100_000;

export interface KeyOwner {
  id: string;
  caller: string;
}

export interface Kept {
  /** A digest of the request. */
  request: string;
  /** Absent between the change and its answer, for a route that answers with more than its transaction gave. */
  answer?: unknown;
  /** What the change wrote last, such as `images/ID`. */
  made?: string;
}

export const keyProblem = (status: number, message: string): Problem =>
  new Problem(status, `This Idempotency-Key ${message}.`, [{ field: 'Idempotency-Key', message }]);

/** The table of idempotency keys. What it holds is encrypted, since an answer may show a secret. */
@Injectable()
export class KeptAnswers {
  constructor(private readonly vault: Vault) {}

  async find(db: Transaction, { id }: KeyOwner): Promise<Kept | undefined> {
    const row = await db.idempotencyKey.findFirst({ where: { id, expiresAt: { gt: new Date() } } });
    if (!row) return undefined;
    try {
      return JSON.parse(this.vault.open(row.sealed, id)) as Kept;
    } catch {
      throw keyProblem(409, "was used, but its answer cannot be read with the server's present secret.key");
    }
  }

  async keep(db: Transaction, { id, caller }: KeyOwner, kept: Kept): Promise<void> {
    const data = {
      sealed: this.vault.seal(JSON.stringify(kept), id),
      expiresAt: new Date(Date.now() + IDEMPOTENCY_KEY_HOURS * 3_600_000),
    };
    await db.idempotencyKey.upsert({ where: { id }, create: { id, caller, ...data }, update: data });
  }

  async makeRoom(db: Transaction, { caller }: KeyOwner): Promise<void> {
    await db.idempotencyKey.deleteMany({ where: { expiresAt: { lte: new Date() } } });
    if ((await db.idempotencyKey.count({ where: { caller } })) < MAX_KEYS_PER_CALLER) return;
    throw keyProblem(
      429,
      `is over the limit of ${MAX_KEYS_PER_CALLER} in ${IDEMPOTENCY_KEY_HOURS} hours; wait, or use a bulk route`,
    );
  }
}
