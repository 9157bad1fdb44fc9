import { ROLES } from '@bootline/contract';
import type { Settings } from '@bootline/server';
import { UsageError } from '../errors.ts';
import { isLoopbackHost, pathOf } from '../values.ts';
import { needed, proxySubnetOf, textIn } from './flag-values.ts';
import type { SignInFlags } from './sign-in-flags.ts';

type SignInSettings = Pick<Settings, 'publicUrl' | 'tls' | 'trustedProxies' | 'oidc' | 'ldap'>;

const ANY_MEMBERSHIP = '(|(member={dn})(uniqueMember={dn})(memberUid={username}))';

export function signInSettingsFrom(flags: SignInFlags, environment: NodeJS.ProcessEnv): SignInSettings {
  return {
    publicUrl: flags.publicUrl === undefined ? undefined : originOf(flags.publicUrl),
    tls: tlsOf(flags),
    trustedProxies: flags.trustedProxy
      .flatMap((list) => list.split(','))
      .map((text) => proxySubnetOf(text, '--trusted-proxy')),
    oidc: oidcOf(flags, environment),
    ldap: ldapOf(flags, environment),
  };
}

function originOf(text: string): string {
  const url = URL.parse(text);
  if (url && /^https?:$/.test(url.protocol) && url.href === `${url.origin}/`) return url.origin;
  throw new UsageError('--public-url: give http:// or https:// and a host, with no path: https://boot.example.org.');
}

function tlsOf({ tlsCert, tlsKey }: SignInFlags): Settings['tls'] {
  if (!tlsCert && !tlsKey) return undefined;
  return {
    certFile: pathOf('--tls-cert', needed(tlsCert, '--tls-cert', '--tls-key')),
    keyFile: pathOf('--tls-key', needed(tlsKey, '--tls-key', '--tls-cert')),
  };
}

function oidcOf(flags: SignInFlags, environment: NodeJS.ProcessEnv): Settings['oidc'] {
  if (flags.oidcIssuer === undefined) return refuseStrays(flags, 'oidc', '--oidc-issuer');
  const issuer = flags.oidcIssuer.trim().replace(/\/\.well-known\/openid-configuration$/, '');
  const url = URL.parse(issuer);
  if (url?.protocol !== 'https:' && !(url?.protocol === 'http:' && isLoopbackHost(url.hostname))) {
    throw new UsageError('--oidc-issuer: give an https:// URL. Plain http:// is accepted only on loopback.');
  }
  needed(flags.publicUrl, '--public-url', '--oidc-issuer');
  return {
    issuer,
    clientId: needed(flags.oidcClientId, '--oidc-client-id', '--oidc-issuer'),
    clientSecret:
      textIn('--oidc-client-secret-file', flags.oidcClientSecretFile) ??
      (environment.BOOTLINE_OIDC_CLIENT_SECRET || undefined),
    scopes: flags.oidcScopes?.split(/[\s,]+/).filter(Boolean),
    usernameClaim: flags.oidcUsernameClaim ?? 'preferred_username',
    groupsClaim: flags.oidcGroupsClaim ?? 'groups',
    label: flags.oidcLabel ?? 'single sign-on',
    roles: rolesOf('--oidc-role', flags.oidcRole, /./, 'admin=boot-admins'),
  };
}

function ldapOf(flags: SignInFlags, environment: NodeJS.ProcessEnv): Settings['ldap'] {
  if (flags.ldapUrl === undefined) return refuseStrays(flags, 'ldap', '--ldap-url');
  const url = flags.ldapUrl.trim().toLowerCase();
  if (!/^ldaps?:\/\/[^/@?\s]+\/?$/.test(url) || !URL.canParse(url)) {
    throw new UsageError('--ldap-url: give ldaps://HOST[:PORT] or ldap://HOST[:PORT], and nothing after it.');
  }
  const ca = textIn('--ldap-ca-file', flags.ldapCaFile);
  if (ca?.includes('-----BEGIN CERTIFICATE-----') === false) {
    throw new UsageError('--ldap-ca-file holds no PEM certificate. Convert a binary one: openssl x509 -inform der.');
  }
  if (flags.ldapGroupFilter) needed(flags.ldapGroupBase, '--ldap-group-base', '--ldap-group-filter');
  const usernameAttribute = flags.ldapUsernameAttribute ?? 'uid';
  return {
    url,
    startTls: url.startsWith('ldap:') && flags.ldapTls !== 'none',
    ca,
    searcher: searcherOf(flags, environment),
    userBase: needed(flags.ldapUserBase, '--ldap-user-base', '--ldap-url'),
    userFilter: filterOf('--ldap-user-filter', flags.ldapUserFilter ?? `(${usernameAttribute}={username})`, [
      '{username}',
    ]),
    usernameAttribute,
    groupBase: flags.ldapGroupBase,
    groupFilter: filterOf('--ldap-group-filter', flags.ldapGroupFilter ?? ANY_MEMBERSHIP, ['{dn}', '{username}']),
    roles: rolesOf('--ldap-role', flags.ldapRole, /=/, 'admin=cn=boot-admins,ou=groups,dc=example,dc=org'),
  };
}

function searcherOf(flags: SignInFlags, environment: NodeJS.ProcessEnv): { dn: string; password: string } | undefined {
  const password =
    textIn('--ldap-bind-password-file', flags.ldapBindPasswordFile) ?? environment.BOOTLINE_LDAP_BIND_PASSWORD;
  if (!flags.ldapBindDn && !password) return undefined;
  return {
    dn: needed(flags.ldapBindDn, '--ldap-bind-dn', 'An LDAP bind password'),
    password: needed(password, '--ldap-bind-password-file or BOOTLINE_LDAP_BIND_PASSWORD', '--ldap-bind-dn'),
  };
}

/** A filter that leaves the user out would find the same entries for everybody. */
function filterOf(flag: string, filter: string, placeholders: string[]): string {
  const balanced = filter.split('(').length === filter.split(')').length;
  if (balanced && placeholders.some((placeholder) => filter.includes(placeholder))) return filter.trim();
  throw new UsageError(`${flag}: give an LDAP filter with paired brackets that holds ${placeholders.join(' or ')}.`);
}

function rolesOf(
  flag: string,
  given: string[],
  shape: RegExp,
  example: string,
): NonNullable<Settings['oidc']>['roles'] {
  if (given.length === 0) throw new UsageError(`Without ${flag} nobody could sign in. Add one: ${flag} ${example}.`);
  return given.map((text) => {
    const [, name = '', group = ''] = /^\s*(\w+)\s*=\s*(.*?)\s*$/.exec(text) ?? [];
    const role = ROLES.find((known) => known === name.toLowerCase());
    if (role && shape.test(group)) return { role, group };
    throw new UsageError(`${flag}: "${text}" is not a role (${ROLES.join(', ')}) and a group, as in ${example}.`);
  });
}

function refuseStrays(flags: SignInFlags, prefix: string, main: string): undefined {
  const given = Object.entries(flags).some(([name, value]) => name.startsWith(prefix) && String(value ?? '') !== '');
  if (given) throw new UsageError(`The --${prefix}-* settings do nothing without ${main}. Add it, or remove them.`);
  return undefined;
}
