import { type AccountSession, Id, type Page, type PageQuery, type PasswordChange, type User } from '@bootline/contract';
import { PrismaClient, type Session } from '@bootline/database';
import { Injectable } from '@nestjs/common';
import type { Caller } from '../auth/caller.ts';
import { hashPassword, verifyPassword } from '../auth/secrets.ts';
import { ChangesService } from '../changes/changes.service.ts';
import { readCursor, toPage } from '../http/paging.ts';
import { found, invalidField, Problem } from '../http/problem.ts';
import { endSessions } from './end-sessions.ts';
import { findUser, readUser } from './user-view.ts';

/** What people do to their own user. */
@Injectable()
export class AccountService {
  constructor(
    private readonly prisma: PrismaClient,
    private readonly changes: ChangesService,
  ) {}

  get(caller: Caller): Promise<User> {
    return readUser(this.prisma, userIdOf(caller));
  }

  async changePassword(caller: Caller, { currentPassword, newPassword }: PasswordChange): Promise<void> {
    const { id, username, provider, passwordHash: oldHash } = await findUser(this.prisma, userIdOf(caller));
    if (provider !== 'local') {
      throw new Problem(409, `You sign in through ${provider.toUpperCase()}. Change your password there.`);
    }
    if (!(await verifyPassword(currentPassword, oldHash))) throw invalidField('currentPassword', 'is wrong');
    const data = { passwordHash: await hashPassword(newPassword), passwordChangedAt: new Date() };
    await this.changes.commit(caller, async (change) => {
      const { count } = await change.db.user.updateMany({ where: { id, passwordHash: oldHash }, data });
      if (count === 0) throw invalidField('currentPassword', 'has just been changed elsewhere');
      await change.db.userLink.deleteMany({ where: { userId: id } });
      await endSessions(change, id, caller.session?.id);
      change.touch('users', [id]);
      change.note({ action: 'password-change', resource: 'users', resourceId: id, name: username });
    });
  }

  async sessions(caller: Caller, { limit, cursor }: PageQuery): Promise<Page<AccountSession>> {
    const rows = await this.prisma.session.findMany({
      where: { userId: signedInUserOf(caller), expiresAt: { gt: new Date() }, id: { lt: readCursor(cursor, Id) } },
      orderBy: { id: 'desc' },
      take: limit + 1,
    });
    return toPage(
      rows,
      limit,
      ({ id }) => id,
      (row) => toSession(row, caller),
    );
  }

  endSession(caller: Caller, id: string): Promise<void> {
    const where = { id, userId: signedInUserOf(caller) };
    return this.changes.commit(caller, async ({ db, record }) => {
      const row = found(await db.session.findFirst({ where }), 'sign-in of yours', id);
      await db.session.deleteMany({ where });
      record('sessions', { ...toSession(row, caller), name: caller.name }, null);
    });
  }
}

function userIdOf({ userId }: Caller): string {
  if (userId) return userId;
  throw new Problem(404, 'This token comes from BOOTLINE_ADMIN_TOKEN, which has no account. Sign in as a user.');
}

/** Else a viewer's token could follow an administrator about, and sign them out. */
function signedInUserOf(caller: Caller): string {
  if (!caller.session) throw new Problem(409, 'Sign-ins are managed from a sign-in, not with a token.');
  return userIdOf(caller);
}

function toSession(row: Session, caller: Caller): AccountSession {
  return {
    id: row.id,
    current: row.id === caller.session?.id,
    address: row.address,
    userAgent: row.userAgent,
    createdAt: row.createdAt.toISOString(),
    lastSeenAt: row.lastSeenAt.toISOString(),
    expiresAt: row.expiresAt.toISOString(),
  };
}
