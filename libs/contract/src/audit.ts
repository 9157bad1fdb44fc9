import { z } from 'zod';
import { Timestamp } from './common.ts';

export const AUDIT_ACTIONS = [
  ...(['create', 'update', 'delete'] as const),
  ...(['sign-in', 'sign-in-failed', 'sign-out', 'refused'] as const),
  ...(['password-change', 'password-reset', 'totp-enable', 'totp-disable', 'invite', 'recover'] as const),
  ...(['power', 'test', 'upload', 'scan', 'collect', 'apply', 'call'] as const),
] as const;
export type AuditAction = (typeof AUDIT_ACTIONS)[number];

export const AuditEntry = z.object({
  id: z.string(),
  at: Timestamp,
  actor: z.string(),
  address: z.string().nullable(),
  action: z.string(),
  resource: z.string(),
  resourceId: z.string(),
  before: z.unknown(),
  after: z.unknown(),
});
export type AuditEntry = z.infer<typeof AuditEntry>;
