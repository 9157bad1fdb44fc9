import {
  OidcFinish,
  OidcStart,
  RecoveryCodes,
  Session,
  Setup,
  SignIn,
  SignInMethods,
  TotpConfirmation,
  TotpEnrolment,
  TotpRemoval,
  TotpStart,
  TotpStatus,
} from '../auth.ts';
import type { RouteTable } from './definition.ts';

export const authRoutes = {
  'GET /auth/session': { summary: 'Who is signed in', role: 'anyone', response: Session },
  'POST /auth/setup': { summary: 'Create the first administrator', role: 'anyone', body: Setup, response: Session },
  'POST /auth/sign-in': { summary: 'Sign in with a password', role: 'anyone', body: SignIn, response: Session },
  'POST /auth/sign-out': { summary: 'End this sign-in', role: 'anyone' },
  'GET /auth/methods': { summary: 'Which ways to sign in are set up', role: 'anyone', response: SignInMethods },
  'POST /auth/oidc/start': { summary: 'Begin a single sign-on', role: 'anyone', response: OidcStart, readOnly: true },
  'POST /auth/oidc/finish': {
    summary: 'Complete a single sign-on',
    role: 'anyone',
    body: OidcFinish,
    response: Session,
  },
  'GET /account/totp': { summary: 'Whether you sign in with a second step', role: 'viewer', response: TotpStatus },
  'POST /account/totp/start': {
    summary: 'Get a secret for an authenticator app',
    role: 'viewer',
    body: TotpStart,
    response: TotpEnrolment,
    readOnly: true,
  },
  'POST /account/totp/confirm': {
    summary: 'Turn on the second step, and end your other sign-ins',
    role: 'viewer',
    body: TotpConfirmation,
    response: RecoveryCodes,
  },
  'POST /account/totp/remove': { summary: 'Turn off the second step', role: 'viewer', body: TotpRemoval },
} as const satisfies RouteTable;
