import { z } from 'zod';
import { Timestamp } from './common.ts';

export const Brake = z.object({
  /** No machine is offered an installer, and none may start loading one. */
  paused: z.boolean(),
  /** It trips when more machines than this start an installer within ten minutes. */
  limit: z.int().nullable(),
  /** Set when the limit, not a person, paused it. */
  trippedAt: Timestamp.nullable(),
  /** How many machines count towards the limit now. */
  recentInstalls: z.int(),
});
export type Brake = z.infer<typeof Brake>;

export const BrakePatch = z
  .strictObject({ paused: z.boolean(), limit: z.int().min(1).max(1_000_000).nullable() })
  .partial();
export type BrakePatch = z.infer<typeof BrakePatch>;
