import { ById, pageOf, PageQuery } from '../common.ts';
import { NewWebhook, SignalStatus, Webhook, WebhookDelivery, WebhookPatch, WebhookWithSecret } from '../signals.ts';
import type { RouteTable } from './definition.ts';

export const signalRoutes = {
  'GET /metrics': { summary: "This node's metrics, for Prometheus", role: 'viewer', download: ['text/plain'] },
  'GET /signals': { summary: 'How metrics, traces and logs are set up', role: 'viewer', response: SignalStatus },
  'GET /webhooks': { summary: 'List webhooks', role: 'admin', query: PageQuery, response: pageOf(Webhook) },
  'POST /webhooks': {
    summary: 'Add a webhook; its secret is shown this once',
    role: 'admin',
    body: NewWebhook,
    response: WebhookWithSecret,
    creates: true,
  },
  'GET /webhooks/:id': { summary: 'Read a webhook', role: 'admin', params: ById, response: Webhook },
  'PATCH /webhooks/:id': {
    summary: 'Change a webhook',
    role: 'admin',
    params: ById,
    body: WebhookPatch,
    response: Webhook,
  },
  'DELETE /webhooks/:id': { summary: 'Remove a webhook and its deliveries', role: 'admin', params: ById },
  'POST /webhooks/:id/secret': {
    summary: "Replace a webhook's secret; the new one is shown this once",
    role: 'admin',
    params: ById,
    response: WebhookWithSecret,
  },
  'POST /webhooks/:id/test': {
    summary: 'Send a test event once, and answer with the result',
    role: 'admin',
    params: ById,
    response: WebhookDelivery,
  },
  'GET /webhooks/:id/deliveries': {
    summary: "List a webhook's recent deliveries, newest first",
    role: 'admin',
    params: ById,
    query: PageQuery,
    response: pageOf(WebhookDelivery),
  },
} as const satisfies RouteTable;
