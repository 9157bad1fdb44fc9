import type { Role } from '@bootline/contract';

export interface GroupRole {
  group: string;
  role: Role;
}

export interface OidcSettings {
  issuer: string;
  clientId: string;
  /** Undefined for a public client. */
  clientSecret: string | undefined;
  /** Undefined for the usual ones. */
  scopes: string[] | undefined;
  usernameClaim: string;
  groupsClaim: string;
  /** What the button calls the provider. */
  label: string;
  roles: GroupRole[];
}

export interface LdapSettings {
  url: string;
  startTls: boolean;
  /** PEM. Undefined to trust Node's own authorities. */
  ca: string | undefined;
  /** Undefined to search anonymously. */
  searcher: { dn: string; password: string } | undefined;
  userBase: string;
  userFilter: string;
  usernameAttribute: string;
  /** Undefined to read the user's `memberOf` instead. */
  groupBase: string | undefined;
  groupFilter: string;
  roles: GroupRole[];
}
