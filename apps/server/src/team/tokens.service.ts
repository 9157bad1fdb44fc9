import {
  Id,
  type NewToken,
  type Page,
  type Token,
  TOKEN_PREFIX,
  type TokenQuery,
  type TokenWithSecret,
} from '@bootline/contract';
import { type Prisma, PrismaClient, type Transaction } from '@bootline/database';
import { Injectable } from '@nestjs/common';
import { type Caller, holdsRole } from '../auth/caller.ts';
import { findSessions, findTokens } from './identity.ts';
import { hashToken, newToken } from '../auth/secrets.ts';
import { ChangesService } from '../changes/changes.service.ts';
import { containing } from '../common/search.ts';
import { readCursor, toPage } from '../http/paging.ts';
import { found, invalidField, Problem } from '../http/problem.ts';
import { type TokenRow, toToken, WITH_USER } from './token-view.ts';

const MAX_TOKENS_PER_USER = 1000;
const SHOWN_CHARACTERS = TOKEN_PREFIX.length + 6;
const LATEST_EXPIRY = new Date('9999-01-01T00:00:00Z');

@Injectable()
export class TokensService {
  constructor(
    private readonly prisma: PrismaClient,
    private readonly changes: ChangesService,
  ) {}

  async list(caller: Caller, { q, owner, limit, cursor }: TokenQuery): Promise<Page<Token>> {
    const rows = await this.prisma.token.findMany({
      where: {
        AND: [
          visibleTo(caller),
          owner === 'me' ? ownedBy(caller) : {},
          q ? { OR: [{ name: containing(q) }, { prefix: containing(q) }, { user: { username: containing(q) } }] } : {},
          { id: { lt: readCursor(cursor, Id) } },
        ],
      },
      orderBy: { id: 'desc' },
      take: limit + 1,
      include: WITH_USER,
    });
    return toPage(rows, limit, ({ id }) => id, toToken);
  }

  async get(caller: Caller, id: string): Promise<Token> {
    return toToken(await findToken(this.prisma, caller, id));
  }

  create(caller: Caller, { name, role, expiresAt }: NewToken): Promise<TokenWithSecret> {
    if (!holdsRole(caller, role)) {
      throw new Problem(
        403,
        `A token cannot be stronger than its maker. Choose the role ${caller.role} or a weaker one.`,
      );
    }
    const token = TOKEN_PREFIX + newToken();
    const data = {
      name,
      role,
      tokenHash: hashToken(token),
      prefix: token.slice(0, SHOWN_CHARACTERS),
      userId: caller.userId,
      parentId: caller.token?.id,
      expiresAt: expiryOf(expiresAt, caller.token?.expiresAt ?? null),
    };
    return this.changes.commit(caller, async ({ db, record }) => {
      await refuseIfRevoked(db, caller);
      if ((await db.token.count({ where: ownedBy(caller) })) >= MAX_TOKENS_PER_USER) {
        throw new Problem(409, `You have ${MAX_TOKENS_PER_USER} tokens, which is the most. Revoke some first.`);
      }
      const shown = toToken(await db.token.create({ data, include: WITH_USER }));
      record('tokens', null, shown);
      return { ...shown, token };
    });
  }

  revoke(caller: Caller, id: string): Promise<void> {
    return this.changes.commit(caller, async ({ db, record }) => {
      const token = await findToken(db, caller, id);
      const family = await db.token.findMany({ where: { userId: token.userId }, include: WITH_USER });
      const revoked = withDescendants(token, family);
      // The database takes the descendants with it.
      await db.token.delete({ where: { id } });
      for (const row of revoked) record('tokens', toToken(row), null);
    });
  }
}

const ownedBy = ({ userId }: Caller): Prisma.TokenWhereInput => ({ userId: userId ?? null });

/** A weak token that is stolen must not be able to list or revoke its user's other tokens. */
function visibleTo(caller: Caller): Prisma.TokenWhereInput {
  if (holdsRole(caller, 'admin')) return {};
  return caller.token ? { OR: [{ id: caller.token.id }, { parentId: caller.token.id }] } : ownedBy(caller);
}

async function findToken(db: Transaction, caller: Caller, id: string): Promise<TokenRow> {
  return found(
    await db.token.findFirst({ where: { AND: [{ id }, visibleTo(caller)] }, include: WITH_USER }),
    'token',
    id,
  );
}

function expiryOf(asked: NewToken['expiresAt'], makersExpiry: Date | null): Date | null {
  if (!asked) return makersExpiry;
  const expiry = new Date(asked);
  if (expiry <= new Date()) throw invalidField('expiresAt', 'must lie in the future');
  if (expiry > LATEST_EXPIRY)
    throw invalidField('expiresAt', 'is too far off; leave it out for a token that never expires');
  if (makersExpiry && expiry > makersExpiry) {
    throw invalidField(
      'expiresAt',
      `must not be after ${makersExpiry.toISOString()}, when the token that makes it expires`,
    );
  }
  return expiry;
}

/** The request may have waited its turn behind the very change that shut its caller out. */
async function refuseIfRevoked(db: Transaction, { session, token }: Caller): Promise<void> {
  const credential = session ?? token;
  if (!credential) return;
  const [still] = await (session ? findSessions : findTokens)(db, { ids: [credential.id] });
  if (!still) throw new Problem(401, 'Your sign-in or token has just ended.');
}

function withDescendants(token: TokenRow, family: TokenRow[]): TokenRow[] {
  return [
    token,
    ...family.filter(({ parentId }) => parentId === token.id).flatMap((child) => withDescendants(child, family)),
  ];
}
