import { LinkPurpose, Role, User } from '@bootline/contract';
import type { Prisma, Transaction } from '@bootline/database';
import { found } from '../http/problem.ts';

export const WITH_LINK = { link: true } as const;
export type UserRow = Prisma.UserGetPayload<{ include: typeof WITH_LINK }>;

export async function findUser(db: Transaction, id: string): Promise<UserRow> {
  return found(await db.user.findUnique({ where: { id }, include: WITH_LINK }), 'user', id);
}

export async function readUser(db: Transaction, id: string): Promise<User> {
  return toUser(await findUser(db, id));
}

export function toUser({ link, ...row }: UserRow): User {
  return {
    id: row.id,
    username: row.username,
    role: Role.parse(row.role),
    provider: User.shape.provider.parse(row.provider),
    disabled: row.disabled,
    invited: row.provider === 'local' && row.passwordHash === null,
    totp: row.totpSecret !== null,
    pendingLink: link && {
      purpose: LinkPurpose.parse(link.purpose),
      removesTotp: link.removesTotp,
      expiresAt: link.expiresAt.toISOString(),
    },
    passwordChangedAt: row.passwordChangedAt?.toISOString() ?? null,
    lastSignInAt: row.lastSignInAt?.toISOString() ?? null,
    createdAt: row.createdAt.toISOString(),
  };
}
