import { Role, type Session, SESSION_COOKIE } from '@bootline/contract';
import type { Transaction, User } from '@bootline/database';
import type { CookieOptions, Request } from 'express';
import { HOUR_MS } from '../common/time.ts';
import { hashToken, newToken } from './secrets.ts';

const LOCAL_SESSION_MS = 14 * 24 * HOUR_MS;
/** Groups are read only at sign-in, so this is how long a removed one can keep working. */
const OUTSIDE_SESSION_MS = 12 * HOUR_MS;
const MAX_USER_AGENT = 300;
const MAX_SESSIONS_PER_USER = 1000;

export interface NewSession {
  id: string;
  token: string;
  expiresAt: Date;
  user: { username: string; role: Role };
}

export async function openSession(db: Transaction, user: User, request: Request): Promise<NewSession> {
  const token = newToken();
  const now = new Date();
  const expiresAt = new Date(now.getTime() + (user.provider === 'local' ? LOCAL_SESSION_MS : OUTSIDE_SESSION_MS));
  const userAgent = request.headers['user-agent']?.slice(0, MAX_USER_AGENT);
  await db.session.deleteMany({ where: { expiresAt: { lt: now } } });
  const surplus = await db.session.findMany({
    where: { userId: user.id },
    orderBy: { lastSeenAt: 'desc' },
    skip: MAX_SESSIONS_PER_USER - 1,
    select: { id: true },
  });
  if (surplus.length > 0) await db.session.deleteMany({ where: { id: { in: surplus.map(({ id }) => id) } } });
  await db.user.update({ where: { id: user.id }, data: { lastSignInAt: now } });
  const { id } = await db.session.create({
    data: { tokenHash: hashToken(token), userId: user.id, expiresAt, address: request.ip, userAgent },
  });
  return { id, token, expiresAt, user: { username: user.username, role: Role.parse(user.role) } };
}

export function cookieOptions(request: Request): CookieOptions {
  // The page's own origin tells us that a proxy in front speaks HTTPS, even one that we were not told to trust.
  return { httpOnly: true, sameSite: 'lax', secure: request.secure || request.headers.origin?.startsWith('https:') };
}

export function withCookie(request: Request, { token, expiresAt, user }: NewSession): Session {
  request.res?.cookie(SESSION_COOKIE, token, { ...cookieOptions(request), expires: expiresAt });
  return { user, needsSetup: false };
}
