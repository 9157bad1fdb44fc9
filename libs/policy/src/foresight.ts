import { type BriefDecision, chainFor, decide, decideBriefly, type Decision } from './decide.ts';
import type { Chain, Facts } from './facts.ts';
import type { IndexedSnapshot } from './indexed-snapshot.ts';
import { DEFAULT_NETWORK_SETTINGS } from './network.ts';
import { situationOf } from './situation.ts';

export type Outcome = Pick<Decision, 'offers' | 'defaultImage'>;

const MAX_REMEMBERED_OUTCOMES = 50_000;

/** The decision for a machine that is not asking now, through the loader that it would be sent. */
export function foresee(facts: Facts, snapshot: IndexedSnapshot, now: number): Decision {
  return throughLoader(decide, facts, snapshot, now);
}

function throughLoader<Answer extends BriefDecision>(
  ask: (facts: Facts, snapshot: IndexedSnapshot, now: number) => Answer,
  facts: Facts,
  snapshot: IndexedSnapshot,
  now: number,
): Answer {
  const answer = ask(facts, snapshot, now);
  if (!facts.firmware.startsWith('uefi')) return answer;
  const chain = chainFor(answer, networkChain(facts, snapshot));
  return chain === 'secure-boot' ? ask({ ...facts, chain }, snapshot, now) : answer;
}

function networkChain({ networkId }: Facts, snapshot: IndexedSnapshot): Chain {
  return (snapshot.network(networkId) ?? DEFAULT_NETWORK_SETTINGS).chain;
}

/** Foresees a whole fleet on a snapshot that no longer changes, deciding once for machines that cannot differ. */
export class Foresight {
  private readonly outcomes = new Map<string, Outcome>();
  private readonly kinds = new Map<string, number>();
  private readonly listedMacs: Set<string>;
  private readonly listedModels: Set<string | undefined>;

  constructor(
    private readonly snapshot: IndexedSnapshot,
    private readonly now: number,
  ) {
    const bundles = snapshot.images
      .flatMap((image) => [image, ...Object.values(image.others)])
      .flatMap((image) => (image.kind === 'nbi' ? [image.nbi] : []));
    this.listedMacs = new Set(bundles.flatMap(({ enabledMacs, disabledMacs }) => [...enabledMacs, ...disabledMacs]));
    this.listedModels = new Set(bundles.flatMap(({ models }) => models));
  }

  outcomeFor(facts: Omit<Facts, 'chain' | 'attributes'>): Outcome {
    const likeness = this.likenessOf(facts);
    let outcome = this.outcomes.get(likeness);
    if (!outcome) {
      if (this.outcomes.size >= MAX_REMEMBERED_OUTCOMES) this.outcomes.clear();
      const { offers, defaultImage } = throughLoader(decideBriefly, facts, this.snapshot, this.now);
      this.outcomes.set(likeness, (outcome = { offers, defaultImage }));
    }
    return outcome;
  }

  /** Everything that offers and the default depend on. */
  private likenessOf(facts: Facts): string {
    const { machine, subject, once, installed } = situationOf(facts, this.snapshot, this.now);
    const { ofKind, own } = this.snapshot.rules.fingerprint(subject, this.now);
    if (!this.kinds.has(ofKind)) this.kinds.set(ofKind, this.kinds.size);
    return [
      this.kinds.get(ofKind),
      own,
      facts.firmware,
      machine?.chain,
      networkChain(facts, this.snapshot),
      once?.imageId,
      installed,
      machine && Object.entries(machine.trials).join(),
      this.listedMacs.has(facts.mac) && facts.mac,
      this.listedModels.has(facts.model) && facts.model,
    ].join('|');
  }
}
