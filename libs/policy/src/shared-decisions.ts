import { decide, type Decision, type JudgedFacts } from './decide.ts';
import type { Facts } from './facts.ts';
import type { PolicyImage } from './image.ts';
import type { IndexedSnapshot } from './indexed-snapshot.ts';
import { type Situation, situationOf } from './situation.ts';

/** Each holds a step for every image. The memo starts afresh at this size. */
const MAX_SHARED_DECISIONS = 512;

/** The compiler refuses a key that leaves out anything which `decide` has come to read. */
type KeyParts = Record<Exclude<keyof JudgedFacts | keyof Situation, 'outside' | 'once' | 'machine'>, unknown>;

const memos = new WeakMap<IndexedSnapshot, SharedDecisions>();

/**
 * Gives what `decide` gives, and goes through the images only once for all machines that stand alike. The machine is
 * looked up and the rules are matched for every request, so the passing of time cannot outdate what is kept.
 * The lists in the decision are shared, and must not be changed.
 */
export function decideShared(facts: Facts, snapshot: IndexedSnapshot, now: number): Decision {
  let memo = memos.get(snapshot);
  if (!memo) memos.set(snapshot, (memo = new SharedDecisions(snapshot)));
  return memo.decide(facts, now);
}

class SharedDecisions {
  private readonly byKey = new Map<string, Decision>();
  private edition = -1;
  private images: readonly PolicyImage[] = [];
  private listedMacs = new Set<string>();

  constructor(private readonly snapshot: IndexedSnapshot) {}

  decide(facts: Facts, now: number): Decision {
    const { snapshot, byKey } = this;
    const situation = situationOf(facts, snapshot, now);
    const { machine, once } = situation;
    if (facts.outside || once || (machine && Object.keys(machine.trials).length > 0))
      return decide(facts, snapshot, now);

    this.followSnapshot();
    const key = this.keyOf(facts, situation, now);
    let shared = byKey.get(key);
    if (!shared) {
      if (byKey.size >= MAX_SHARED_DECISIONS) byKey.clear();
      byKey.set(key, (shared = decide(facts, snapshot, now)));
    }
    return shared.machine === machine ? shared : { ...shared, machine };
  }

  private keyOf(facts: JudgedFacts, situation: Situation, now: number): string {
    const parts: KeyParts = {
      subject: this.snapshot.rules.matchKey(situation.subject, now),
      // The subject's key tells these two apart.
      model: '',
      firmware: '',
      mac: this.listedMacs.has(facts.mac) ? facts.mac : '',
      chain: facts.chain,
      attributes: facts.attributes && `[${String(facts.attributes)}]`,
      running: facts.running ? 'r' : '',
      overLimit: facts.overLimit ? 'o' : '',
      ambiguous: situation.ambiguous ? 'a' : '',
      installed: situation.installed ? 'i' : '',
      mayBeInstalled: situation.mayBeInstalled ? 'm' : '',
      spent: situation.spent ? 's' : '',
    };
    return Object.values(parts).join('|');
  }

  private followSnapshot(): void {
    const { edition, images } = this.snapshot;
    if (edition === this.edition) return;
    this.edition = edition;
    this.byKey.clear();
    if (images === this.images) return;
    this.images = images;
    this.listedMacs = new Set(
      images.flatMap((image) => (image.kind === 'nbi' ? image.nbi.enabledMacs.concat(image.nbi.disabledMacs) : [])),
    );
  }
}
