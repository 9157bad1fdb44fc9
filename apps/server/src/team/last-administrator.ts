import type { User } from '@bootline/contract';
import type { Transaction } from '@bootline/database';
import { Problem } from '../http/problem.ts';

/** Call it inside `ChangesService.commit`, after the write: its lock keeps two removals from each counting on the other. */
export async function refuseIfLastAdministrator(db: Transaction, before: User): Promise<void> {
  if (before.role !== 'admin' || before.disabled || before.invited) return;
  const left = await db.user.count({
    where: { role: 'admin', disabled: false, NOT: { provider: 'local', passwordHash: null } },
  });
  if (left > 0) return;
  throw new Problem(
    409,
    `${before.username} is the last administrator who can sign in. Make someone else an administrator first.`,
  );
}
