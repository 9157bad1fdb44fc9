import { type Access, accessUnder } from './access.ts';
import type { Chain, Facts } from './facts.ts';
import type { PolicyImage } from './image.ts';
import { isHardwareLimit, type Limit, limitAgainst, type LimitFacts } from './image-limits.ts';
import type { IndexedSnapshot } from './indexed-snapshot.ts';
import { hasTakenId, isUnderBrake, OUTSIDE_STEP_ID, type OutsideFault } from './outside.ts';
import type { RuleMatch } from './rule-match.ts';
import { type Situation, situationOf } from './situation.ts';
import type { KnownMachine } from './snapshot.ts';

/** Why an installer is kept from a machine that could otherwise have it. */
type Hold = 'paused' | 'installed';

/** Why one image was offered or withheld. It holds names too, so it still reads after they are edited or deleted. */
export interface TraceStep {
  imageId: string;
  imageName: string;
  reason: Limit | Access | Hold | 'id-taken' | 'outside-none';
  ruleId?: string;
  ruleName?: string;
  /** The outside API that named the image; for `outside-none`, that API and what it did instead. */
  outside?: string;
  /** For `outside-none`: our own images are withheld too. */
  closed?: true;
}

export type Refusal = 'not-entitled' | 'model-unsupported' | 'installers-paused' | OutsideFault;

export type Verdict =
  | { kind: 'default'; imageName: string; basis: 'rule'; ruleId: string; ruleName: string }
  | { kind: 'default'; imageName: string; basis: 'boot-once' | 'outside' | 'flag' | 'first' }
  | { kind: 'disk'; basis: 'installed' | 'boot-once' }
  | { kind: 'refusal'; refusal: Refusal };

export interface Decision {
  /** Each in the version that this machine gets. */
  offers: PolicyImage[];
  /** Undefined when there is no offer, or the default is the machine's disk. */
  defaultImage: PolicyImage | undefined;
  verdict: Verdict;
  trace: TraceStep[];
  machine: KnownMachine | undefined;
  /** Names the arming, when the default is a boot-once. */
  armedAt: number | undefined;
  /** The images that it may yet be offered, once the missing facts are in. */
  prospects: PolicyImage[];
  /** More facts would change nothing, so its default may start without a loader that reports them. */
  settled: boolean;
}

export type BriefDecision = Pick<Decision, 'offers' | 'defaultImage' | 'prospects' | 'machine'>;

/** The facts that count once the machine is found and the rules are matched. `decideShared` keys on each of them. */
export type JudgedFacts = LimitFacts & Pick<Facts, 'running' | 'overLimit' | 'outside'>;

export function isOffered({ reason }: Pick<TraceStep, 'reason'>): boolean {
  return reason === 'open' || reason === 'allowed' || reason === 'boot-once' || reason === 'outside';
}

/** The one place that says who boots what. Every protocol, `explain` and the impact preview ask here. */
export function decide(facts: Facts, snapshot: IndexedSnapshot, now: number): Decision {
  return judge(facts, snapshot, ...circumstancesOf(facts, snapshot, now), true);
}

/** The same answer without its reasons, which cost more than the answer does. */
export function decideBriefly(facts: Facts, snapshot: IndexedSnapshot, now: number): BriefDecision {
  const { offers, defaultImage, prospects, machine } = judge(
    facts,
    snapshot,
    ...circumstancesOf(facts, snapshot, now),
    false,
  );
  return { offers, defaultImage, prospects, machine };
}

/** All that the time bears on. */
function circumstancesOf(facts: Facts, snapshot: IndexedSnapshot, now: number): [Situation, readonly RuleMatch[]] {
  const situation = situationOf(facts, snapshot, now);
  return [situation, snapshot.rules.deciding(situation.subject, now)];
}

function judge(
  facts: JudgedFacts,
  snapshot: IndexedSnapshot,
  { machine, ambiguous, subject, once, installed, mayBeInstalled, spent }: Situation,
  matches: readonly RuleMatch[],
  withReasons: boolean,
): Decision {
  const accessTo = accessUnder(matches, once?.imageId);

  const trials = machine && Object.keys(machine.trials).length > 0 ? machine.trials : undefined;

  const offers: PolicyImage[] = [];
  const prospects: PolicyImage[] = [];
  const trace: TraceStep[] = [];
  let refusal: Refusal = 'not-entitled';
  let candidates = withReasons ? snapshot.images : snapshot.imageIndex.withinReach(subject, matches, once?.imageId);
  const { outside } = facts;
  if (outside?.kind === 'images') candidates = [...outside.images, ...candidates];
  else if (outside) {
    const { service, kind, why } = outside;
    const closed = kind === 'refused' || outside.closed;
    trace.push({
      imageId: OUTSIDE_STEP_ID,
      imageName: 'Outside API',
      reason: 'outside-none',
      outside: `${service} ${why}`,
      ...(closed && { closed }),
    });
    if (closed) candidates = [];
    if (kind !== 'refused' && kind !== 'nothing') refusal = kind;
  }
  for (const current of candidates) {
    const tried = trials?.[current.id];
    const image = (tried !== undefined && current.others[tried]) || current;
    const limit = limitAgainst(image, facts);
    if (limit && !withReasons) continue;
    const standing = accessTo(image);
    const offered = isOffered(standing);
    const undecided = standing.reason === 'allow-undecided' || standing.reason === 'deny-undecided';
    let hold: Hold | undefined;
    if (isUnderBrake(image) && !facts.running && (offered || undecided)) {
      if (image.installer && installed && image.id !== once?.imageId) hold = 'installed';
      else if (snapshot.installersPaused || facts.overLimit) hold = 'paused';
    }

    // Plain literals: spreading a shared part was the largest cost of answering a LIST.
    const { id: imageId, name: imageName } = image;
    const obstacle = limit ?? (image.outside !== undefined && hasTakenId(image, snapshot.images) ? 'id-taken' : hold);
    if (obstacle) {
      trace.push({ imageId, imageName, reason: obstacle, outside: image.outside });
      if (obstacle === 'paused') refusal = 'installers-paused';
      else if (limit && offered && refusal === 'not-entitled' && isHardwareLimit(limit, image, facts))
        refusal = 'model-unsupported';
    } else {
      if (withReasons)
        trace.push({
          imageId,
          imageName,
          reason: standing.reason,
          ruleId: standing.rule?.id,
          ruleName: standing.rule?.name,
          outside: image.outside,
        });
      if (offered) offers.push(image);
      else if (undecided) prospects.push(image);
    }
  }

  const armed = once && offers.find(({ id }) => id === once.imageId);
  let choice: Pick<Decision, 'defaultImage' | 'verdict'>;
  if (armed) choice = { defaultImage: armed, verdict: { kind: 'default', imageName: armed.name, basis: 'boot-once' } };
  else if (outside?.closed) choice = chooseDefault(offers, matches, refusal);
  else if (installed) choice = { defaultImage: undefined, verdict: { kind: 'disk', basis: 'installed' } };
  else if (spent && offers.length === 0 && (refusal === 'not-entitled' || refusal === 'model-unsupported'))
    choice = { defaultImage: undefined, verdict: { kind: 'disk', basis: 'boot-once' } };
  else choice = chooseDefault(offers, matches, refusal);

  const { defaultImage, verdict } = choice;
  const mayReinstall = mayBeInstalled && !armed && defaultImage?.installer === true;
  const settled = !ambiguous && !mayReinstall && matches.every(({ certain }) => certain);
  return { offers, defaultImage, verdict, trace, machine, armedAt: armed && once?.armedAt, prospects, settled };
}

/** DHCP does not reveal Secure Boot, so it is a setting: the machine's, else its likeliest image's, else the network's. */
export function chainFor({ machine, defaultImage, prospects }: BriefDecision, networkChain: Chain): Chain {
  const image = defaultImage ?? prospects[0];
  return machine?.chain ?? (image?.kind === 'nbi' ? undefined : image?.chain) ?? networkChain;
}

/** Nobody has been shut out of it, so its files need no grant. */
export function isPublic(image: PolicyImage, snapshot: IndexedSnapshot): boolean {
  const listsMacs = image.kind === 'nbi' && image.nbi.enabledMacs.length + image.nbi.disabledMacs.length > 0;
  return image.enabled && !image.broken && image.access === 'open' && !listsMacs && !snapshot.rules.mayDeny(image.id);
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
  const basis =
    first.outside !== undefined ? 'outside' : first.kind === 'nbi' && first.nbi.isDefault ? 'flag' : 'first';
  return { defaultImage: first, verdict: { kind: 'default', imageName: first.name, basis } };
}
