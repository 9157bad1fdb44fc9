import { decideShared, type Decision, type Facts } from '@bootline/policy';
import type { Assignment, Client, EventDetail } from '@bootline/timeline';
import { givenOf } from '../claim.ts';
import type { Place } from '../place.ts';
import type { WorkerContext } from '../runtime/context.ts';
import { asFinalFor, decisionEvent, decisionKey, withBootOnce, withLatest } from '../runtime/decisions.ts';
import { MAX_EVENTS_PER_BOOT } from '../runtime/journal.ts';
import type { BootTracker, Sign, Step, TrackedBoot } from './boot-tracker.ts';

export interface Question {
  facts: Facts;
  address: string | null;
  test: boolean;
  xid: number;
  step: Step;
  /** Which program asks, where the step does not say. */
  opener?: string;
  /** An outside API governs it, and is asked at its next request. Until then, having no image is no refusal. */
  unasked?: boolean;
}

/** One boot request being answered, in any protocol: the decision on it, and the boot whose history it goes into. */
export class Exchange {
  readonly client: Client;
  readonly decision: Decision;
  private readonly sign: Sign;
  private needsRoot: boolean | undefined;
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
    const latest = withLatest(context, facts, now);
    latest.networkId = id;
    this.decision = asFinalFor(firmware, decideShared(latest, context.snapshot, now));
    const refused =
      this.decision.verdict.kind === 'refusal' && this.decision.prospects.length === 0 && !question.unasked;
    const { verdict, defaultImage, armedAt, machine } = this.decision;
    const answer = `${verdict.kind} ${defaultImage?.id} ${defaultImage?.version} ${armedAt}`;
    const known = machine !== undefined || context.claims.known.has(mac);
    this.sign = { client: this.client, xid, step, refused, answer, known, opener: question.opener ?? step };
    this.tracked = tracker.continued(this.sign, now);
  }

  get outside(): Facts['outside'] {
    return this.question.facts.outside;
  }

  /** Its boot, begun now if it has none. */
  get boot(): TrackedBoot {
    return (this.tracked ??= this.tracker.begin(this.sign, this.now));
  }

  /** Records the event, or counts it if the boot has one with this key. The rest of a round is no repeat. */
  note(key: string, detail: () => EventDetail, onRecorded?: () => void): void {
    const { journal, snapshot } = this.context;
    const { boot, now } = this;
    const { facts, step, unasked } = this.question;
    const filters = Array.isArray(facts.attributes) ? facts.attributes.join() : '';
    const ownKey = `${decisionKey(snapshot.revision, facts.outside)} ${filters}`;
    const premature = unasked && this.decision.verdict.kind === 'refusal';
    this.tracker.record(boot, now, () => {
      const isRepeat = journal.find(boot.id, key) !== undefined;
      // Each change to the rules adds a decision, and those must not crowd out the steps of a machine that keeps asking.
      if (!premature && (!isRepeat || journal.sizeOf(boot.id) < MAX_EVENTS_PER_BOOT / 2))
        journal.noteOnce(boot.id, ownKey, now, () => decisionEvent(this.client, this.decision));
      if (step !== 'follow-up' || !isRepeat) journal.note(boot.id, key, now, detail);
      onRecorded?.();
    });
  }

  /** The address to bind a grant to. Null leaves it to the first that fetches. */
  holder(address: string | null): string | null {
    return this.place.translated ? null : address;
  }

  claimAddress(): void {
    const { client, now, boot } = this;
    const address = this.holder(client.address);
    if (address)
      this.context.claim({
        bootId: boot.id,
        address,
        at: now,
        client,
        tree: boot.tree,
        plain: boot.plain,
        given: boot.given,
        needsRoot: this.needsRoot,
      });
  }

  /** Notes on the boot what it was told to start, and gives the same with its boot-once named. */
  give(assignment: Assignment): Assignment {
    const named = withBootOnce(assignment, this.decision);
    this.boot.given = givenOf(named, this.client, this.context.snapshot.revision, this.question.step === 'select');
    this.needsRoot = named.parts.includes('root');
    return named;
  }
}
