import type { IncomingHttpHeaders } from 'node:http';
import { Role, SESSION_COOKIE, type Setup, type SignIn } from '@bootline/contract';
import { PrismaClient, type Transaction, type User } from '@bootline/database';
import { Injectable } from '@nestjs/common';
import { parse as parseCookies } from 'cookie';
import { ChangesService } from '../changes/changes.service.ts';
import { Announcements } from '../common/announcements.ts';
import { Problem } from '../http/problem.ts';
import { Settings } from '../settings.ts';
import type { Caller } from './caller.ts';
import { hashPassword, hashToken, newToken, sameSecret, verifyPassword } from './secrets.ts';
import { SignInThrottle } from './sign-in-throttle.ts';

const SESSION_MS = 14 * 24 * 60 * 60 * 1000;
const ALREADY_SET_UP = 'The first administrator already exists, so this link no longer works. Sign in instead.';

export interface NewSession {
  token: string;
  expiresAt: Date;
  user: { username: string; role: Role };
}

@Injectable()
export class AuthService {
  private readonly throttle = new SignInThrottle();
  private setupToken: string | undefined;

  constructor(
    private readonly prisma: PrismaClient,
    private readonly settings: Settings,
    private readonly changes: ChangesService,
    private readonly announcements: Announcements,
  ) {}

  /** A token that is given decides alone: a wrong one does not fall back on the cookie. */
  async identify(
    token: string | undefined,
    headers: IncomingHttpHeaders,
    address?: string,
  ): Promise<Caller | undefined> {
    const { adminToken } = this.settings;
    if (token !== undefined) {
      return adminToken && sameSecret(token, adminToken)
        ? { name: 'BOOTLINE_ADMIN_TOKEN', role: 'admin', address }
        : undefined;
    }
    const cookie = parseCookies(headers.cookie ?? '')[SESSION_COOKIE];
    if (!cookie) return undefined;
    const session = await this.prisma.session.findUnique({
      where: { tokenHash: hashToken(cookie) },
      include: { user: true },
    });
    if (!session || session.expiresAt <= new Date()) return undefined;
    const { id, expiresAt, user } = session;
    return { name: user.username, role: Role.parse(user.role), address, session: { id, expiresAt } };
  }

  async needsSetup(): Promise<boolean> {
    return (await this.prisma.user.count()) === 0;
  }

  /** The token lives in memory only, so each start prints a new link and the old one dies. */
  async beginSetup(): Promise<string | undefined> {
    this.setupToken = (await this.needsSetup()) ? newToken() : undefined;
    return this.setupToken;
  }

  async setUp({ token, username, password }: Setup, address: string): Promise<NewSession> {
    if (!(await this.needsSetup())) throw new Problem(409, ALREADY_SET_UP);
    if (!this.setupToken || !sameSecret(token, this.setupToken)) {
      throw new Problem(
        403,
        'This set-up link is not valid. Use the one that the server printed when it last started.',
      );
    }
    const passwordHash = await hashPassword(password);
    return this.changes.commit({ name: username, address }, async ({ db, record }) => {
      if ((await db.user.count()) > 0) throw new Problem(409, ALREADY_SET_UP);
      const user = await db.user.create({ data: { username, passwordHash, role: 'admin' } });
      record('users', null, { id: user.id, username, role: user.role });
      return openSession(db, user);
    });
  }

  async signIn({ username, password }: SignIn, address: string): Promise<NewSession> {
    this.throttle.admit(address, username);
    const user = await this.prisma.user.findUnique({ where: { username } });
    const correct = await verifyPassword(password, user?.passwordHash);
    if (!user || !correct) throw new Problem(401, 'The user name or the password is wrong.');
    this.throttle.succeeded(address, username);
    await this.prisma.session.deleteMany({ where: { expiresAt: { lt: new Date() } } });
    return openSession(this.prisma, user);
  }

  async signOut(sessionId: string): Promise<void> {
    await this.prisma.session.deleteMany({ where: { id: sessionId } });
    this.announcements.emit('signedOut', sessionId);
  }
}

async function openSession(db: Transaction, { id, username, role }: User): Promise<NewSession> {
  const token = newToken();
  const expiresAt = new Date(Date.now() + SESSION_MS);
  await db.session.create({ data: { tokenHash: hashToken(token), userId: id, expiresAt } });
  return { token, expiresAt, user: { username, role: Role.parse(role) } };
}
