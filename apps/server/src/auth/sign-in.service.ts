import type { Setup, SignIn } from '@bootline/contract';
import { PrismaClient, type User } from '@bootline/database';
import { Injectable } from '@nestjs/common';
import type { Request } from 'express';
import { Refusals } from '../audit/refusals.ts';
import { markAudited, markRefusalNoted } from '../audit/request-scope.ts';
import { type Change, ChangesService } from '../changes/changes.service.ts';
import { Announcements } from '../common/announcements.ts';
import { DataFolder } from '../data-folder.ts';
import { Problem } from '../http/problem.ts';
import { Settings } from '../settings.ts';
import type { Caller } from './caller.ts';
import { OidcService } from './oidc.service.ts';
import { isTotpCode } from './one-time-codes.ts';
import { type NewSession, openSession } from './open-session.ts';
import { audited, type OutsideIdentity, reconcile } from './outside-users.ts';
import { Refused, refuseIfDisabled, wrongPassword } from './refused.ts';
import { hashPassword, hashToken, newToken, verifyPassword } from './secrets.ts';
import { SignInThrottle } from './sign-in-throttle.ts';
import { TotpService, WRONG_CODE } from './totp.service.ts';

const ALREADY_SET_UP = 'The first administrator already exists, so this link no longer works. Sign in instead.';

type Method = 'password' | 'ldap' | 'oidc' | 'set-up link';

/** Every way into a session, and the way out. */
@Injectable()
export class SignInService {
  constructor(
    private readonly prisma: PrismaClient,
    private readonly settings: Settings,
    private readonly folder: DataFolder,
    private readonly changes: ChangesService,
    private readonly refusals: Refusals,
    private readonly announcements: Announcements,
    private readonly throttle: SignInThrottle,
    private readonly totp: TotpService,
    private readonly oidc: OidcService,
  ) {}

  async needsSetup(): Promise<boolean> {
    return (await this.prisma.user.count()) === 0;
  }

  /** Each start prints a new link, and this node's old one dies. Any node's link works on every other. */
  async beginSetup(): Promise<string | undefined> {
    const token = !this.settings.node.workersOnly && (await this.needsSetup()) ? newToken() : undefined;
    const data = { setupTokenHash: token ? hashToken(token) : null };
    await this.prisma.node.updateMany({ where: { id: this.folder.nodeId }, data });
    return token;
  }

  async setUp({ token, username, password }: Setup, request: Request): Promise<NewSession> {
    if (!(await this.needsSetup())) throw new Problem(409, ALREADY_SET_UP);
    await this.throttle.guard(request, 'link', async () => {
      if ((await this.prisma.node.count({ where: { setupTokenHash: hashToken(token), stopped: false } })) > 0) return;
      throw new Problem(
        403,
        'This set-up link is not valid. Use the one that the server printed when it last started.',
      );
    });
    const passwordHash = await hashPassword(password);
    return this.changes.commit({ name: username, address: request.ip }, async (change) => {
      if ((await change.db.user.count()) > 0) throw new Problem(409, ALREADY_SET_UP);
      const data = { username, passwordHash, passwordChangedAt: new Date(), role: 'admin' };
      const user = await change.db.user.create({ data });
      change.record('users', null, audited(user));
      return enter(change, user, request, { method: 'set-up link' });
    });
  }

  /** A local account's name is never sent to the directory, nor is its password. */
  async withPassword(credentials: SignIn, request: Request): Promise<NewSession> {
    const { username, password } = credentials;
    const local = await this.prisma.user.findFirst({ where: { username, provider: 'local' } });
    const { ldap } = this.settings;
    if (local || !ldap) return this.auditing(request, 'password', () => this.enterLocal(local, credentials, request));
    return this.auditing(request, 'ldap', async () => {
      const identity = await this.throttle.guard(request, `password:${username}`, async () => {
        // Takes a local check's time, so that the time does not tell which names are local.
        await verifyPassword(password, null);
        return (await import('./ldap.ts')).askDirectory(ldap, username, password);
      });
      return this.enterOutside(identity, request);
    });
  }

  withOidc(query: string, request: Request): Promise<NewSession> {
    return this.auditing(request, 'oidc', async () => {
      const identity = await this.throttle.guard(request, 'link', () => this.oidc.finish(request, query));
      return this.enterOutside(identity, request);
    });
  }

  async signOut(caller: Caller | undefined): Promise<void> {
    const id = caller?.session?.id;
    if (!caller || !id) return markAudited();
    await this.changes.commit(caller, async ({ db, touch, note }) => {
      await db.session.deleteMany({ where: { id } });
      touch('sessions', [id]);
      note({ action: 'sign-out', resource: 'users', resourceId: caller.userId, name: caller.name });
    });
    this.announcements.emit('signedOut', id);
  }

  private async enterLocal(
    found: User | null,
    { username, password, code }: SignIn,
    request: Request,
  ): Promise<NewSession> {
    const user = await this.throttle.guard(request, `password:${username}`, async () => {
      const correct = await verifyPassword(password, found?.passwordHash);
      if (!found || !correct) throw wrongPassword(found?.username);
      return found;
    });
    refuseIfDisabled(user);
    const secondStep = user.totpSecret ? await this.secondStep(user, code, request) : undefined;
    const author = { name: username, address: request.ip, userId: user.id };
    return this.changes.commit(author, async (change) => {
      // Checking a password takes long enough for it to be reset, or the user disabled, in the meantime.
      const { id, passwordHash, totpSecret } = user;
      const still = await change.db.user.findFirst({ where: { id, passwordHash, totpSecret, disabled: false } });
      if (!still) throw wrongPassword(username);
      return enter(change, still, request, { method: 'password', secondStep });
    });
  }

  private async secondStep(user: User, code: string | undefined, request: Request): Promise<string> {
    const { id, username } = user;
    if (code === undefined) {
      // No failure, as every good sign-in passes here. One that no sign-in follows shows a stolen password.
      const author = { name: username, address: request.ip, userId: id };
      await this.changes.note(author, { action: 'totp-prompt', resource: 'users', resourceId: id, name: username });
      markRefusalNoted();
      const detail = 'This account also needs a code from its authenticator app, or a recovery code.';
      throw new Problem(401, detail, [{ field: 'code', message: 'is required' }]);
    }
    const errors = [{ field: 'code', message: WRONG_CODE }];
    const refusal = new Refused(401, `The code ${WRONG_CODE}.`, { reason: 'wrong code', username }, errors);
    await this.totp.spend(user, code, request, refusal);
    return isTotpCode(code) ? 'authenticator app' : 'recovery code';
  }

  private async enterOutside(identity: OutsideIdentity, request: Request): Promise<NewSession> {
    const { username, provider, subject } = identity;
    const known = await this.prisma.user.findUnique({ where: { provider_subject: { provider, subject } } });
    const author = { name: known?.username ?? username, address: request.ip, userId: known?.id };
    const session = await this.changes.commit(author, async (change) => {
      const user = await reconcile(change, identity);
      return user && enter(change, user, request, { method: provider });
    });
    if (session) return session;
    const detail = 'None of your groups has a role in Bootline. Ask an administrator.';
    throw new Refused(403, detail, { reason: 'no group has a role', username });
  }

  private async auditing(request: Request, method: Method, attempt: () => Promise<NewSession>): Promise<NewSession> {
    try {
      return await attempt();
    } catch (error) {
      if (!(error instanceof Refused)) throw error;
      const { username: name = 'unknown', reason } = error.audit;
      await this.refusals.note(
        { name, address: request.ip },
        { action: 'sign-in-failed', resource: 'users', name, details: { method, reason } },
      );
      throw error;
    }
  }
}

async function enter(
  { db, note, touch }: Change,
  user: User,
  request: Request,
  details: { method: Method; secondStep?: string },
): Promise<NewSession> {
  const session = await openSession(db, user, request);
  touch('sessions', [session.id]);
  note({ action: 'sign-in', resource: 'users', resourceId: user.id, name: user.username, details });
  return session;
}
