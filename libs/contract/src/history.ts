import { z } from 'zod';
import { Boot, BootState } from './boots.ts';
import { Id, line, MacInput, Model, PageQuery, SearchQuery, Timestamp } from './common.ts';
import { ExportFormat, inOrder, Moment, OUT_OF_ORDER } from './list-filters.ts';

const MAX_STATISTICS_DAYS = 90;
const MAX_RETENTION_DAYS = 36_500;

const BootFilterFields = z.strictObject({
  q: SearchQuery.shape.q,
  mac: MacInput.optional(),
  machineId: Id.optional(),
  model: Model.optional(),
  imageId: Id.optional(),
  networkId: Id.optional(),
  state: BootState.optional(),
  /** A cause's code. */
  cause: line(64).optional(),
  /** Started at or after this. */
  since: Moment.optional(),
  /** Started before this. */
  until: Moment.optional(),
});
export type BootFilter = z.infer<typeof BootFilterFields>;

export const BootQuery = BootFilterFields.extend(PageQuery.shape).refine(inOrder, OUT_OF_ORDER);
export type BootQuery = z.infer<typeof BootQuery>;

export { ExportFormat };

export const BootExportQuery = BootFilterFields.extend({ format: ExportFormat.default('csv') }).refine(
  inOrder,
  OUT_OF_ORDER,
);
export type BootExportQuery = z.infer<typeof BootExportQuery>;

const days = `must be a whole number from 1 to ${MAX_STATISTICS_DAYS}`;
export const BootStatisticsQuery = z.strictObject({
  days: z.coerce.number<number>(days).int(days).min(1, days).max(MAX_STATISTICS_DAYS, days).default(1),
});

/** From a boot's first packet until it had its image. Test boots are left out. */
const BootTime = z.object({ boots: z.int(), meanMilliseconds: z.int() });

export const BootStatistics = z.object({
  /** The start of the first hour that is counted. The last is the present one. */
  since: Timestamp,
  /** Oldest first. An hour with no boots is left out. */
  hours: z.array(z.object({ at: Timestamp, boots: z.record(BootState, z.int()) })),
  /** Those that booted most. */
  models: z.array(BootTime.extend({ model: z.string() })),
  images: z.array(BootTime.extend({ imageId: z.string(), imageName: z.string() })),
});
export type BootStatistics = z.infer<typeof BootStatistics>;

export const FailureGroup = z.object({
  cause: z.string(),
  networkId: z.string().nullable(),
  networkName: z.string().nullable(),
  machines: z.int(),
  boots: z.int(),
  latest: Boot,
});
export type FailureGroup = z.infer<typeof FailureGroup>;

export const BootFailures = z.object({
  since: Timestamp,
  /** The most machines first. */
  groups: z.array(FailureGroup),
});
export type BootFailures = z.infer<typeof BootFailures>;

const retention = `must be a whole number of days from 1 to ${MAX_RETENTION_DAYS}, or null to keep boots for ever`;

/** The settings that are kept in the database, and so are the same on every node. */
export const StoredSettings = z.object({
  /** Boots are deleted after this long. Null keeps them for ever. */
  bootRetentionDays: z.int(retention).min(1, retention).max(MAX_RETENTION_DAYS, retention).nullable(),
});
export type StoredSettings = z.infer<typeof StoredSettings>;

export const StoredSettingsPatch = z.strictObject(StoredSettings.shape).partial();
export type StoredSettingsPatch = z.infer<typeof StoredSettingsPatch>;
