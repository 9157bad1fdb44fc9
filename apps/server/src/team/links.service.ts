import {
  type LinkAcceptance,
  type LinkOffer,
  LinkPurpose,
  type LinkRequest,
  type OneTimeLink,
  type User,
} from '@bootline/contract';
import { PrismaClient, type Transaction } from '@bootline/database';
import { Injectable } from '@nestjs/common';
import type { Actor } from '../auth/caller.ts';
import { hashPassword, hashToken, newToken } from '../auth/secrets.ts';
import { ChangesService } from '../changes/changes.service.ts';
import { Problem } from '../http/problem.ts';
import { endSessions } from './end-sessions.ts';
import { linkUrl, storeLink } from './links.ts';
import { readUser, toUser, WITH_LINK } from './user-view.ts';

const WITHOUT_TOTP = { totpSecret: null, totpLastStep: null, recoveryCodes: [] };
const RESTORED = { role: 'admin', disabled: false };

/** One-time links. Each only sets a password, so that none is a way around a second factor. */
@Injectable()
export class LinksService {
  constructor(
    private readonly prisma: PrismaClient,
    private readonly changes: ChangesService,
  ) {}

  issue(actor: Actor, userId: string, { removeTotp }: LinkRequest, origin: string): Promise<OneTimeLink> {
    const token = newToken();
    return this.changes.commit(actor, async ({ db, record }) => {
      const before = await readUser(db, userId);
      const { username, provider } = before;
      if (provider !== 'local') {
        throw new Problem(409, `${username} signs in through ${provider.toUpperCase()}. Reset their password there.`);
      }
      if (before.disabled) throw new Problem(409, `${username} is disabled. Enable them first.`);
      const purpose = before.invited ? 'invitation' : 'reset';
      const link = await storeLink(db, { userId, tokenHash: hashToken(token), purpose, removesTotp: removeTotp });
      record('users', before, await readUser(db, userId));
      return { ...link, url: linkUrl(origin, token) };
    });
  }

  withdraw(actor: Actor, userId: string): Promise<void> {
    return this.changes.commit(actor, async ({ db, record }) => {
      const before = await readUser(db, userId);
      await db.userLink.deleteMany({ where: { userId } });
      record('users', before, await readUser(db, userId));
    });
  }

  async inspect(token: string): Promise<LinkOffer> {
    return (await findLink(this.prisma, token)).offer;
  }

  async accept({ token, password }: LinkAcceptance, address: string | undefined): Promise<LinkOffer> {
    // Before the hash, which is costly, and again under the lock, so that the link works once.
    const { username } = await this.inspect(token);
    const passwordHash = await hashPassword(password);
    return this.changes.commit({ name: username, address }, async (change) => {
      const { db } = change;
      const { user, offer, removesTotp } = await findLink(db, token);
      await db.user.update({
        where: { id: user.id },
        data: {
          passwordHash,
          passwordChangedAt: new Date(),
          link: { delete: true },
          ...(removesTotp && WITHOUT_TOTP),
          ...(offer.purpose === 'recovery' && RESTORED),
        },
      });
      await endSessions(change, user.id);
      change.record('users', user, await readUser(db, user.id));
      if (offer.purpose !== 'invitation') {
        change.note({
          action: 'password-reset',
          resource: 'users',
          resourceId: user.id,
          name: username,
          details: { link: offer.purpose },
        });
      }
      return offer;
    });
  }
}

async function findLink(
  db: Transaction,
  token: string,
): Promise<{ user: User; offer: LinkOffer; removesTotp: boolean }> {
  const row = await db.user.findFirst({ where: { link: { tokenHash: hashToken(token) } }, include: WITH_LINK });
  if (!row?.link) throw new Problem(403, 'This link has been used, replaced or cut short. Ask for a new one.');
  const { expiresAt, removesTotp } = row.link;
  if (expiresAt <= new Date()) throw new Problem(403, 'This link has expired. Ask for a new one.');
  const user = toUser(row);
  const purpose = LinkPurpose.parse(row.link.purpose);
  const role = purpose === 'recovery' ? 'admin' : user.role;
  return { user, removesTotp, offer: { username: user.username, role, purpose, expiresAt: expiresAt.toISOString() } };
}
