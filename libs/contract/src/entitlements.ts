import { parseMac } from '@bootline/dhcp';
import { z } from 'zod';
import { Firmware, Id, Label, line, Model, Name, PageQuery, Timestamp, Uuid } from './common.ts';

const Effect = z.enum(['allow', 'deny']);

const TimeOfDay = z.string().regex(/^([01]\d|2[0-3]):[0-5]\d$/, 'must be a time such as 18:30');

/** All that is given must hold. */
export const TimeWindow = z
  .strictObject({
    from: z.iso.datetime({ offset: true }),
    until: z.iso.datetime({ offset: true }),
    /** `days` are 1 (Monday) to 7. An `end` that is not after `start` lies in the next day. */
    weekly: z.strictObject({
      days: z.array(z.int().min(1).max(7)).min(1).max(7),
      start: TimeOfDay,
      end: TimeOfDay,
      timeZone: line(64),
    }),
  })
  .partial();
export type TimeWindow = z.infer<typeof TimeWindow>;

const Texts = z.array(z.string());

/** `models`, `vendors` and `serials` are globs. An entry of `macs` may be a prefix, as `aa:bb:cc:*`. `networks` are ids. */
export const Match = z
  .object({
    models: Texts,
    macs: Texts,
    labels: Texts,
    query: Texts.describe('`KEY=VALUE` pairs that a Matchbox URL must all carry. Any client can send them.'),
    uuids: Texts,
    serials: Texts,
    vendors: Texts,
    networks: Texts,
    firmware: z.array(Firmware),
    window: TimeWindow,
  })
  .partial();
export type Match = z.infer<typeof Match>;

// An empty list could mean "any" or "none", and guessing wrong would hand out an installer.
const listOf = <Item extends z.ZodType>(item: Item, most: number): z.ZodArray<Item> =>
  z.array(item).min(1, 'must not be empty; leave the list out to match every machine').max(most);

/** One to five whole bytes: with a star, or separated so that they cannot be a mistyped whole address. */
const MAC_PREFIX = /^\s*((?:[0-9a-f]{2}[:.-]?){1,5})\*\s*$|^\s*((?:[0-9a-f]{2}[:-]){2}[0-9a-f]{2})\s*$/i;

const MacOrPrefix = z
  .string()
  .max(64)
  .transform((text, context) => {
    const [, starred, vendor] = MAC_PREFIX.exec(text) ?? [];
    const bytes = (starred ?? vendor)?.toLowerCase().match(/[0-9a-f]{2}/g);
    const mac = bytes ? `${bytes.join(':')}:*` : parseMac(text);
    if (mac) return mac;
    const message = `"${text}" is not a MAC address; write it as aa:bb:cc:dd:ee:ff, or a prefix as aa:bb:cc:*`;
    context.addIssue({ code: 'custom', message });
    return z.NEVER;
  });

const MatchInput = z
  .strictObject({
    models: listOf(Model, 1000),
    macs: listOf(MacOrPrefix, 20_000),
    labels: listOf(Label, 1000),
    query: listOf(Label.regex(/^[^=]+=./, 'must be KEY=VALUE, such as os=installed'), 50),
    uuids: listOf(Uuid, 20_000),
    serials: listOf(Model, 20_000),
    vendors: listOf(Model, 1000),
    networks: listOf(Id, 1000),
    firmware: listOf(Firmware, Firmware.options.length),
    window: TimeWindow,
  })
  .partial();

const VARIABLE_LIMITS = { characters: 256 * 1024, depth: 16 } as const;

function isStorable(value: unknown, depth: number): boolean {
  if (typeof value === 'string') return !/[\0\p{Cs}]/u.test(value);
  if (typeof value !== 'object' || value === null) return true;
  return depth > 0 && Object.entries(value).every(([key, item]) => isStorable(key, 0) && isStorable(item, depth - 1));
}

/** Any JSON object. Templates read it as `vars`. */
export const Variables = z
  .record(z.string(), z.unknown())
  .refine((value) => isStorable(value, VARIABLE_LIMITS.depth), {
    message: `must not hold a NUL byte, nor be nested more than ${VARIABLE_LIMITS.depth} deep`,
    abort: true,
  })
  .refine(
    (value) => JSON.stringify(value).length <= VARIABLE_LIMITS.characters,
    `must be at most ${VARIABLE_LIMITS.characters} characters as JSON`,
  );

export const Entitlement = z.object({
  id: z.string(),
  name: z.string(),
  effect: Effect,
  match: Match,
  imageIds: z.array(z.string()),
  defaultImageId: z.string().nullable(),
  variables: z.record(z.string(), z.unknown()).optional().describe('Left out when it has none, and for a viewer.'),
  /** Rules are read from the lowest position up. Setting it moves the rule in front of the one that is there. */
  position: z.int(),
  createdAt: Timestamp,
});
export type Entitlement = z.infer<typeof Entitlement>;

export const EntitlementPatch = z
  .strictObject({
    name: Name,
    effect: Effect,
    match: MatchInput,
    imageIds: z.array(Id).max(1000),
    defaultImageId: Id.nullable(),
    variables: Variables,
    position: z.int().min(0).max(1_000_000),
  })
  .partial();
export type EntitlementPatch = z.infer<typeof EntitlementPatch>;

export const NewEntitlement = EntitlementPatch.required({ name: true, effect: true, match: true });
export type NewEntitlement = z.infer<typeof NewEntitlement>;

export const EntitlementQuery = PageQuery.extend({ imageId: Id.optional() });
export type EntitlementQuery = z.infer<typeof EntitlementQuery>;
