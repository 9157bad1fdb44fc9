import type { Token } from '@bootline/contract';
import type { Prisma } from '@bootline/database';
import { hasLapsed, roleOfToken } from './identity.ts';

export const WITH_USER = {
  user: { select: { username: true, role: true, disabled: true, provider: true, lastSignInAt: true } },
} as const;
export type TokenRow = Prisma.TokenGetPayload<{ include: typeof WITH_USER }>;

export function toToken(row: TokenRow): Token {
  return {
    id: row.id,
    name: row.name,
    role: roleOfToken(row.role, row.user?.role),
    prefix: row.prefix,
    userId: row.userId,
    username: row.user?.username ?? null,
    parentId: row.parentId,
    state: stateOf(row),
    createdAt: row.createdAt.toISOString(),
    expiresAt: row.expiresAt?.toISOString() ?? null,
    lastUsedAt: row.lastUsedAt?.toISOString() ?? null,
    lastUsedAddress: row.lastUsedAddress,
  };
}

function stateOf({ expiresAt, user }: TokenRow): Token['state'] {
  if (expiresAt && expiresAt <= new Date()) return 'expired';
  return user && (user.disabled || hasLapsed(user.provider, user.lastSignInAt)) ? 'suspended' : 'active';
}
