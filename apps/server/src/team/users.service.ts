import {
  line,
  type NewUser,
  type Page,
  type SearchQuery,
  type User,
  type UserPatch,
  type UserWithLink,
} from '@bootline/contract';
import { PrismaClient } from '@bootline/database';
import { Injectable } from '@nestjs/common';
import type { Actor } from '../auth/caller.ts';
import { hashPassword, hashToken, newToken } from '../auth/secrets.ts';
import { ChangesService } from '../changes/changes.service.ts';
import { containing } from '../common/search.ts';
import { readCursor, toPage } from '../http/paging.ts';
import { Problem } from '../http/problem.ts';
import { endSessions } from './end-sessions.ts';
import { refuseIfLastAdministrator } from './last-administrator.ts';
import { linkUrl, storeLink } from './links.ts';
import { toToken, WITH_USER } from './token-view.ts';
import { readUser, toUser, WITH_LINK } from './user-view.ts';

@Injectable()
export class UsersService {
  constructor(
    private readonly prisma: PrismaClient,
    private readonly changes: ChangesService,
  ) {}

  async list({ q, limit, cursor }: SearchQuery): Promise<Page<User>> {
    const after = readCursor(cursor, line(1000));
    const rows = await this.prisma.user.findMany({
      where: { AND: [q ? { username: containing(q) } : {}, after ? { username: { gt: after } } : {}] },
      orderBy: { username: 'asc' },
      take: limit + 1,
      include: WITH_LINK,
    });
    return toPage(rows, limit, ({ username }) => username, toUser);
  }

  get(id: string): Promise<User> {
    return readUser(this.prisma, id);
  }

  async create(actor: Actor, { username, role, password }: NewUser, origin: string): Promise<UserWithLink> {
    const credentials =
      password === undefined
        ? undefined
        : { passwordHash: await hashPassword(password), passwordChangedAt: new Date() };
    const token = newToken();
    return this.changes.commit(actor, async ({ db, record }) => {
      if (await db.user.findUnique({ where: { username } })) {
        throw new Problem(409, `There is already a user called ${username}. Choose another name.`, [
          { field: 'username', message: 'is taken' },
        ]);
      }
      const { id } = await db.user.create({ data: { username, role, ...credentials } });
      const link = credentials
        ? null
        : await storeLink(db, { userId: id, tokenHash: hashToken(token), purpose: 'invitation' });
      const user = await readUser(db, id);
      record('users', null, user);
      return { ...user, link: link && { ...link, url: linkUrl(origin, token) } };
    });
  }

  update(actor: Actor, id: string, patch: UserPatch): Promise<User> {
    return this.changes.commit(actor, async (change) => {
      const { db } = change;
      const before = await readUser(db, id);
      await db.user.update({ where: { id }, data: patch });
      await refuseIfLastAdministrator(db, before);
      if (patch.disabled) {
        await endSessions(change, id);
        await db.userLink.deleteMany({ where: { userId: id } });
      }
      const after = await readUser(db, id);
      change.record('users', before, after);
      return after;
    });
  }

  remove(actor: Actor, id: string): Promise<void> {
    return this.changes.commit(actor, async ({ db, record }) => {
      const before = await readUser(db, id);
      const tokens = await db.token.findMany({ where: { userId: id }, include: WITH_USER });
      await db.user.delete({ where: { id } });
      await refuseIfLastAdministrator(db, before);
      for (const token of tokens) record('tokens', toToken(token), null);
      record('users', before, null);
    });
  }
}
