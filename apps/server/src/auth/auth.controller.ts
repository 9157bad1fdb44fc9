import { type Session, SESSION_COOKIE, type SignInMethods } from '@bootline/contract';
import { Controller } from '@nestjs/common';
import { type Answer, type Call, Route } from '../http/route.ts';
import { Settings } from '../settings.ts';
import { OidcService } from './oidc.service.ts';
import { withCookie } from './open-session.ts';
import { SignInService } from './sign-in.service.ts';

@Controller()
export class AuthController {
  constructor(
    private readonly signIns: SignInService,
    private readonly oidc: OidcService,
    private readonly settings: Settings,
  ) {}

  @Route('GET /auth/session')
  async session({ caller }: Call<'GET /auth/session'>): Promise<Session> {
    return {
      user: caller ? { username: caller.name, role: caller.role } : null,
      needsSetup: await this.signIns.needsSetup(),
    };
  }

  @Route('GET /auth/methods')
  methods(): SignInMethods {
    const { oidc, ldap } = this.settings;
    return { oidc: oidc ? { label: oidc.label } : null, ldap: ldap !== undefined };
  }

  @Route('POST /auth/setup')
  async setUp({ body, request }: Call<'POST /auth/setup'>): Promise<Session> {
    return withCookie(request, await this.signIns.setUp(body, request));
  }

  @Route('POST /auth/sign-in')
  async signIn({ body, request }: Call<'POST /auth/sign-in'>): Promise<Session> {
    return withCookie(request, await this.signIns.withPassword(body, request));
  }

  @Route('POST /auth/oidc/start')
  async startOidc({ request }: Call<'POST /auth/oidc/start'>): Answer<'POST /auth/oidc/start'> {
    return { url: await this.oidc.start(request) };
  }

  @Route('POST /auth/oidc/finish')
  async finishOidc({ body, request }: Call<'POST /auth/oidc/finish'>): Promise<Session> {
    return withCookie(request, await this.signIns.withOidc(body.query, request));
  }

  @Route('POST /auth/sign-out')
  async signOut({ caller, request }: Call<'POST /auth/sign-out'>): Answer<'POST /auth/sign-out'> {
    await this.signIns.signOut(caller);
    request.res?.clearCookie(SESSION_COOKIE);
  }
}
