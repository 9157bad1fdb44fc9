import type { IncomingHttpHeaders } from 'node:http';
import { SESSION_COOKIE } from '@bootline/contract';
import { PrismaClient } from '@bootline/database';
import { Injectable } from '@nestjs/common';
import { parse as parseCookies } from 'cookie';
import { LRUCache } from 'lru-cache';
import { logFault } from '../common/log.ts';
import { Settings } from '../settings.ts';
import { ENVIRONMENT_ADMIN, findSessions, findTokens, type Identity } from '../team/identity.ts';
import type { Caller } from './caller.ts';
import { hashToken, sameSecret } from './secrets.ts';

const NOTE_USE_EVERY_MS = 60_000;

/** Says who is behind a token or a cookie. */
@Injectable()
export class AuthService {
  /** Requests that arrive together all read the old time; only the first writes the new one. */
  private readonly justNoted = new LRUCache<string, true>({ max: 10_000, ttl: NOTE_USE_EVERY_MS });

  constructor(
    private readonly prisma: PrismaClient,
    private readonly settings: Settings,
  ) {}

  /** A token that is given decides alone: a wrong one does not fall back on the cookie. */
  async identify(
    token: string | undefined,
    headers: IncomingHttpHeaders,
    address?: string,
  ): Promise<Caller | undefined> {
    const { adminToken } = this.settings;
    if (token && adminToken && sameSecret(token, adminToken))
      return { name: ENVIRONMENT_ADMIN, role: 'admin', address };

    const secret = token ?? parseCookies(headers.cookie ?? '')[SESSION_COOKIE];
    if (!secret) return undefined;
    const find = token === undefined ? findSessions : findTokens;
    const [identity] = await find(this.prisma, { tokenHash: hashToken(secret) });
    if (!identity) return undefined;
    await this.noteUse(identity, address);
    return { ...identity.caller, address };
  }

  /** Each of these callers as they stand now, or undefined for one who would no longer be let in. */
  async identifyAgain(callers: Caller[]): Promise<(Caller | undefined)[]> {
    const sessionIds = callers.flatMap(({ session }) => session?.id ?? []);
    const tokenIds = callers.flatMap(({ token }) => token?.id ?? []);
    const identities = [
      ...(sessionIds.length > 0 ? await findSessions(this.prisma, { ids: sessionIds }) : []),
      ...(tokenIds.length > 0 ? await findTokens(this.prisma, { ids: tokenIds }) : []),
    ];
    const current = new Map(identities.map(({ id, caller }) => [id, caller]));
    return callers.map((caller) => {
      const credential = caller.session ?? caller.token;
      return credential ? current.get(credential.id) : caller;
    });
  }

  private async noteUse({ id, caller, lastUsedAt }: Identity, address: string | undefined): Promise<void> {
    const now = new Date();
    if (this.justNoted.has(id) || (lastUsedAt && now.getTime() - lastUsedAt.getTime() < NOTE_USE_EVERY_MS)) return;
    this.justNoted.set(id, true);
    const written = caller.session
      ? this.prisma.session.updateMany({ where: { id }, data: { lastSeenAt: now } })
      : this.prisma.token.updateMany({ where: { id }, data: { lastUsedAt: now, lastUsedAddress: address } });
    // A full disk must not keep people from reading.
    await written.catch((error: unknown) => logFault('Noting a last use', error));
  }
}
