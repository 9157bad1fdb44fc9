import { PROBE_USER_CLASS } from '@bootline/bsdp';
import { NO_ADDRESS } from '@bootline/dhcp';
import { decide, type Decision, isOffered, macFirmwareOf } from '@bootline/policy';
import type { Client, EventDetail } from '@bootline/timeline';
import { modeOf } from '../network-mode.ts';
import type { WorkerContext } from '../runtime/context.ts';
import type { Arrival } from './arrival.ts';
import type { BootTracker, TrackedBoot } from './boot-tracker.ts';

/** The trace is stored with every boot, so a large library keeps only this much of it, offers first. */
const MAX_STORED_STEPS = 100;

/** One BSDP request being answered: the decision on it, and the boot whose history it goes into. */
export class Exchange {
  readonly client: Client;
  readonly decision: Decision;
  private tracked: TrackedBoot | undefined;

  constructor(
    private readonly context: WorkerContext,
    private readonly tracker: BootTracker,
    readonly arrival: Arrival,
    readonly now: number,
  ) {
    const { request, local } = arrival;
    const { mac, model, packet } = request;
    const firmware = macFirmwareOf(request.architecture);
    this.client = {
      mac,
      model: model || null,
      firmware,
      address: packet.ciaddr === NO_ADDRESS ? null : packet.ciaddr,
      networkId: context.snapshot.networkAt(local.cidr)?.id ?? null,
      test: request.userClass === PROBE_USER_CLASS,
      watched: modeOf(local.cidr, context.snapshot, context.config) === 'watch',
    };
    const namesImage = request.type === 'select' && request.selectedId !== undefined;
    const attributes = namesImage ? 'any' : request.filters;
    this.decision = decide({ mac, model: model || undefined, firmware, attributes }, context.snapshot);
    this.tracked = tracker.continued(request, this.facts, now);
  }

  /** Its boot, begun now if it has none. */
  get boot(): TrackedBoot {
    return (this.tracked ??= this.tracker.begin(this.arrival.request, this.facts, this.now));
  }

  /** Records the event, or counts it if the boot has one with this key. */
  note(key: string, detail: () => EventDetail): void {
    const { journal, drops, snapshot } = this.context;
    // A SELECT always counts: it is rare, and the Mac's choice is stored through it.
    if (!this.tracked && this.arrival.request.type !== 'select' && !this.tracker.hasRoom(this.now)) {
      return drops.add('history-flooded', `${this.client.mac} was answered, but new boots came too fast to record.`);
    }
    const { id } = this.boot;
    const question = `decision ${snapshot.revision} ${this.arrival.request.filters?.join()}`;
    journal.noteOnce(id, question, this.now, () => this.decisionEvent());
    journal.note(id, key, this.now, detail);
  }

  private get facts(): { test: boolean; refused: boolean } {
    return { test: this.client.test, refused: this.decision.offers.length === 0 };
  }

  private decisionEvent(): EventDetail {
    const { verdict, offers, trace } = this.decision;
    const stored = trace.toSorted((a, b) => Number(isOffered(b)) - Number(isOffered(a))).slice(0, MAX_STORED_STEPS);
    return { type: 'decision', client: this.client, verdict, offers: offers.length, trace: stored };
  }
}
