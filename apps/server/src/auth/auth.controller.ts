import { type Session, SESSION_COOKIE } from '@bootline/contract';
import { Controller } from '@nestjs/common';
import type { Request } from 'express';
import { type Answer, type Call, Route } from '../http/route.ts';
import { AuthService, type NewSession } from './auth.service.ts';

@Controller()
export class AuthController {
  constructor(private readonly auth: AuthService) {}

  @Route('GET /auth/session')
  async session({ caller }: Call<'GET /auth/session'>): Promise<Session> {
    return {
      user: caller ? { username: caller.name, role: caller.role } : null,
      needsSetup: await this.auth.needsSetup(),
    };
  }

  @Route('POST /auth/setup')
  async setUp({ body, request }: Call<'POST /auth/setup'>): Promise<Session> {
    return withCookie(request, await this.auth.setUp(body, request.ip ?? ''));
  }

  @Route('POST /auth/sign-in')
  async signIn({ body, request }: Call<'POST /auth/sign-in'>): Promise<Session> {
    return withCookie(request, await this.auth.signIn(body, request.ip ?? ''));
  }

  @Route('POST /auth/sign-out')
  async signOut({ caller, request }: Call<'POST /auth/sign-out'>): Answer<'POST /auth/sign-out'> {
    if (caller?.session) await this.auth.signOut(caller.session.id);
    request.res?.clearCookie(SESSION_COOKIE);
  }
}

function withCookie(request: Request, { token, expiresAt, user }: NewSession): Session {
  // The page's own origin tells us that a proxy in front speaks HTTPS.
  const secure = request.secure || request.headers.origin?.startsWith('https:');
  request.res?.cookie(SESSION_COOKIE, token, { httpOnly: true, sameSite: 'lax', secure, expires: expiresAt });
  return { user, needsSetup: false };
}
