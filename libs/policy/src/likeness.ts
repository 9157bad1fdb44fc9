import type { Facts } from './facts.ts';
import { networkChain } from './foresight.ts';
import type { IndexedSnapshot } from './indexed-snapshot.ts';
import { RuleIndex } from './rule-index.ts';
import { situationOf } from './situation.ts';
import type { SnapshotEdits } from './snapshot.ts';

/** Groups the machines that get the same offers and default as each other, both before a change and after it. */
export class Likeness {
  /** Those of both sides, so that a machine is matched once. */
  private readonly rules: RuleIndex;
  private readonly sides: IndexedSnapshot[];
  private readonly kinds = new Map<string, number>();
  private readonly listedMacs: Set<string>;
  private readonly listedModels: Set<string | undefined>;

  /** Neither snapshot may change from here on. */
  constructor(
    before: IndexedSnapshot,
    after: IndexedSnapshot,
    edits: SnapshotEdits,
    private readonly now: number,
  ) {
    const rules = [...before.rules.all, ...after.rules.all];
    this.rules = new RuleIndex(new Map(rules.map((rule) => [JSON.stringify(rule.match), rule])).values());
    this.sides = (edits.machines ?? edits.adapters ?? edits.networks) ? [before, after] : [before];
    const bundles = [...before.images, ...after.images]
      .flatMap((image) => [image, ...Object.values(image.others)])
      .flatMap((image) => (image.kind === 'nbi' ? [image.nbi] : []));
    this.listedMacs = new Set(bundles.flatMap(({ enabledMacs, disabledMacs }) => [...enabledMacs, ...disabledMacs]));
    this.listedModels = new Set(bundles.flatMap(({ models }) => models));
  }

  /** Spells everything that offers and the default depend on. */
  of(facts: Omit<Facts, 'chain' | 'attributes'>): string {
    const parts: unknown[] = [
      facts.firmware,
      this.listedMacs.has(facts.mac) ? facts.mac : '',
      this.listedModels.has(facts.model) ? facts.model : '',
    ];
    for (const side of this.sides) {
      const { machine, subject, once, installed } = situationOf(facts, side, this.now);
      const { ofKind, own } = this.rules.fingerprint(subject, this.now);
      if (!this.kinds.has(ofKind)) this.kinds.set(ofKind, this.kinds.size);
      const trials = machine && Object.entries(machine.trials).join();
      const chains = `${machine?.chain ?? ''} ${networkChain(facts, side)}`;
      parts.push(this.kinds.get(ofKind), own, chains, once?.imageId, installed, trials);
    }
    return parts.join('|');
  }
}
