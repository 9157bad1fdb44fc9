import type { Chain, Facts } from './facts.ts';
import type { PolicyImage } from './image.ts';
import { isHardwareLimit, type Limit, limitAgainst } from './image-limits.ts';
import type { IndexedSnapshot } from './indexed-snapshot.ts';
import type { RuleMatch } from './rule-index.ts';
import type { KnownMachine, Rule } from './snapshot.ts';

type Access = 'open' | 'allowed' | 'denied' | 'deny-undecided' | 'allow-undecided' | 'restricted';

/** Why one image was offered or withheld. It holds names too, so it still reads after they are edited or deleted. */
export interface TraceStep {
  imageId: string;
  imageName: string;
  reason: Limit | Access;
  ruleId?: string;
  ruleName?: string;
}

export type Refusal = 'not-entitled' | 'model-unsupported';

export type Verdict =
  | { kind: 'default'; imageName: string; basis: 'rule'; ruleId: string; ruleName: string }
  | { kind: 'default'; imageName: string; basis: 'flag' | 'first' }
  | { kind: 'refusal'; refusal: Refusal };

export interface Decision {
  offers: PolicyImage[];
  defaultImage: PolicyImage | undefined;
  verdict: Verdict;
  trace: TraceStep[];
  machine: KnownMachine | undefined;
  /** The images that it may yet be offered, once the missing facts are in. */
  prospects: PolicyImage[];
  /** No rule is waiting for a missing fact, so more facts would change nothing. */
  settled: boolean;
}

export function isOffered({ reason }: Pick<TraceStep, 'reason'>): boolean {
  return reason === 'open' || reason === 'allowed';
}

/** The one place that says who boots what. Every protocol, and `explain`, asks here. */
export function decide(facts: Facts, snapshot: IndexedSnapshot): Decision {
  const candidates = snapshot.machinesLike(facts.mac, facts);
  const ambiguous = candidates.length > 1;
  const machine = ambiguous ? undefined : candidates[0];
  const labels = ambiguous ? undefined : (machine?.labels ?? []);
  const matches = snapshot.rules.matching({ mac: facts.mac, model: facts.model, labels });
  const accessTo = accessUnder(matches);

  const offers: PolicyImage[] = [];
  const prospects: PolicyImage[] = [];
  const trace: TraceStep[] = [];
  let refusal: Refusal = 'not-entitled';
  for (const image of snapshot.images) {
    const limit = limitAgainst(image, facts);
    const { reason, rule } = accessTo(image);
    // Plain literals: spreading a shared part was the largest cost of answering a LIST.
    const { id: imageId, name: imageName } = image;
    if (limit) {
      trace.push({ imageId, imageName, reason: limit });
      if (isHardwareLimit(limit, image, facts) && isOffered({ reason })) refusal = 'model-unsupported';
    } else {
      trace.push({ imageId, imageName, reason, ruleId: rule?.id, ruleName: rule?.name });
      if (isOffered({ reason })) offers.push(image);
      else if (reason === 'allow-undecided' || reason === 'deny-undecided') prospects.push(image);
    }
  }
  const settled = matches.every(({ certain }) => certain);
  return { offers, prospects, settled, trace, machine, ...chooseDefault(offers, matches, refusal) };
}

/** DHCP does not reveal Secure Boot, so it is a setting: the machine's, else its likeliest image's, else the network's. */
export function chainFor({ machine, defaultImage, prospects }: Decision, networkChain: Chain): Chain {
  const image = defaultImage ?? prospects[0];
  return machine?.chain ?? (image?.kind === 'nbi' ? undefined : image?.chain) ?? networkChain;
}

/** Nobody has been shut out of it, so its files need no grant. */
export function isPublic(image: PolicyImage, snapshot: IndexedSnapshot): boolean {
  const listsMacs = image.kind === 'nbi' && image.nbi.enabledMacs.length + image.nbi.disabledMacs.length > 0;
  return image.enabled && !image.broken && image.access === 'open' && !listsMacs && !snapshot.rules.mayDeny(image.id);
}

/** For each image the first rule that names it, and the first that names them all. */
class FirstRules {
  private readonly byImage = new Map<string, Rule>();
  private all: Rule | undefined;

  add(rule: Rule): void {
    if (this.all) return;
    if (rule.effect === 'deny' && rule.imageIds.length === 0) this.all = rule;
    for (const id of rule.imageIds) if (!this.byImage.has(id)) this.byImage.set(id, rule);
  }

  for(image: PolicyImage): Rule | undefined {
    return this.byImage.get(image.id) ?? this.all;
  }
}

function accessUnder(matches: readonly RuleMatch[]): (image: PolicyImage) => { reason: Access; rule?: Rule } {
  const allows = new FirstRules();
  const denies = new FirstRules();
  const possibleAllows = new FirstRules();
  const possibleDenies = new FirstRules();
  for (const { rule, certain } of matches) {
    if (rule.effect === 'deny') (certain ? denies : possibleDenies).add(rule);
    else (certain ? allows : possibleAllows).add(rule);
  }
  return (image) => {
    const deny = denies.for(image);
    if (deny) return { reason: 'denied', rule: deny };
    if (image.access === 'open') return { reason: 'open' };
    const allow = allows.for(image);
    if (!allow) {
      const rule = possibleAllows.for(image);
      return { reason: rule ? 'allow-undecided' : 'restricted', rule };
    }
    const possibleDeny = possibleDenies.for(image);
    return possibleDeny ? { reason: 'deny-undecided', rule: possibleDeny } : { reason: 'allowed', rule: allow };
  };
}

function chooseDefault(
  offers: PolicyImage[],
  matches: readonly RuleMatch[],
  refusal: Refusal,
): Pick<Decision, 'defaultImage' | 'verdict'> {
  const [first] = offers;
  if (!first) return { defaultImage: undefined, verdict: { kind: 'refusal', refusal } };
  for (const { rule, certain } of matches) {
    if (!certain || rule.effect !== 'allow' || rule.defaultImageId === null) continue;
    const image = offers.find(({ id }) => id === rule.defaultImageId);
    if (!image) continue;
    return {
      defaultImage: image,
      verdict: { kind: 'default', imageName: image.name, basis: 'rule', ruleId: rule.id, ruleName: rule.name },
    };
  }
  const basis = first.kind === 'nbi' && first.nbi.isDefault ? 'flag' : 'first';
  return { defaultImage: first, verdict: { kind: 'default', imageName: first.name, basis } };
}
