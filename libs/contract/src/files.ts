import { z } from 'zod';
import { line, Timestamp } from './common.ts';

export const MAX_FILE_BYTES = 64 * 2 ** 30;

/** Where resumable uploads (tus 1.0) are created, under the API's prefix. */
export const UPLOADS_PATH = '/uploads';

export const StoredFile = z.object({
  id: z.string(),
  name: z.string(),
  size: z.number(),
  sha256: z.string(),
  createdAt: Timestamp,
});
export type StoredFile = z.infer<typeof StoredFile>;

export const UploadQuery = z.strictObject({ name: line(255) });

export const Storage = z.object({
  /** What the stored files take, each counted once. Library folders are not counted. */
  usedBytes: z.number(),
  files: z.int(),
  /** Files that no image or loader uses. They are collected a day after their last use. */
  unusedBytes: z.number(),
  unusedFiles: z.int(),
  /** Resumable uploads that have not finished. */
  uploadingBytes: z.number(),
  freeBytes: z.number(),
});
export type Storage = z.infer<typeof Storage>;
