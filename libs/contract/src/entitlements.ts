import { z } from 'zod';
import { Id, Label, MacInput, Model, Name, PageQuery, Timestamp } from './common.ts';

const Effect = z.enum(['allow', 'deny']);

export const Match = z.object({
  models: z.array(z.string()).optional(),
  macs: z.array(z.string()).optional(),
  labels: z.array(z.string()).optional(),
});
export type Match = z.infer<typeof Match>;

// An empty list could mean "any" or "none", and guessing wrong would hand out an installer.
const EMPTY_LIST = 'must not be empty; leave the list out to match every machine';
const MatchInput = z
  .strictObject({
    models: z.array(Model).min(1, EMPTY_LIST).max(1000),
    macs: z.array(MacInput).min(1, EMPTY_LIST).max(20_000),
    labels: z.array(Label).min(1, EMPTY_LIST).max(1000),
  })
  .partial();

export const Entitlement = z.object({
  id: z.string(),
  name: z.string(),
  effect: Effect,
  match: Match,
  imageIds: z.array(z.string()),
  defaultImageId: z.string().nullable(),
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
    position: z.int().min(0).max(1_000_000),
  })
  .partial();
export type EntitlementPatch = z.infer<typeof EntitlementPatch>;

export const NewEntitlement = EntitlementPatch.required({ name: true, effect: true, match: true });
export type NewEntitlement = z.infer<typeof NewEntitlement>;

export const EntitlementQuery = PageQuery.extend({ imageId: Id.optional() });
export type EntitlementQuery = z.infer<typeof EntitlementQuery>;
