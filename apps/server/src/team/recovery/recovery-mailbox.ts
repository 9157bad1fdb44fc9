import { join } from 'node:path';
import { z } from 'zod';
import { Recovery } from './recovery-link.ts';

export const ANSWER_WITHIN_MS = 30_000;

export const RecoveryAnswer = z.union([
  z.object({ recovery: Recovery, origin: z.string() }),
  z.object({ refusal: z.string() }),
]);
export type RecoveryAnswer = z.infer<typeof RecoveryAnswer>;

export const mailboxIn = (dataDir: string): string => join(dataDir, 'recovery');
