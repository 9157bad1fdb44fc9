import { createHmac } from 'node:crypto';
import * as client from 'openid-client';
import { log } from '../common/log.ts';
import { type OutsideIdentity, strongestRole, usernameIn } from './outside-users.ts';
import type { OidcSettings } from './provider-settings.ts';
import { Refused } from './refused.ts';

const TIMEOUT_SECONDS = 10;
const REDISCOVER_MS = 60 * 60_000;

type Claims = Record<string, unknown>;

/** The code flow. State, nonce and PKCE verifier all derive from a secret in the browser's cookie, so nothing is kept here. */
export class OidcProvider {
  private discovered: { configuration: Promise<client.Configuration>; at: number } | undefined;

  constructor(
    private readonly settings: OidcSettings,
    private readonly redirectUri: string,
  ) {}

  async authorizationUrl(flowSecret: string): Promise<string> {
    const configuration = await this.configuration();
    const offersGroups = configuration.serverMetadata().scopes_supported?.includes('groups');
    const scopes = this.settings.scopes ?? ['profile', 'email', ...(offersGroups ? ['groups'] : [])];
    const { expectedState, expectedNonce, pkceCodeVerifier } = checksOf(flowSecret);
    return client.buildAuthorizationUrl(configuration, {
      redirect_uri: this.redirectUri,
      scope: [...new Set(['openid', ...scopes])].join(' '),
      state: expectedState,
      nonce: expectedNonce,
      code_challenge: await client.calculatePKCECodeChallenge(pkceCodeVerifier),
      code_challenge_method: 'S256',
    }).href;
  }

  /** `query` is what the provider sent the browser back with. */
  async identify(flowSecret: string | undefined, query: string): Promise<OutsideIdentity> {
    const callback = new URL(this.redirectUri);
    callback.search = query;
    if (!flowSecret || callback.searchParams.get('state') !== checksOf(flowSecret).expectedState) {
      const detail = 'This sign-in was not started in this browser, or took too long. Start again.';
      throw new Refused(401, detail, { reason: 'not started in this browser' });
    }
    const claims = await this.claims(await this.configuration(), callback, flowSecret);
    const { usernameClaim, groupsClaim, roles } = this.settings;
    const groups = [claimAt(claims, groupsClaim)].flat();
    return {
      provider: 'oidc',
      subject: `${String(claims.iss)} ${String(claims.sub)}`,
      username: usernameIn(
        claimAt(claims, usernameClaim),
        `provider's claim ${usernameClaim}`,
        '--oidc-username-claim',
      ),
      role: strongestRole(roles, (group) => groups.includes(group)),
    };
  }

  private async claims(configuration: client.Configuration, callback: URL, flowSecret: string): Promise<Claims> {
    try {
      const tokens = await client.authorizationCodeGrant(configuration, callback, checksOf(flowSecret));
      const signed: Claims = tokens.claims() ?? {};
      const complete = [this.settings.usernameClaim, this.settings.groupsClaim].every((name) => claimAt(signed, name));
      if (complete || !configuration.serverMetadata().userinfo_endpoint) return signed;
      return { ...(await client.fetchUserInfo(configuration, tokens.access_token, String(signed.sub))), ...signed };
    } catch (error) {
      if (error instanceof client.AuthorizationResponseError || error instanceof client.ResponseBodyError) {
        const code = error.error.replace(/\W/g, '').slice(0, 40);
        log('warn', `OIDC sign-in: the provider answered ${code}: ${error.error_description?.slice(0, 300) ?? ''}`);
        throw new Refused(401, `The provider refused the sign-in (${code}).`, { reason: `the provider said ${code}` });
      }
      if (error instanceof client.WWWAuthenticateChallengeError) {
        throw this.unavailable('checking the client id and secret', error);
      }
      throw this.unavailable('redeeming the code', error);
    }
  }

  /** Asked at the first sign-in, not at the start, which must not depend on the provider. */
  private configuration(): Promise<client.Configuration> {
    if (!this.discovered || performance.now() - this.discovered.at > REDISCOVER_MS) {
      const configuration = this.discover().catch((error: unknown) => {
        this.discovered = undefined;
        throw this.unavailable('being discovered', error);
      });
      this.discovered = { configuration, at: performance.now() };
    }
    return this.discovered.configuration;
  }

  private discover(): Promise<client.Configuration> {
    const { issuer, clientId, clientSecret } = this.settings;
    const authenticate: client.ClientAuth = (server, ...rest) => {
      if (clientSecret === undefined) return client.None()(server, ...rest);
      const basic = server.token_endpoint_auth_methods_supported?.includes('client_secret_basic') ?? true;
      return (basic ? client.ClientSecretBasic : client.ClientSecretPost)(clientSecret)(server, ...rest);
    };
    const url = new URL(issuer);
    return client.discovery(url, clientId, undefined, authenticate, {
      timeout: TIMEOUT_SECONDS,
      // The settings admit plain HTTP on loopback only.
      execute: [client.enableNonRepudiationChecks, ...(url.protocol === 'http:' ? [client.allowInsecureRequests] : [])],
    });
  }

  private unavailable(doing: string, error: unknown): Refused {
    const cause = error instanceof Error && error.cause instanceof Error ? ` (${error.cause.message})` : '';
    log('error', `OIDC sign-in: ${this.settings.issuer} failed while ${doing}: ${String(error)}${cause}`);
    const detail = "The provider gave no usable answer; the server's log has the reason. Local accounts still work.";
    return new Refused(503, detail, { reason: `the provider failed while ${doing}` });
  }
}

function checksOf(flowSecret: string): Record<'expectedState' | 'expectedNonce' | 'pkceCodeVerifier', string> {
  const derive = (use: string): string => createHmac('sha256', flowSecret).update(use).digest('base64url');
  return { expectedState: derive('state'), expectedNonce: derive('nonce'), pkceCodeVerifier: derive('verifier') };
}

/** A name may itself hold dots, as Auth0's do; otherwise they lead inwards, as in Keycloak's `realm_access.roles`. */
function claimAt(claims: Claims, name: string): unknown {
  return claims[name] ?? name.split('.').reduce<unknown>((value, key) => (value as Claims | undefined)?.[key], claims);
}
