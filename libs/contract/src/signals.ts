import { z } from 'zod';
import { line, Name, Timestamp } from './common.ts';

export const MAX_WEBHOOKS = 20;

export const WebhookEvent = z.enum(['boot.finished', 'boot.failed', 'machine.discovered']);
export type WebhookEvent = z.infer<typeof WebhookEvent>;

export const WebhookDelivery = z.object({
  /** Sent as `webhook-id`, and the same in every attempt. */
  id: z.string(),
  event: z.enum([...WebhookEvent.options, 'webhook.test']),
  /** The machine that it is about, by name or MAC address. */
  subject: z.string().nullable(),
  bootId: z.string().nullable(),
  state: z.enum(['pending', 'delivered', 'failed']),
  attempts: z.int(),
  /** The HTTP status of the latest attempt, if it was answered. */
  status: z.int().nullable(),
  error: z.string().nullable(),
  createdAt: Timestamp,
  lastAttemptAt: Timestamp.nullable(),
  nextAttemptAt: Timestamp.nullable(),
});
export type WebhookDelivery = z.infer<typeof WebhookDelivery>;

export const Webhook = z.object({
  id: z.string(),
  name: z.string(),
  url: z.string(),
  events: z.array(WebhookEvent),
  enabled: z.boolean(),
  /** Deliveries that wait to be sent, or to be tried again. */
  pending: z.int(),
  /** The delivery that was tried last. */
  lastDelivery: WebhookDelivery.nullable(),
  createdAt: Timestamp,
});
export type Webhook = z.infer<typeof Webhook>;

export const WebhookWithSecret = Webhook.extend({ secret: z.string() });
export type WebhookWithSecret = z.infer<typeof WebhookWithSecret>;

const Events = z
  .array(WebhookEvent)
  .min(1, 'must name at least one event')
  .transform((events) => WebhookEvent.options.filter((event) => events.includes(event)));

export const NewWebhook = z.strictObject({
  /** Left out, the URL's host. */
  name: Name.optional(),
  url: line(2000),
  /** Left out, every event. */
  events: Events.optional(),
  enabled: z.boolean().optional(),
});
export type NewWebhook = z.infer<typeof NewWebhook>;

export const WebhookPatch = NewWebhook.partial();
export type WebhookPatch = z.infer<typeof WebhookPatch>;

export const LogLevel = z.enum(['debug', 'info', 'warn', 'error']);
export type LogLevel = z.infer<typeof LogLevel>;

/** How this node's traces and logs are set up, and how they fare since it started. */
export const SignalStatus = z.object({
  metrics: z.object({ lastScrapedAt: Timestamp.nullable() }),
  traces: z.object({
    /** Null while traces are off. */
    endpoint: z.string().nullable(),
    spansSent: z.int(),
    spansLost: z.int(),
    error: z.string().nullable(),
  }),
  logs: z.object({
    level: LogLevel,
    format: z.enum(['text', 'json']),
    destination: z.string(),
    linesLost: z.int(),
    error: z.string().nullable(),
  }),
});
export type SignalStatus = z.infer<typeof SignalStatus>;
