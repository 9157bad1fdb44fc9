import { z } from 'zod';
import { NewPassword, NewUsername, Role, SignIn } from './auth.ts';
import { line, Name, SearchQuery, Timestamp } from './common.ts';

/** Every API token starts with this, so that people and secret scanners know one when they see it. */
export const TOKEN_PREFIX = 'bootline_';
/** The console's page that takes a one-time link's secret after the `#`. */
export const LINK_PAGE = '/link';

export const LinkPurpose = z.enum(['invitation', 'reset', 'recovery']);
export type LinkPurpose = z.infer<typeof LinkPurpose>;

export const User = z.object({
  id: z.string(),
  username: z.string(),
  role: Role,
  provider: z.enum(['local', 'oidc', 'ldap']),
  disabled: z.boolean(),
  invited: z.boolean().describe('They have not chosen a password yet.'),
  totp: z.boolean(),
  pendingLink: z.object({ purpose: LinkPurpose, removesTotp: z.boolean(), expiresAt: Timestamp }).nullable(),
  passwordChangedAt: Timestamp.nullable(),
  lastSignInAt: Timestamp.nullable(),
  createdAt: Timestamp,
});
export type User = z.infer<typeof User>;

export const NewUser = z.strictObject({
  username: NewUsername,
  role: Role,
  password: NewPassword.optional().describe('Without one, the answer holds an invitation link.'),
});
export type NewUser = z.infer<typeof NewUser>;

export const UserPatch = z.strictObject({ role: Role, disabled: z.boolean() }).partial();
export type UserPatch = z.infer<typeof UserPatch>;

export const OneTimeLink = z.object({ url: z.string(), purpose: LinkPurpose, expiresAt: Timestamp });
export type OneTimeLink = z.infer<typeof OneTimeLink>;

export const UserWithLink = User.extend({ link: OneTimeLink.nullable() });
export type UserWithLink = z.infer<typeof UserWithLink>;

export const LinkRequest = z.strictObject({
  removeTotp: z.boolean().default(false).describe('Using the link also turns off their second factor.'),
});
export type LinkRequest = z.infer<typeof LinkRequest>;

export const LinkSecret = z.strictObject({ token: line(200).describe('What follows the # in the link.') });
export const LinkAcceptance = LinkSecret.extend({ password: NewPassword });
export type LinkAcceptance = z.infer<typeof LinkAcceptance>;

export const LinkOffer = z.object({ username: z.string(), role: Role, purpose: LinkPurpose, expiresAt: Timestamp });
export type LinkOffer = z.infer<typeof LinkOffer>;

export const PasswordChange = z.strictObject({ currentPassword: SignIn.shape.password, newPassword: NewPassword });
export type PasswordChange = z.infer<typeof PasswordChange>;

export const AccountSession = z.object({
  id: z.string(),
  current: z.boolean().describe('This request came through it.'),
  address: z.string().nullable(),
  userAgent: z.string().nullable(),
  createdAt: Timestamp,
  lastSeenAt: Timestamp,
  expiresAt: Timestamp,
});
export type AccountSession = z.infer<typeof AccountSession>;

export const Token = z.object({
  id: z.string(),
  name: z.string(),
  role: Role.describe("What it can do now: the role it was made with, or its user's if that is weaker."),
  prefix: z.string().describe("The token's first characters."),
  userId: z.string().nullable().describe('Null when it descends from BOOTLINE_ADMIN_TOKEN.'),
  username: z.string().nullable(),
  parentId: z.string().nullable().describe('The token that made it, and with which it is revoked.'),
  state: z
    .enum(['active', 'expired', 'suspended'])
    .describe('It is suspended while its user is disabled, or is from OIDC or LDAP and has not signed in for 30 days.'),
  createdAt: Timestamp,
  expiresAt: Timestamp.nullable(),
  lastUsedAt: Timestamp.nullable().describe('Right to within a minute.'),
  lastUsedAddress: z.string().nullable(),
});
export type Token = z.infer<typeof Token>;

export const NewToken = z.strictObject({
  name: Name,
  role: Role,
  expiresAt: z.iso
    .datetime({ offset: true, error: 'must be a time such as 2030-01-31T12:00:00Z' })
    .nullish()
    .describe('Without one, it lasts as long as the token that makes it, or for ever.'),
});
export type NewToken = z.infer<typeof NewToken>;

export const TokenWithSecret = Token.extend({ token: z.string() });
export type TokenWithSecret = z.infer<typeof TokenWithSecret>;

export const TokenQuery = SearchQuery.extend({
  owner: z.enum(['me', 'anyone']).default('anyone').describe("Only an administrator sees other people's."),
});
export type TokenQuery = z.infer<typeof TokenQuery>;
