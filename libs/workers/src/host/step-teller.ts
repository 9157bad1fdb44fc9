import { type BootEvent, describeEvent, type EventDescription, inOrder } from '@bootline/timeline';
import { LRUCache } from 'lru-cache';

const MAX_REMEMBERED = 20_000;

export interface Step extends EventDescription {
  event: BootEvent;
  /** Undefined until one of its boot's events has named the machine. */
  mac: string | undefined;
  /** The machine and the message. */
  line: string;
}

/** Picks, out of events that repeat and advance, the steps that a person who is watching has not been told yet. */
export class StepTeller {
  private readonly macs = new LRUCache<string, string>({ max: MAX_REMEMBERED });
  private readonly told = new LRUCache<string, string>({ max: MAX_REMEMBERED });

  *newSteps(events: readonly BootEvent[]): Generator<Step> {
    for (const event of inOrder(events)) {
      const { id, bootId, detail } = event;
      if ('client' in detail) this.macs.set(bootId, detail.client.mac);
      // The answer that follows a decision tells it too, unless it is a refusal.
      if (detail.type === 'decision' ? detail.offers > 0 : detail.type === 'transfer' && detail.outcome === 'running')
        continue;
      const description = describeEvent(detail);
      if (this.told.get(id) === description.message) continue;
      this.told.set(id, description.message);
      const mac = this.macs.get(bootId);
      const who = mac ?? ('address' in detail ? detail.address : '');
      yield { ...description, event, mac, line: `${who}  ${description.message}` };
    }
  }
}
