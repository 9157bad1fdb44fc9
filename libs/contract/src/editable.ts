import type { z } from 'zod';
import { splitRouteKey } from './address.ts';
import { Brake } from './brake.ts';
import { Entitlement, EntitlementPatch } from './entitlements.ts';
import { StoredSettings } from './history.ts';
import { Image, ImagePatch, ImageVersion } from './images.ts';
import { Loader } from './loaders.ts';
import { Machine, MachinePatch } from './machines.ts';
import { Network, NetworkPatch } from './networks.ts';
import { Webhook, WebhookPatch, WebhookWithSecret } from './signals.ts';
import { User, UserPatch, UserWithLink } from './team.ts';

export const IDEMPOTENCY_KEY_HOURS = 24;
export const MAX_IDEMPOTENCY_KEY_LENGTH = 255;

export interface Editable {
  /** The schemas under which answers show it. Wherever one appears, it gains an `etag`. */
  shownAs: readonly z.ZodObject[];
  /** What its ETag is made from: what people set, and nothing that is merely observed. */
  fields: readonly string[];
  /** Those of them that also change by themselves. They conflict only with a request that sets one. */
  drifting?: readonly string[];
  /** Paths below its own that change it. */
  actions?: readonly string[];
}

const fieldsOf = (patch: z.ZodObject): string[] => Object.keys(patch.shape);

/** Everything that takes a PATCH, by its path. `ETag` and `If-Match` follow from this table. */
export const EDITABLE = {
  '/brake': { shownAs: [Brake], fields: ['paused', 'limit'] },
  '/entitlements/:id': { shownAs: [Entitlement], fields: fieldsOf(EntitlementPatch), drifting: ['position'] },
  '/images/:id': { shownAs: [Image], fields: fieldsOf(ImagePatch), actions: ['/versions'] },
  '/images/:id/versions/:number': { shownAs: [ImageVersion], fields: ['current', 'trial'] },
  '/loaders/:id': { shownAs: [Loader], fields: ['fileId', 'origin'] },
  '/machines/:id': {
    shownAs: [Machine],
    fields: fieldsOf(MachinePatch),
    drifting: ['model', 'uuid', 'vendor', 'serial', 'bootOnce', 'bootOnceExpiresAt', 'installedAt'],
    actions: ['/merge'],
  },
  '/networks/:id': { shownAs: [Network], fields: fieldsOf(NetworkPatch) },
  '/settings': { shownAs: [StoredSettings], fields: fieldsOf(StoredSettings) },
  '/users/:id': { shownAs: [User, UserWithLink], fields: fieldsOf(UserPatch), actions: ['/link'] },
  '/webhooks/:id': { shownAs: [Webhook, WebhookWithSecret], fields: fieldsOf(WebhookPatch), actions: ['/secret'] },
} as const satisfies Record<string, Editable>;

export type EditablePath = keyof typeof EDITABLE;
export type EditableObject = z.output<(typeof EDITABLE)[EditablePath]['shownAs'][number]>;

const ENTRIES = Object.entries<Editable>(EDITABLE);

/** The object that a route changes, and against which its `If-Match` is compared. */
export function editedBy(routeKey: string): EditablePath | undefined {
  const { method, path } = splitRouteKey(routeKey);
  if (method === 'GET') return undefined;
  const entry = ENTRIES.find(([own, { actions = [] }]) => ['', ...actions].some((action) => own + action === path));
  return entry?.[0] as EditablePath | undefined;
}

export function editableShownAs(schema: unknown): Editable | undefined {
  return ENTRIES.find(([, { shownAs }]) => shownAs.some((each) => each === schema))?.[1];
}
