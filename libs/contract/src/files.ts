import { z } from 'zod';
import { line, Timestamp } from './common.ts';

export const MAX_FILE_BYTES = 64 * 2 ** 30;

export const StoredFile = z.object({
  id: z.string(),
  name: z.string(),
  size: z.number(),
  sha256: z.string(),
  createdAt: Timestamp,
});
export type StoredFile = z.infer<typeof StoredFile>;

export const UploadQuery = z.strictObject({ name: line(255) });
