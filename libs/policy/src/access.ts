import type { PolicyImage } from './image.ts';
import type { RuleMatch } from './rule-match.ts';
import type { Rule } from './snapshot.ts';

export type Access =
  'open' | 'allowed' | 'outside' | 'boot-once' | 'denied' | 'deny-undecided' | 'allow-undecided' | 'restricted';

export interface Standing {
  reason: Access;
  rule?: Rule;
}

const OPEN: Standing = { reason: 'open' };
const RESTRICTED: Standing = { reason: 'restricted' };
const OUTSIDE: Standing = { reason: 'outside' };
const BOOT_ONCE: Standing = { reason: 'boot-once' };

/** For each image the first rule that names it, and the first that names them all. */
class FirstRules {
  private readonly rules: Rule[] = [];
  private byImage: Map<string, Rule> | undefined;
  private all: Rule | undefined;

  add(rule: Rule): void {
    if (this.all) return;
    if (rule.effect === 'deny' && rule.imageIds.length === 0) this.all = rule;
    else this.rules.push(rule);
  }

  for(image: PolicyImage): Rule | undefined {
    if (this.rules.length === 0) return this.all;
    return (this.byImage ??= this.index()).get(image.id) ?? this.all;
  }

  private index(): Map<string, Rule> {
    const byImage = new Map<string, Rule>();
    for (const rule of this.rules) for (const id of rule.imageIds) if (!byImage.has(id)) byImage.set(id, rule);
    return byImage;
  }
}

type Sorted = Record<'allows' | 'denies' | 'possibleAllows' | 'possibleDenies', FirstRules>;

/** Machines of one kind share their list of matches, which holds every rule that waits for a fact they lack. */
const sortedLists = new WeakMap<readonly RuleMatch[], Sorted>();
const WORTH_REMEMBERING = 16;

function sorted(matches: readonly RuleMatch[]): Sorted {
  const known = sortedLists.get(matches);
  if (known) return known;
  const allows = new FirstRules();
  const denies = new FirstRules();
  const possibleAllows = new FirstRules();
  const possibleDenies = new FirstRules();
  for (const { rule, certain } of matches) {
    if (rule.effect === 'deny') (certain ? denies : possibleDenies).add(rule);
    else (certain ? allows : possibleAllows).add(rule);
  }
  const rules = { allows, denies, possibleAllows, possibleDenies };
  if (matches.length >= WORTH_REMEMBERING) sortedLists.set(matches, rules);
  return rules;
}

/** Only the first rule of a sort to name an image, or to make it the default, has any say about it. */
export function withoutShadowed(matches: readonly RuleMatch[]): RuleMatch[] {
  const said = new Set<string>();
  return matches.filter(({ rule: { effect, imageIds, defaultImageId }, certain }) => {
    const before = said.size;
    const sort = `${effect} ${certain}`;
    if (imageIds.length === 0) said.add(sort);
    for (const id of imageIds) said.add(`${sort} names ${id}`);
    if (certain && effect === 'allow' && defaultImageId !== null) said.add(`default ${defaultImageId}`);
    return said.size > before;
  });
}

/** What the matching rules, and a boot-once, say of each image. */
export function accessUnder(
  matches: readonly RuleMatch[],
  bootOnceId: string | undefined,
): (image: PolicyImage) => Standing {
  const { allows, denies, possibleAllows, possibleDenies } = sorted(matches);
  return (image) => {
    const deny = denies.for(image);
    if (deny) return { reason: 'denied', rule: deny };
    const once = image.id === bootOnceId;
    if (image.access === 'open') return once ? BOOT_ONCE : OPEN;
    const allow = allows.for(image);
    if (!allow && !once && image.outside === undefined) {
      const rule = possibleAllows.for(image);
      return rule ? { reason: 'allow-undecided', rule } : RESTRICTED;
    }
    const possibleDeny = possibleDenies.for(image);
    if (possibleDeny) return { reason: 'deny-undecided', rule: possibleDeny };
    if (image.outside !== undefined) return OUTSIDE;
    return once ? BOOT_ONCE : { reason: 'allowed', rule: allow };
  };
}
