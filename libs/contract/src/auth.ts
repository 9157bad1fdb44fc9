import { z } from 'zod';
import { line } from './common.ts';

/** From weakest to strongest: each role can do all that the ones before it can. */
export const ROLES = ['viewer', 'operator', 'admin'] as const;
export const Role = z.enum(ROLES);
export type Role = z.infer<typeof Role>;

const Username = line(100).toLowerCase();
/** The audit log's names for the server itself, and for a stranger. */
const RESERVED_NAMES = ['system', 'unknown'];
export const NewUsername = Username.refine(
  (name) => !RESERVED_NAMES.includes(name),
  'is reserved for the audit log; choose another',
);
const Password = z.string().max(1000);
export const NewPassword = Password.min(10, 'must be at least 10 characters');

export const Session = z.object({
  user: z.object({ username: z.string(), role: Role }).nullable(),
  /** True until the first administrator has been created. */
  needsSetup: z.boolean(),
});
export type Session = z.infer<typeof Session>;

/** Six digits from an authenticator app, or a recovery code. */
const Code = line(100);

/** When `code` is needed or wrong, the 401 names it in `errors`. */
export const SignIn = z.strictObject({ username: Username, password: Password, code: Code.optional() });
export type SignIn = z.infer<typeof SignIn>;

export const Setup = z.strictObject({
  token: line(200),
  username: NewUsername,
  password: NewPassword,
});
export type Setup = z.infer<typeof Setup>;

export const SignInMethods = z.object({ oidc: z.object({ label: z.string() }).nullable(), ldap: z.boolean() });
export type SignInMethods = z.infer<typeof SignInMethods>;

export const OidcStart = z.object({ url: z.string().describe('Send the browser here.') });
export const OidcFinish = z.strictObject({
  query: line(16_000).describe('The query with which the provider sent the browser back.'),
});

export const TotpStatus = z.object({ enabled: z.boolean(), recoveryCodesLeft: z.int() });
export type TotpStatus = z.infer<typeof TotpStatus>;

export const TotpStart = z.strictObject({ password: Password });
export const TotpConfirmation = z.strictObject({ code: Code });
export const TotpRemoval = z.strictObject({ password: Password, code: Code });

export const TotpEnrolment = z.object({
  secret: z.string().describe('Base32, for typing into an app.'),
  uri: z.string().describe('The otpauth:// address, for a QR code.'),
});
export type TotpEnrolment = z.infer<typeof TotpEnrolment>;

export const RecoveryCodes = z.object({
  recoveryCodes: z.array(z.string()).describe('Shown this once. Each works once.'),
});
export type RecoveryCodes = z.infer<typeof RecoveryCodes>;
