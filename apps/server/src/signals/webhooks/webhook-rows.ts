import { createHash } from 'node:crypto';
import type { Webhook, WebhookDelivery, WebhookEvent } from '@bootline/contract';
import type { Transaction, WebhookDelivery as DeliveryRow, Webhook as WebhookRow } from '@bootline/database';
import { found } from '../../http/problem.ts';

export async function findWebhook(db: Transaction, id: string): Promise<WebhookRow> {
  return found(await db.webhook.findUnique({ where: { id } }), 'webhook', id);
}

export async function showWebhook(db: Transaction, row: WebhookRow): Promise<Webhook> {
  const { id, name, url, enabled } = row;
  const last = await db.webhookDelivery.findFirst({
    where: { webhookId: id, lastAttemptAt: { not: null } },
    orderBy: { lastAttemptAt: 'desc' },
  });
  return {
    ...{ id, name, url, events: row.events as WebhookEvent[], enabled },
    pending: await db.webhookDelivery.count({ where: { webhookId: id, state: 'pending' } }),
    lastDelivery: last && toDelivery(last),
    createdAt: row.createdAt.toISOString(),
  };
}

/** Chat services put a token in the URL's path, so the audit keeps only enough to show that it changed. */
export function toAudited({
  id,
  name,
  url,
  events,
  enabled,
  secretSetAt,
}: WebhookRow): { id: string } & Record<string, unknown> {
  const urlDigest = createHash('sha256').update(url).digest('hex').slice(0, 8);
  return { id, name, origin: new URL(url).origin, urlDigest, events, enabled, secretSetAt: secretSetAt.toISOString() };
}

export function toDelivery(row: DeliveryRow): WebhookDelivery {
  const { id, subject, attempts, status, error } = row;
  return {
    ...{ id, subject, attempts, status, error },
    event: row.event as WebhookDelivery['event'],
    bootId: row.event.startsWith('boot.') ? row.sourceId : null,
    state: row.state as WebhookDelivery['state'],
    createdAt: row.createdAt.toISOString(),
    lastAttemptAt: row.lastAttemptAt?.toISOString() ?? null,
    nextAttemptAt: row.nextAttemptAt?.toISOString() ?? null,
  };
}
