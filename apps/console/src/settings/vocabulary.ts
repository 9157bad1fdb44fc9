import type { WebhookDelivery } from '@bootline/contract/client';
import type { Tone } from '../ui/tone.ts';

export const EVENT_NAMES: Record<WebhookDelivery['event'], string> = {
  'boot.finished': 'Boot finished',
  'boot.failed': 'Boot failed',
  'machine.discovered': 'New machine',
  'webhook.test': 'Test',
};

export function resultOf({ state, attempts }: WebhookDelivery): { label: string; tone: Tone } {
  if (state === 'pending')
    return attempts > 0 ? { label: 'Retrying', tone: 'warn' } : { label: 'Waiting', tone: 'neutral' };
  return state === 'delivered' ? { label: 'Delivered', tone: 'good' } : { label: 'Failed', tone: 'bad' };
}
