import type { User } from '@bootline/contract';
import type { Transaction } from '@bootline/database';
import { Problem } from '../http/problem.ts';

/** Those from OIDC or LDAP do not count: their provider can take the role away, or be down. */
export async function hasLocalAdministrator(db: Transaction): Promise<boolean> {
  const where = { role: 'admin', disabled: false, provider: 'local', passwordHash: { not: null } };
  return (await db.user.count({ where })) > 0;
}

/** Call it inside `ChangesService.commit`, after the write: its lock keeps two removals from each counting on the other. */
export async function refuseIfLastAdministrator(db: Transaction, before: User): Promise<void> {
  if (before.role !== 'admin' || before.provider !== 'local' || before.disabled || before.invited) return;
  if (await hasLocalAdministrator(db)) return;
  throw new Problem(
    409,
    `${before.username} is the last administrator who can sign in with a local password. Make another local user an administrator first.`,
  );
}
