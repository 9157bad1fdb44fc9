import { type Facts, type IndexedSnapshot, RuleIndex, situationOf, type SnapshotEdits } from '@bootline/policy';

/** With more, as when every rule moves down, asking costs as much as deciding. */
const MAX_RULES_ASKED = 50;

/** A quick test that is false only for machines that the edits cannot affect, unless they are edited themselves. */
export function reachOf(before: IndexedSnapshot, edits: SnapshotEdits, now: number): (facts: Facts) => boolean {
  const editsOnly = (name: keyof SnapshotEdits): boolean => Object.keys(edits).every((each) => each === name);
  if (editsOnly('machines')) {
    const machines = oldAndNew((id) => before.machine(id), edits.machines);
    const macs = new Set(machines.flatMap((machine) => machine.macs));
    // An installed PC's other ports may have records of their own, which count as installed only through this one.
    const boards = new Set(machines.flatMap(({ installed, uuid }) => (installed && uuid ? uuid.toLowerCase() : [])));
    return ({ mac, uuid }) => macs.has(mac) || (uuid !== undefined && boards.has(uuid.toLowerCase()));
  }
  const oldRules = new Map(before.rules.all.map((rule) => [rule.id, rule]));
  const rules = oldAndNew((id) => oldRules.get(id), edits.rules);
  if (!editsOnly('rules') || rules.length > MAX_RULES_ASKED) return () => true;
  const index = new RuleIndex(rules);
  return (facts) => index.matching(situationOf(facts, before, now).subject, now).length > 0;
}

function oldAndNew<Item extends { id: string }>(
  old: (id: string) => Item | undefined,
  edit: { put: Item[]; remove: string[] } | undefined,
): Item[] {
  const { put = [], remove = [] } = edit ?? {};
  return [...[...remove, ...put.map(({ id }) => id)].flatMap((id) => old(id) ?? []), ...put];
}
