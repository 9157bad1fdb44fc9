import { decide, type Decision, type Facts } from '@bootline/policy';
import type { Assignment, Client, EventDetail } from '@bootline/timeline';
import { givenOf } from '../claims.ts';
import type { Place } from '../place.ts';
import type { WorkerContext } from '../runtime/context.ts';
import { decisionEvent, withBootOnce } from '../runtime/decision-event.ts';
import type { BootTracker, Sign, Step, TrackedBoot } from './boot-tracker.ts';

export interface Question {
  facts: Facts;
  address: string | null;
  test: boolean;
  xid: number;
  step: Step;
}

/** One boot request being answered, in any protocol: the decision on it, and the boot whose history it goes into. */
export class Exchange {
  readonly client: Client;
  readonly decision: Decision;
  private readonly sign: Sign;
  /** False under a flood. A SELECT always is recorded, because the Mac's choice is stored through it. */
  private readonly recorded: boolean;
  private tracked: TrackedBoot | undefined;

  constructor(
    private readonly context: WorkerContext,
    private readonly tracker: BootTracker,
    readonly place: Place,
    readonly now: number,
    private readonly question: Question,
  ) {
    const { facts, address, test, xid, step } = question;
    const { mac, firmware, model = null, uuid = null } = facts;
    const { id, mode } = place.network;
    this.client = {
      mac,
      model,
      vendor: null,
      serial: null,
      uuid,
      firmware,
      address,
      networkId: id,
      test,
      watched: mode === 'watch',
    };
    const overLimit = context.claims.isOverLimit(context.snapshot, now);
    const lately = context.claims.factsOf(facts, context.snapshot.revision, now);
    this.decision = decide({ ...facts, networkId: id, overLimit, ...lately }, context.snapshot, now);
    const refused = this.decision.verdict.kind === 'refusal' && this.decision.prospects.length === 0;
    this.sign = { client: this.client, xid, step, refused };
    this.tracked = tracker.continued(this.sign, now);
    this.recorded = this.tracked !== undefined || step === 'select' || tracker.hasRoom(now);
  }

  /** Its boot, begun now if it has none. */
  get boot(): TrackedBoot {
    return (this.tracked ??= this.tracker.begin(this.sign, this.now));
  }

  /** Records the event, or counts it if the boot has one with this key. The rest of a round is no repeat. */
  note(key: string, detail: () => EventDetail): void {
    const { journal, drops, snapshot } = this.context;
    if (!this.recorded) {
      return drops.add('history-flooded', `${this.client.mac} was answered, but new boots came too fast to record.`);
    }
    const { id } = this.boot;
    const { facts, step } = this.question;
    const filters = Array.isArray(facts.attributes) ? facts.attributes.join() : '';
    journal.noteOnce(id, `decision ${snapshot.revision} ${filters}`, this.now, () =>
      decisionEvent(this.client, this.decision),
    );
    if (step !== 'follow-up' || !journal.find(id, key)) journal.note(id, key, this.now, detail);
  }

  /** The address to bind a grant to. Null leaves it to the first that fetches. */
  holder(address: string | null): string | null {
    return this.place.translated ? null : address;
  }

  claimAddress(): void {
    const { client, now, boot } = this;
    const address = this.holder(client.address);
    if (address) this.context.claim({ bootId: boot.id, address, at: now, client, tree: boot.tree, given: boot.given });
  }

  /** Notes on the boot what it was told to start, and gives the same with its boot-once named. */
  give(assignment: Assignment): Assignment {
    const named = withBootOnce(assignment, this.decision);
    this.boot.given = givenOf(named, this.client, this.context.snapshot.revision, this.question.step === 'select');
    return named;
  }
}
