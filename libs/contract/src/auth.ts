import { z } from 'zod';
import { line } from './common.ts';

/** From weakest to strongest: each role can do all that the ones before it can. */
export const ROLES = ['viewer', 'operator', 'admin'] as const;
export const Role = z.enum(ROLES);
export type Role = z.infer<typeof Role>;

const Username = line(100).toLowerCase();
const Password = z.string().max(1000);

export const Session = z.object({
  user: z.object({ username: z.string(), role: Role }).nullable(),
  /** True until the first administrator has been created. */
  needsSetup: z.boolean(),
});
export type Session = z.infer<typeof Session>;

export const SignIn = z.strictObject({ username: Username, password: Password });
export type SignIn = z.infer<typeof SignIn>;

export const Setup = z.strictObject({
  token: line(200),
  username: Username,
  password: Password.min(10, 'must be at least 10 characters'),
});
export type Setup = z.infer<typeof Setup>;
