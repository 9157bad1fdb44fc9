import { Role } from '@bootline/contract';
import { Prisma, type Transaction } from '@bootline/database';
import { type Caller, weakerRole } from '../auth/caller.ts';

/** How the audit log names BOOTLINE_ADMIN_TOKEN, and the maker of every token that descends from it. */
export const ENVIRONMENT_ADMIN = 'BOOTLINE_ADMIN_TOKEN';

/** Only a sign-in tells us that a directory still has a person, so this is how long their tokens outlast the latest. */
const VOUCHED_FOR_MS = 30 * 24 * 60 * 60 * 1000;

/** A sign-in or a token that is good at this moment. */
export interface Identity {
  id: string;
  caller: Caller;
  lastUsedAt: Date | null;
}

type Lookup = { tokenHash: string } | { ids: string[] };

interface SessionRow {
  id: string;
  expires_at: Date;
  last_seen_at: Date;
  user_id: string;
  username: string;
  role: string;
}

interface TokenRow {
  id: string;
  name: string;
  role: string;
  expires_at: Date | null;
  last_used_at: Date | null;
  user_id: string | null;
  username: string | null;
  user_role: string | null;
  provider: string | null;
  last_sign_in_at: Date | null;
}

// These run for every request, and Prisma's `include` would take two queries.

export async function findSessions(db: Transaction, lookup: Lookup): Promise<Identity[]> {
  const rows = await db.$queryRaw<SessionRow[]>`
    SELECT c.id, c.expires_at, c.last_seen_at, c.user_id, u.username, u.role
    FROM sessions c JOIN users u ON u.id = c.user_id
    WHERE ${matching(lookup)} AND NOT u.disabled`;
  return rows.filter(unexpired).map(({ id, ...row }) => ({
    id,
    lastUsedAt: row.last_seen_at,
    caller: {
      name: row.username,
      role: Role.parse(row.role),
      userId: row.user_id,
      session: { id, expiresAt: row.expires_at },
    },
  }));
}

export async function findTokens(db: Transaction, lookup: Lookup): Promise<Identity[]> {
  const rows = await db.$queryRaw<TokenRow[]>`
    SELECT c.id, c.name, c.role, c.expires_at, c.last_used_at, c.user_id, u.username, u.role AS user_role,
      u.provider, u.last_sign_in_at
    FROM tokens c LEFT JOIN users u ON u.id = c.user_id
    WHERE ${matching(lookup)} AND u.disabled IS NOT TRUE`;
  const good = rows.filter((row) => unexpired(row) && !hasLapsed(row.provider, row.last_sign_in_at));
  return good.map(({ id, ...row }) => {
    const maker = row.username ?? ENVIRONMENT_ADMIN;
    return {
      id,
      lastUsedAt: row.last_used_at,
      caller: {
        name: maker,
        role: roleOfToken(row.role, row.user_role),
        userId: row.user_id ?? undefined,
        token: { id, name: row.name, maker, expiresAt: row.expires_at },
      },
    };
  });
}

/** Capped at each use rather than when the user changes, so that no way of demoting someone can forget their tokens. */
export function roleOfToken(madeWith: string, userRole: string | null | undefined): Role {
  return weakerRole(Role.parse(madeWith), Role.parse(userRole ?? 'admin'));
}

/** True for someone from OIDC or LDAP who must sign in again before their tokens work. */
export function hasLapsed(provider: string | null, lastSignInAt: Date | null): boolean {
  if (provider === null || provider === 'local') return false;
  return Date.now() - (lastSignInAt?.getTime() ?? 0) > VOUCHED_FOR_MS;
}

function matching(lookup: Lookup): Prisma.Sql {
  return 'ids' in lookup ? Prisma.sql`c.id = ANY(${lookup.ids})` : Prisma.sql`c.token_hash = ${lookup.tokenHash}`;
}

function unexpired({ expires_at }: { expires_at: Date | null }): boolean {
  return expires_at === null || expires_at > new Date();
}
