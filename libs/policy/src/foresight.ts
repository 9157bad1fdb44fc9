import { type BriefDecision, chainFor, decide, decideBriefly, type Decision } from './decide.ts';
import type { Chain, Facts } from './facts.ts';
import type { IndexedSnapshot } from './indexed-snapshot.ts';
import { DEFAULT_NETWORK_SETTINGS } from './network.ts';

export type Outcome = Pick<Decision, 'offers' | 'defaultImage'>;

/** The decision for a machine that is not asking now, through the loader that it would be sent. */
export function foresee(facts: Facts, snapshot: IndexedSnapshot, now: number): Decision {
  return throughLoader(decide, facts, snapshot, now);
}

/** The same without its reasons. */
export function foreseeBriefly(facts: Facts, snapshot: IndexedSnapshot, now: number): Outcome {
  const { offers, defaultImage } = throughLoader(decideBriefly, facts, snapshot, now);
  return { offers, defaultImage };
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

export function networkChain({ networkId }: Facts, snapshot: IndexedSnapshot): Chain {
  return (snapshot.network(networkId) ?? DEFAULT_NETWORK_SETTINGS).chain;
}
