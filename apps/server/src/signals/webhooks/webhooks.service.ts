import {
  MAX_WEBHOOKS,
  type NewWebhook,
  type Page,
  type PageQuery,
  type Webhook,
  type WebhookDelivery,
  WebhookEvent,
  type WebhookPatch,
  type WebhookWithSecret,
} from '@bootline/contract';
import { type Prisma, PrismaClient } from '@bootline/database';
import { Injectable } from '@nestjs/common';
import { v7 as timeOrderedId } from 'uuid';
import { z } from 'zod';
import type { Actor } from '../../auth/caller.ts';
import { ChangesService } from '../../changes/changes.service.ts';
import { readCursor, toPage } from '../../http/paging.ts';
import { invalidField, Problem } from '../../http/problem.ts';
import { Vault } from '../../secrets/vault.ts';
import { trim } from './outbox-sql.ts';
import { Outbox, sealedFor } from './outbox.ts';
import { faultOfUrl, newSecret } from './post-message.ts';
import { bodyOf } from './queue-webhooks.ts';
import { findWebhook, showWebhook, toAudited, toDelivery } from './webhook-rows.ts';

function checkUrl(url: string): void {
  const fault = faultOfUrl(url);
  if (fault) throw invalidField('url', fault);
}

@Injectable()
export class WebhooksService {
  constructor(
    private readonly prisma: PrismaClient,
    private readonly changes: ChangesService,
    private readonly vault: Vault,
    private readonly outbox: Outbox,
  ) {}

  async list({ limit, cursor }: PageQuery): Promise<Page<Webhook>> {
    const where = { id: { gt: readCursor(cursor, z.uuid()) } };
    const rows = await this.prisma.webhook.findMany({ where, orderBy: { id: 'asc' }, take: limit + 1 });
    const { items, next } = toPage(
      rows,
      limit,
      ({ id }) => id,
      (row) => showWebhook(this.prisma, row),
    );
    return { items: await Promise.all(items), next };
  }

  async get(id: string): Promise<Webhook> {
    return showWebhook(this.prisma, await findWebhook(this.prisma, id));
  }

  async create(actor: Actor, { name, url, events, enabled }: NewWebhook): Promise<WebhookWithSecret> {
    checkUrl(url);
    const [id, secret] = [timeOrderedId(), newSecret()];
    const sealedSecret = this.vault.seal(secret, sealedFor(id));
    const webhook = await this.changes.commit(actor, async ({ db, record }) => {
      if ((await db.webhook.count()) >= MAX_WEBHOOKS)
        throw new Problem(409, `There are ${MAX_WEBHOOKS} webhooks, which is the limit. Remove one first.`);
      const row = await db.webhook.create({
        data: {
          id,
          name: name ?? new URL(url).host,
          url,
          events: events ?? WebhookEvent.options,
          enabled,
          sealedSecret,
        },
      });
      record('webhooks', null, toAudited(row));
      return showWebhook(db, row);
    });
    this.outbox.wake();
    return { ...webhook, secret };
  }

  update(actor: Actor, id: string, patch: WebhookPatch): Promise<Webhook> {
    if (patch.url !== undefined) checkUrl(patch.url);
    return this.write(actor, id, patch);
  }

  async replaceSecret(actor: Actor, id: string): Promise<WebhookWithSecret> {
    const secret = newSecret();
    const data = { sealedSecret: this.vault.seal(secret, sealedFor(id)), secretSetAt: new Date() };
    return { ...(await this.write(actor, id, data)), secret };
  }

  remove(actor: Actor, id: string): Promise<void> {
    return this.changes.commit(actor, async ({ db, record }) => {
      record('webhooks', toAudited(await findWebhook(db, id)), null);
      await db.webhook.delete({ where: { id } });
    });
  }

  async test(actor: Actor, webhookId: string): Promise<WebhookDelivery> {
    const hook = await findWebhook(this.prisma, webhookId);
    const message = { id: timeOrderedId(), body: bodyOf('webhook.test', { id: hook.id, name: hook.name }) };
    const attempt = await this.outbox.attempt(hook, message);
    const details = { succeeded: attempt.error === null, status: attempt.status };
    await this.changes.note(actor, {
      action: 'test',
      resource: 'webhooks',
      resourceId: hook.id,
      name: hook.name,
      details,
    });
    // It may have been removed while we waited.
    await findWebhook(this.prisma, webhookId);
    const row = await this.prisma.webhookDelivery.create({
      data: {
        ...{ ...message, ...attempt, webhookId, event: 'webhook.test', sourceId: message.id },
        ...{ state: attempt.error === null ? 'delivered' : 'failed', attempts: 1, lastAttemptAt: new Date() },
      },
    });
    await trim(this.prisma, webhookId);
    return toDelivery(row);
  }

  async deliveries(webhookId: string, { limit, cursor }: PageQuery): Promise<Page<WebhookDelivery>> {
    await findWebhook(this.prisma, webhookId);
    const where = { webhookId, id: { lt: readCursor(cursor, z.uuid()) } };
    const rows = await this.prisma.webhookDelivery.findMany({ where, orderBy: { id: 'desc' }, take: limit + 1 });
    return toPage(rows, limit, ({ id }) => id, toDelivery);
  }

  private async write(actor: Actor, id: string, data: Prisma.WebhookUpdateInput): Promise<Webhook> {
    const webhook = await this.changes.commit(actor, async ({ db, record }) => {
      const before = await findWebhook(db, id);
      const after = await db.webhook.update({ where: { id }, data });
      record('webhooks', toAudited(before), toAudited(after));
      // Whoever has just mended it should not wait hours for the next attempt.
      if (
        after.url !== before.url ||
        after.sealedSecret !== before.sealedSecret ||
        (after.enabled && !before.enabled)
      ) {
        const where = { webhookId: id, state: 'pending', attempts: { gt: 0 } };
        await db.webhookDelivery.updateMany({ where, data: { nextAttemptAt: new Date() } });
      }
      return showWebhook(db, after);
    });
    this.outbox.wake();
    return webhook;
  }
}
