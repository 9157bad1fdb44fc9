import {
  type Facts,
  foreseeBriefly,
  type IndexedSnapshot,
  Likeness,
  type Outcome,
  situationOf,
  type SnapshotEdits,
} from '@bootline/policy';
import { type Assumptions, assumptionsFrom } from '../explain/machine-facts.ts';
import { type Difference, differenceBetween, type Effect } from './difference.ts';

const MAX_REMEMBERED_GROUPS = 50_000;

/** What a change does to a machine. */
export class Comparison {
  readonly assumed: Assumptions;
  private readonly after: IndexedSnapshot;
  private readonly likeness: Likeness;
  private readonly remembered = new Map<string, Effect | null>();

  constructor(
    private readonly before: IndexedSnapshot,
    edits: SnapshotEdits,
    private readonly now: number,
  ) {
    this.after = before.copy();
    this.after.apply({ revision: before.revision, edits });
    this.assumed = assumptionsFrom(before, this.after);
    this.likeness = new Likeness(before, this.after, edits, now);
  }

  /** Decides once for machines that cannot differ. Keeping each group's offers would cost more than deciding does. */
  effectOn(facts: Facts): Effect | undefined {
    const group = this.likeness.of(facts);
    let effect = this.remembered.get(group);
    if (effect === undefined) {
      if (this.remembered.size >= MAX_REMEMBERED_GROUPS) this.remembered.clear();
      const difference = this.between(facts, facts);
      effect = difference ? { installer: difference.installer, leavesNothing: difference.leavesNothing } : null;
      this.remembered.set(group, effect);
    }
    return effect ?? undefined;
  }

  stopsCountingAsInstalled(facts: Facts): boolean {
    const isInstalled = (side: IndexedSnapshot): boolean => situationOf(facts, side, this.now).installed;
    return isInstalled(this.before) && !isInstalled(this.after);
  }

  between(oldFacts: Facts, newFacts: Facts): Difference | undefined {
    return differenceBetween(...this.outcomes(oldFacts, newFacts));
  }

  outcomes(oldFacts: Facts, newFacts: Facts): [before: Outcome, after: Outcome] {
    return [foreseeBriefly(oldFacts, this.before, this.now), foreseeBriefly(newFacts, this.after, this.now)];
  }
}
