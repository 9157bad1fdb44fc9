import { Session, Setup, SignIn } from '../auth.ts';
import type { RouteTable } from './definition.ts';

export const authRoutes = {
  'GET /auth/session': { summary: 'Who is signed in', role: 'anyone', response: Session },
  'POST /auth/setup': { summary: 'Create the first administrator', role: 'anyone', body: Setup, response: Session },
  'POST /auth/sign-in': { summary: 'Sign in with a password', role: 'anyone', body: SignIn, response: Session },
  'POST /auth/sign-out': { summary: 'End this sign-in', role: 'anyone' },
} as const satisfies RouteTable;
