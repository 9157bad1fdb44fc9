import { z } from 'zod';
import { Checksum, Id, line, Name, Timestamp } from './common.ts';

/** An import from a URL, as a background job. */
export const Download = z.object({
  id: z.string(),
  /** Without credentials. */
  url: z.string(),
  state: z.enum(['queued', 'fetching', 'reading', 'done', 'failed']),
  bytes: z.number(),
  size: z.number().nullable(),
  fileId: z.string().nullable(),
  imageId: z.string().nullable(),
  /** The cause and the fix. */
  error: z.string().nullable(),
  createdAt: Timestamp,
});
export type Download = z.infer<typeof Download>;

export const NewDownload = z.strictObject({
  url: line(2000),
  sha256: Checksum.optional(),
  name: Name.optional(),
  /** What to make of it: a new image (the default), a new version of `imageId`, or just a stored file. */
  as: z.enum(['image', 'version', 'file']).default('image'),
  imageId: Id.optional(),
});
export type NewDownload = z.infer<typeof NewDownload>;
