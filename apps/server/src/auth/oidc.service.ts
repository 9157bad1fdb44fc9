import { API_PREFIX } from '@bootline/contract';
import { Injectable } from '@nestjs/common';
import { parse as parseCookies } from 'cookie';
import type { Request } from 'express';
import { Problem } from '../http/problem.ts';
import { Settings } from '../settings.ts';
import type { OidcProvider } from './oidc.ts';
import { cookieOptions } from './open-session.ts';
import type { OutsideIdentity } from './outside-users.ts';
import { newToken } from './secrets.ts';

const FLOW_COOKIE = 'bootline_oidc';
const FLOW_PATH = `${API_PREFIX}/auth/oidc`;
const FLOW_MS = 10 * 60_000;

/** Ties a single sign-on to the browser that began it. The library is loaded at the first one. */
@Injectable()
export class OidcService {
  private loaded: Promise<OidcProvider> | undefined;

  constructor(private readonly settings: Settings) {}

  async start(request: Request): Promise<string> {
    const provider = await this.provider();
    const { publicUrl } = this.settings;
    if ((request.headers.origin ?? publicUrl) !== publicUrl) {
      throw new Problem(409, `Single sign-on works only at ${publicUrl}. Open the console there.`);
    }
    const flowSecret = newToken();
    const url = await provider.authorizationUrl(flowSecret);
    request.res?.cookie(FLOW_COOKIE, flowSecret, { ...cookieOptions(request), path: FLOW_PATH, maxAge: FLOW_MS });
    return url;
  }

  async finish(request: Request, query: string): Promise<OutsideIdentity> {
    const provider = await this.provider();
    request.res?.clearCookie(FLOW_COOKIE, { path: FLOW_PATH });
    return provider.identify(parseCookies(request.headers.cookie ?? '')[FLOW_COOKIE], query);
  }

  private provider(): Promise<OidcProvider> {
    const { oidc, publicUrl } = this.settings;
    if (!oidc) throw new Problem(409, 'Single sign-on is not set up. Start the server with --oidc-issuer.');
    this.loaded ??= import('./oidc.ts').then(({ OidcProvider }) => new OidcProvider(oidc, `${publicUrl}/sign-in/oidc`));
    return this.loaded;
  }
}
