import { z } from 'zod';
import { Id, line, PageQuery, SearchQuery, Timestamp } from './common.ts';
import { ExportFormat, inOrder, Moment, OUT_OF_ORDER } from './list-filters.ts';

export const AUDIT_ACTIONS = [
  ...(['create', 'update', 'delete'] as const),
  ...(['sign-in', 'sign-in-failed', 'totp-prompt', 'sign-out', 'refused'] as const),
  ...(['password-change', 'password-reset', 'totp-enable', 'totp-disable', 'recover'] as const),
  ...(['power', 'test', 'upload', 'scan', 'import', 'backup', 'call'] as const),
] as const;
export type AuditAction = (typeof AUDIT_ACTIONS)[number];

const State = z.record(z.string(), z.unknown()).nullable();

/** The part of an audit entry that whoever may read its object may see. */
export const ChangeEntry = z.object({
  id: z.string(),
  at: Timestamp,
  /** A user's name (for a token, its maker's), `BOOTLINE_ADMIN_TOKEN`, `system` or `unknown`. */
  actor: z.string(),
  tokenName: z.string().nullable(),
  action: z.string(),
  resource: z.string(),
  resourceId: z.string().nullable(),
  /** What the object was called at the time. */
  name: z.string().nullable(),
  /** The fields that an update changed, hidden ones included. */
  fields: z.array(z.string()),
  before: State,
  /** For an action that has no before and after, its details. */
  after: State,
  /** What the ids in `before` and `after` were called at the time. */
  names: z.record(z.string(), z.string()),
});
export type ChangeEntry = z.infer<typeof ChangeEntry>;

export const AuditEntry = ChangeEntry.extend({
  /** The user who acted, or who made the token. */
  userId: z.string().nullable(),
  tokenId: z.string().nullable(),
  address: z.string().nullable(),
  /** Covers this entry and all before it. */
  hash: z.string(),
});
export type AuditEntry = z.infer<typeof AuditEntry>;

const entryId = 'must be the id of an entry, such as 42';
export const ByEntryId = z.object({ id: z.string().regex(/^[1-9]\d{0,8}$/, entryId) });

const AuditFilterFields = z.strictObject({
  /** Each word must begin a word of the entry's actor, address, name or values. */
  q: SearchQuery.shape.q,
  /** A user's name also finds what their tokens did. */
  actor: line(500).optional(),
  action: z.enum(AUDIT_ACTIONS).optional(),
  resource: line(64).optional(),
  resourceId: Id.optional(),
  /** At or after this. */
  since: Moment.optional(),
  /** Before this. */
  until: Moment.optional(),
});
export type AuditFilter = z.infer<typeof AuditFilterFields>;

export const AuditQuery = AuditFilterFields.extend(PageQuery.shape).refine(inOrder, OUT_OF_ORDER);
export type AuditQuery = z.infer<typeof AuditQuery>;

export const AuditExportQuery = AuditFilterFields.extend({ format: ExportFormat.default('csv') }).refine(
  inOrder,
  OUT_OF_ORDER,
);
export type AuditExportQuery = z.infer<typeof AuditExportQuery>;

/** What every role may read, and so may read the changes of. */
export const OpenResource = z.enum([
  'images',
  'machines',
  'entitlements',
  'networks',
  'loaders',
  'shared-adapters',
  'brake',
]);
export type OpenResource = z.infer<typeof OpenResource>;

export const ChangeQuery = PageQuery.extend({ resource: OpenResource, resourceId: Id.optional() });
export type ChangeQuery = z.infer<typeof ChangeQuery>;

export const VerifyQuery = z.strictObject({
  /** The head that an earlier verification gave. It must still be in the chain. */
  head: z
    .string()
    .trim()
    .toLowerCase()
    .regex(/^[0-9a-f]{64}$/, 'must be the 64 hexadecimal digits that an earlier verification gave')
    .optional(),
});

export const AuditVerdict = z.object({
  intact: z.boolean(),
  /** How many entries hold, counted from the first. */
  entries: z.int(),
  /** The newest entry's hash. Null if the log is empty or not intact. */
  head: z.string().nullable(),
  /** The entry that has the head that was given. */
  earlierHeadId: z.string().nullable(),
  fault: z
    .object({
      kind: z.enum(['altered', 'missing', 'head-missing']),
      /** The first bad entry. Null when only the earlier head shows the fault. */
      entryId: z.string().nullable(),
      message: z.string(),
    })
    .nullable(),
});
export type AuditVerdict = z.infer<typeof AuditVerdict>;
