import { z } from 'zod';
import { Timestamp } from './common.ts';

/** Mildest first. An `error` stops boots; a `warning` may; `info` is worth knowing. */
export const ReadinessLevel = z.enum(['ok', 'info', 'warning', 'error']);
export type ReadinessLevel = z.infer<typeof ReadinessLevel>;

/** What was checked. The level says how it went. */
export const ReadinessCode = z.enum([
  'workers',
  'nodes',
  'interfaces',
  'images',
  'library',
  'brake',
  'matchbox',
  'smee',
  'data-folder',
  'disk-space',
  'store',
  'clock',
  'flood',
  'mode',
  'subnet',
  'services',
  'ports',
  'privileges',
  'loaders',
  'secure-boot',
  'dhcp-servers',
  'boot-servers',
  'pool',
  'router',
  'relay',
]);
export type ReadinessCode = z.infer<typeof ReadinessCode>;

export const ReadinessCheck = z.object({
  code: ReadinessCode,
  level: ReadinessLevel,
  /** What was found. */
  message: z.string(),
  /** Null when there is nothing to do. */
  fix: z.string().nullable(),
  /** Null for a check of the whole server. */
  network: z.object({ id: z.string(), name: z.string(), cidr: z.string() }).nullable(),
  /** The image that the finding is about, if it is about one. */
  imageId: z.string().nullable(),
});
export type ReadinessCheck = z.infer<typeof ReadinessCheck>;

export const ReadinessReport = z.object({
  /** The worst level of all checks. */
  level: ReadinessLevel,
  checkedAt: Timestamp,
  /** The server's, then each network's. A code appears once for each finding. */
  checks: z.array(ReadinessCheck),
});
export type ReadinessReport = z.infer<typeof ReadinessReport>;

export const ReadinessQuery = z.strictObject({
  /** Leaves out the checks that are milder than this. */
  minLevel: ReadinessLevel.default('ok'),
});
export type ReadinessQuery = z.infer<typeof ReadinessQuery>;
