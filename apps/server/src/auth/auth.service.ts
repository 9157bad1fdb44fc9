import type { IncomingHttpHeaders } from 'node:http';
import { Role, SESSION_COOKIE } from '@bootline/contract';
import { PrismaClient } from '@bootline/database';
import { Injectable } from '@nestjs/common';
import { parse as parseCookies } from 'cookie';
import { Settings } from '../settings.ts';
import type { Caller } from './caller.ts';
import { hashToken, sameSecret } from './secrets.ts';

@Injectable()
export class AuthService {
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
}
