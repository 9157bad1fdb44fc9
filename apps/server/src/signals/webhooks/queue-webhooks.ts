import type { Boot, WebhookEvent } from '@bootline/contract';
import type { Transaction } from '@bootline/database';
import { v7 as timeOrderedId } from 'uuid';
import { storableJson } from '../../common/storable.ts';
import { toMachine, WITH_MACS } from '../../machines/machine-row.ts';

interface Message {
  event: WebhookEvent;
  sourceId: string;
  subject: string | undefined;
  data: object;
}

const EVENT_OF_STATE: Partial<Record<string, WebhookEvent>> = {
  served: 'boot.finished',
  booted: 'boot.finished',
  stalled: 'boot.failed',
  refused: 'boot.failed',
};

export const bodyOf = (type: string, data: object): string =>
  storableJson({ type, timestamp: new Date().toISOString(), data });

/** Call it in the transaction that stores these boots and machines, so that a crash loses both or neither. */
export async function queueWebhooks(
  db: Transaction,
  boots: { boot: Boot; earlierState: string | undefined }[],
  newMachineIds: string[],
): Promise<void> {
  const outcomes = boots.flatMap(({ boot, earlierState = 'active' }): Message[] => {
    const event = EVENT_OF_STATE[boot.state];
    if (!event || event === EVENT_OF_STATE[earlierState]) return [];
    return [{ event, sourceId: boot.id, subject: boot.machineName ?? boot.mac, data: boot }];
  });
  if (outcomes.length === 0 && newMachineIds.length === 0) return;
  const hooks = await db.webhook.findMany({ where: { enabled: true }, select: { id: true, events: true } });
  if (hooks.length === 0) return;

  const nextAttemptAt = new Date();
  const data = [...(await discoveries(db, newMachineIds)), ...outcomes].flatMap(({ data, ...message }) => {
    const body = bodyOf(message.event, data);
    return hooks
      .filter(({ events }) => events.includes(message.event))
      .map(({ id }) => ({ ...message, id: timeOrderedId(), webhookId: id, body, nextAttemptAt }));
  });
  // A boot that stalls, goes on and stalls again has still failed once.
  await db.webhookDelivery.createMany({ data, skipDuplicates: true });
}

async function discoveries(db: Transaction, ids: string[]): Promise<Message[]> {
  if (ids.length === 0) return [];
  const rows = await db.machine.findMany({ where: { id: { in: ids } }, include: WITH_MACS });
  return rows.map(toMachine).map((machine) => ({
    event: 'machine.discovered',
    sourceId: machine.id,
    subject: machine.name ?? machine.macs[0],
    data: machine,
  }));
}
