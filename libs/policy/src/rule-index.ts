import { withoutShadowed } from './access.ts';
import { isGlob, matchIndividual, matchKind, type RuleMatch, type Subject, tellsApart } from './rule-match.ts';
import type { Rule } from './snapshot.ts';

/** Model names come from packets, so the memo starts afresh at this size. */
const MAX_REMEMBERED_KINDS = 4096;
/** For rules that have no window. */
const ANY_TIME = 0;

/** Rules filed under the values of one list. A machine that lacks the fact might match any of them. */
class Shelf {
  private readonly byValue = new Map<string, Rule[]>();
  readonly all: Rule[] = [];

  add(rule: Rule, values: string[]): void {
    this.all.push(rule);
    for (const value of values) {
      const filed = this.byValue.get(value);
      if (filed) filed.push(rule);
      else this.byValue.set(value, [rule]);
    }
  }

  collect(values: readonly string[] | undefined, into: Set<Rule>): void {
    if (this.all.length === 0) return;
    if (!values) for (const rule of this.all) into.add(rule);
    else for (const value of values) for (const rule of this.byValue.get(value) ?? []) into.add(rule);
  }
}

/** What the rules say of every machine of one kind. */
interface Kind {
  /** No other kind of this index has it, even after the memo starts afresh. */
  serial: number;
  matches: RuleMatch[];
  /** Those of them that can settle anything. There are at most five for each image, however many rules there are. */
  deciding: RuleMatch[];
  fingerprint: string;
  /** These fit the kind, and must still be tried on each machine. */
  candidates: RuleMatch[];
}

const inOrder = (a: Rule, b: Rule): number => a.position - b.position || (a.id < b.id ? -1 : 1);
const byRule = (a: RuleMatch, b: RuleMatch): number => inOrder(a.rule, b.rule);

/** Finds the rules that bear on a machine without reading them all. Each is filed under its narrowest list. */
export class RuleIndex {
  /** In order. */
  readonly all: readonly Rule[];
  private readonly rank = new Map<Rule, number>();
  private readonly macs = new Shelf();
  private readonly uuids = new Shelf();
  private readonly serials = new Shelf();
  private readonly labels = new Shelf();
  private readonly others: Rule[] = [];
  private readonly kinds = new Map<string, Kind>();
  private kindsRead = 0;
  private readonly prefixLengths: number[];
  private readonly denied = new Set<string>();
  private readonly deniesAll: boolean = false;

  constructor(rules: Iterable<Rule>) {
    this.all = [...rules].sort(inOrder);
    for (const rule of this.all) {
      this.rank.set(rule, this.rank.size);
      if (rule.effect === 'deny') {
        this.deniesAll ||= rule.imageIds.length === 0;
        for (const id of rule.imageIds) this.denied.add(id);
      }
      const { macs, uuids, serials, labels } = rule.match;
      if (macs) this.macs.add(rule, macs);
      else if (labels) this.labels.add(rule, labels);
      else if (uuids) this.uuids.add(rule, uuids);
      else if (serials && !serials.some(isGlob))
        this.serials.add(
          rule,
          serials.map((serial) => serial.toLowerCase()),
        );
      else this.others.push(rule);
    }
    const prefixes = this.macs.all.flatMap(({ match }) => match.macs?.filter(isGlob) ?? []);
    this.prefixLengths = [...new Set(prefixes.map((prefix) => prefix.length - 1))];
  }

  /** Whether some machine might be denied this image. */
  mayDeny(imageId: string): boolean {
    return this.deniesAll || this.denied.has(imageId);
  }

  /** In the rules' own order. */
  matching(subject: Subject, now: number): readonly RuleMatch[] {
    const kind = this.kindOf(subject);
    const own = this.ownMatches(kind, subject, now);
    return own.length === 0 ? kind.matches : kind.matches.concat(own).sort(byRule);
  }

  /** `matching`, less most of the rules that an earlier one leaves nothing to decide. */
  deciding(subject: Subject, now: number): readonly RuleMatch[] {
    const kind = this.kindOf(subject);
    const own = this.ownMatches(kind, subject, now);
    return own.length === 0 ? kind.deciding : kind.deciding.concat(own).sort(byRule);
  }

  /** Short, and the same only for machines of one kind that have the same matches. */
  matchKey(subject: Subject, now: number): string {
    const kind = this.kindOf(subject);
    return `${kind.serial} ${this.spell(this.ownMatches(kind, subject, now))}`;
  }

  /** Machines with the same two strings have the same matches. The first is long, and shared by many. */
  fingerprint(subject: Subject, now: number): { ofKind: string; own: string } {
    const kind = this.kindOf(subject);
    return { ofKind: kind.fingerprint, own: this.spell(this.ownMatches(kind, subject, now)) };
  }

  private spell(matches: RuleMatch[]): string {
    return matches.map(({ rule, certain }) => `${this.rank.get(rule)}${certain ? '!' : '?'}`).join('');
  }

  private ownMatches({ candidates }: Kind, subject: Subject, now: number): RuleMatch[] {
    const { mac, uuid, serial, labels } = subject;
    const filed = new Set<Rule>();
    const prefixes = this.prefixLengths.map((length) => `${mac.slice(0, length)}*`);
    this.macs.collect(subject.anonymous ? undefined : [mac, ...prefixes], filed);
    this.labels.collect(labels, filed);
    if (uuid !== undefined) this.uuids.collect([uuid.toLowerCase()], filed);
    if (serial !== undefined) this.serials.collect([serial.toLowerCase()], filed);

    const matches: RuleMatch[] = [];
    const tryOn = (ofKind: RuleMatch | undefined): void => {
      const match = ofKind && matchIndividual(ofKind, subject, now);
      if (match) matches.push(match);
    };
    for (const candidate of candidates) tryOn(candidate);
    for (const rule of filed) tryOn(matchKind(rule, subject));
    return matches;
  }

  private kindOf(subject: Subject): Kind {
    const { model, vendor, networkId, firmware, uuid, serial } = subject;
    // Lengths keep the parts apart whatever a packet puts in them, at a fraction of the cost of JSON.
    const key = `${model?.length} ${vendor?.length} ${model}${vendor}${networkId} ${firmware}${uuid === undefined}${serial === undefined}`;
    let kind = this.kinds.get(key);
    if (!kind) {
      if (this.kinds.size >= MAX_REMEMBERED_KINDS) this.kinds.clear();
      this.kinds.set(key, (kind = this.readKind(subject)));
    }
    return kind;
  }

  private readKind(subject: Subject): Kind {
    // Without a UUID or a serial, as on every Mac, the rules that list them all wait alike.
    const rules = this.others.concat(
      subject.uuid === undefined ? this.uuids.all : [],
      subject.serial === undefined ? this.serials.all : [],
    );
    const fitting = rules.flatMap((rule) => matchKind(rule, subject) ?? []).sort(byRule);
    const matches = fitting
      .filter(({ rule }) => !tellsApart(rule, subject))
      .flatMap((ofKind) => matchIndividual(ofKind, subject, ANY_TIME) ?? []);
    const candidates = fitting.filter(({ rule }) => tellsApart(rule, subject));
    const deciding = withoutShadowed(matches);
    return { serial: this.kindsRead++, matches, deciding, candidates, fingerprint: this.spell(matches) };
  }
}
