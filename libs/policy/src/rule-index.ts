import { globMatches } from './glob.ts';
import { addTo } from './multimap.ts';
import type { Rule } from './snapshot.ts';

/** Model names come from packets, so the memo starts afresh at this size. */
const MAX_REMEMBERED_MODELS = 4096;

/** A fact that is undefined is unknown, which differs from having no labels. */
export interface Subject {
  mac: string;
  model: string | undefined;
  labels: readonly string[] | undefined;
}

export interface RuleMatch {
  rule: Rule;
  /** False when the rule would match if a missing fact turned out that way. */
  certain: boolean;
}

/** Finds the rules that bear on a machine without reading them all. Each is filed under its narrowest list. */
export class RuleIndex {
  private readonly rank = new Map<Rule, number>();
  private readonly byMac = new Map<string, Rule[]>();
  private readonly byLabel = new Map<string, Rule[]>();
  private readonly others: Rule[] = [];
  private readonly denied = new Set<string>();
  private readonly deniesAll: boolean = false;
  private readonly othersByModel = new Map<string | undefined, RuleMatch[]>();

  constructor(rules: Iterable<Rule>) {
    for (const rule of [...rules].sort((a, b) => a.position - b.position || (a.id < b.id ? -1 : 1))) {
      this.rank.set(rule, this.rank.size);
      if (rule.effect === 'deny') {
        this.deniesAll ||= rule.imageIds.length === 0;
        for (const id of rule.imageIds) this.denied.add(id);
      }
      const { macs, labels } = rule.match;
      if (macs) for (const mac of macs) addTo(this.byMac, mac, rule);
      else if (labels) for (const label of labels) addTo(this.byLabel, label, rule);
      else this.others.push(rule);
    }
  }

  /** Whether some machine might be denied this image. */
  mayDeny(imageId: string): boolean {
    return this.deniesAll || this.denied.has(imageId);
  }

  /** In the rules' own order. */
  matching(subject: Subject): readonly RuleMatch[] {
    const general = this.matchingModel(subject);
    const specific = new Set(this.byMac.get(subject.mac));
    for (const label of subject.labels ?? this.byLabel.keys()) {
      for (const rule of this.byLabel.get(label) ?? []) specific.add(rule);
    }
    if (specific.size === 0) return general;
    const rankOf = (match: RuleMatch): number => this.rank.get(match.rule) ?? 0;
    return [...general, ...evaluate(specific, subject)].sort((a, b) => rankOf(a) - rankOf(b));
  }

  private matchingModel(subject: Subject): RuleMatch[] {
    let matches = this.othersByModel.get(subject.model);
    if (!matches) {
      if (this.othersByModel.size >= MAX_REMEMBERED_MODELS) this.othersByModel.clear();
      matches = evaluate(this.others, subject);
      this.othersByModel.set(subject.model, matches);
    }
    return matches;
  }
}

/** Checks models and labels. A rule that lists MAC addresses only gets here through one of them. */
function evaluate(rules: Iterable<Rule>, { model, labels }: Subject): RuleMatch[] {
  const matches: RuleMatch[] = [];
  for (const rule of rules) {
    const { match } = rule;
    if (match.models && model !== undefined && !match.models.some((glob) => globMatches(glob, model))) continue;
    if (match.labels && labels && !match.labels.some((label) => labels.includes(label))) continue;
    const unknown = (match.models && model === undefined) || (match.labels && !labels);
    matches.push({ rule, certain: !unknown });
  }
  return matches;
}
