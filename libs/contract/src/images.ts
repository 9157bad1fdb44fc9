import { z } from 'zod';
import { Name, Problem, Timestamp } from './common.ts';

export const Access = z.enum(['open', 'restricted']);

export const NbiDetails = z.object({
  description: z.string().nullable(),
  osVersion: z.string().nullable(),
  index: z.int().nullable(),
  kind: z.int().nullable(),
  install: z.boolean(),
  type: z.enum(['HTTP', 'NFS', 'Classic', 'BootFileOnly']).nullable(),
  isDefault: z.boolean(),
  architectures: z.array(z.string()),
  /** Empty when every model may boot it. */
  models: z.array(z.string()),
  enabledMacs: z.array(z.string()),
  disabledMacs: z.array(z.string()),
  filterOnly: z.boolean(),
  diskless: z.boolean(),
});

export const Image = z.object({
  id: z.string(),
  name: z.string(),
  kind: z.enum(['nbi']),
  enabled: z.boolean(),
  access: Access,
  installer: z.boolean(),
  /** An image with a problem of severity `error` is not offered. */
  problems: z.array(Problem),
  version: z.int(),
  bytes: z.number(),
  /** Where the bundle lies: its library folder, and its path inside that. */
  library: z.object({ root: z.string(), path: z.string() }).nullable(),
  nbi: NbiDetails.nullable(),
  createdAt: Timestamp,
});
export type Image = z.infer<typeof Image>;

export const ImagePatch = z.strictObject({ name: Name, enabled: z.boolean(), access: Access }).partial();
export type ImagePatch = z.infer<typeof ImagePatch>;
