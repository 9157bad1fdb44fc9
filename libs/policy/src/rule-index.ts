import { addTo } from './multimap.ts';
import { isGlob, matchIndividual, matchKind, namesIndividuals, type RuleMatch, type Subject } from './rule-match.ts';
import type { Rule } from './snapshot.ts';

/** Model names come from packets, so the memo starts afresh at this size. */
const MAX_REMEMBERED_KINDS = 4096;
/** Where the colons of a MAC address are, and so where a prefix can end. */
const PREFIX_LENGTHS = [3, 6, 9, 12, 15];

/** Rules filed under the values of one list. A machine that lacks the fact might match any of them. */
class Shelf {
  private readonly byValue = new Map<string, Rule[]>();
  private readonly all: Rule[] = [];

  add(rule: Rule, values: string[]): void {
    this.all.push(rule);
    for (const value of values) addTo(this.byValue, value, rule);
  }

  collect(values: readonly string[] | undefined, into: Set<Rule>): void {
    if (this.all.length === 0) return;
    if (!values) for (const rule of this.all) into.add(rule);
    else for (const value of values) for (const rule of this.byValue.get(value) ?? []) into.add(rule);
  }
}

/** Finds the rules that bear on a machine without reading them all. Each is filed under its narrowest list. */
export class RuleIndex {
  private readonly rank = new Map<Rule, number>();
  private readonly macs = new Shelf();
  private readonly uuids = new Shelf();
  private readonly serials = new Shelf();
  private readonly labels = new Shelf();
  private readonly others: Rule[] = [];
  private readonly othersByKind = new Map<string, RuleMatch[]>();
  private readonly denied = new Set<string>();
  private readonly deniesAll: boolean = false;

  constructor(rules: Iterable<Rule>) {
    for (const rule of [...rules].sort((a, b) => a.position - b.position || (a.id < b.id ? -1 : 1))) {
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
  }

  /** Whether some machine might be denied this image. */
  mayDeny(imageId: string): boolean {
    return this.deniesAll || this.denied.has(imageId);
  }

  /** In the rules' own order. */
  matching(subject: Subject, now: number): readonly RuleMatch[] {
    const { mac, uuid, serial, labels } = subject;
    const matches: RuleMatch[] = [];
    for (const ofKind of this.matchingKind(subject)) {
      const match = namesIndividuals(ofKind.rule) ? matchIndividual(ofKind, subject, now) : ofKind;
      if (match) matches.push(match);
    }

    const filed = new Set<Rule>();
    this.macs.collect([mac, ...PREFIX_LENGTHS.map((length) => `${mac.slice(0, length)}*`)], filed);
    this.labels.collect(labels, filed);
    this.uuids.collect(uuid === undefined ? undefined : [uuid], filed);
    this.serials.collect(serial === undefined ? undefined : [serial.toLowerCase()], filed);
    if (filed.size === 0) return matches;
    for (const rule of filed) {
      const ofKind = matchKind(rule, subject);
      const match = ofKind && matchIndividual(ofKind, subject, now);
      if (match) matches.push(match);
    }
    const rankOf = (match: RuleMatch): number => this.rank.get(match.rule) ?? 0;
    return matches.sort((a, b) => rankOf(a) - rankOf(b));
  }

  private matchingKind(subject: Subject): RuleMatch[] {
    const { model, vendor, networkId, firmware } = subject;
    // No fact holds a NUL, and an unknown one leaves its place empty.
    const kind = [model, vendor, networkId, firmware].join('\0');
    let matches = this.othersByKind.get(kind);
    if (!matches) {
      if (this.othersByKind.size >= MAX_REMEMBERED_KINDS) this.othersByKind.clear();
      matches = this.others.flatMap((rule) => matchKind(rule, subject) ?? []);
      this.othersByKind.set(kind, matches);
    }
    return matches;
  }
}
