import { Option } from 'commander';
import { repeated } from '../values.ts';

export interface SignInFlags {
  publicUrl?: string;
  tlsCert?: string;
  tlsKey?: string;
  trustedProxy: string[];
  oidcIssuer?: string;
  oidcClientId?: string;
  oidcClientSecretFile?: string;
  oidcRole: string[];
  oidcScopes?: string;
  oidcUsernameClaim?: string;
  oidcGroupsClaim?: string;
  oidcLabel?: string;
  ldapUrl?: string;
  ldapTls?: 'starttls' | 'none';
  ldapCaFile?: string;
  ldapBindDn?: string;
  ldapBindPasswordFile?: string;
  ldapUserBase?: string;
  ldapUsernameAttribute?: string;
  ldapUserFilter?: string;
  ldapGroupBase?: string;
  ldapGroupFilter?: string;
  ldapRole: string[];
}

export function signInOptions(): Option[] {
  const web = [
    new Option('--public-url <URL>', 'where people reach the console, for links and single sign-on'),
    new Option('--tls-cert <FILE>', 'serve HTTPS with this PEM certificate chain; read again when renewed'),
    new Option('--tls-key <FILE>', "the certificate's PEM private key"),
    new Option('--trusted-proxy <CIDR>', 'believe X-Forwarded-* from these addresses; repeats').argParser(repeated),
  ];
  const oidc = [
    new Option('--oidc-issuer <URL>', 'offer sign-in through this OpenID Connect provider'),
    new Option('--oidc-client-id <ID>', "Bootline's client id there"),
    new Option('--oidc-client-secret-file <FILE>', 'holds the client secret'),
    new Option('--oidc-role <ROLE=GROUP>', "give this group's members this role; repeats").argParser(repeated),
    new Option('--oidc-scopes <SCOPES>', 'what to ask for (default: profile, email, and groups if offered)'),
    new Option('--oidc-username-claim <CLAIM>', 'holds the user name (default: preferred_username)'),
    new Option('--oidc-groups-claim <CLAIM>', 'holds the groups (default: groups)'),
    new Option('--oidc-label <TEXT>', 'what the button calls the provider (default: single sign-on)'),
  ];
  const ldap = [
    new Option('--ldap-url <URL>', 'check passwords against this ldaps:// or ldap:// directory'),
    new Option('--ldap-tls <MODE>', 'how ldap:// is protected (default: starttls)').choices(['starttls', 'none']),
    new Option('--ldap-ca-file <FILE>', "the PEM authority that signed the directory's certificate"),
    new Option('--ldap-bind-dn <DN>', 'the account that searches (default: anonymous)'),
    new Option('--ldap-bind-password-file <FILE>', "holds that account's password"),
    new Option('--ldap-user-base <DN>', 'where users are searched for'),
    new Option('--ldap-username-attribute <NAME>', 'holds the user name (default: uid)'),
    new Option('--ldap-user-filter <FILTER>', 'finds the user from {username} (default: by that attribute)'),
    new Option('--ldap-group-base <DN>', "where groups are searched for (default: read the user's memberOf)"),
    new Option('--ldap-group-filter <FILTER>', "finds a user's groups from {dn} or {username}"),
    new Option('--ldap-role <ROLE=DN>', "give this group's members this role; repeats").argParser(repeated),
  ];
  return [
    ...web.map((option) => option.helpGroup('HTTPS and proxies:')),
    ...oidc.map((option) => option.helpGroup('OpenID Connect:')),
    ...ldap.map((option) => option.helpGroup('LDAP:')),
  ];
}
