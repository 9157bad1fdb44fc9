import {
  type Facts,
  type IndexedSnapshot,
  RuleIndex,
  situationOf,
  type Snapshot,
  type SnapshotEdits,
} from '@bootline/policy';

/** With more, as when every rule moves down, asking costs as much as deciding. */
const MAX_RULES_ASKED = 50;

/** A quick test that is false only for machines that the edits cannot affect, unless they are edited themselves. */
export function reachOf(
  snapshot: Snapshot,
  edits: SnapshotEdits,
  before: IndexedSnapshot,
  now: number,
): (facts: Facts) => boolean {
  const editsOnly = (name: keyof SnapshotEdits): boolean => Object.keys(edits).every((each) => each === name);
  if (editsOnly('machines')) {
    const macs = new Set(oldAndNew(snapshot.machines, edits.machines).flatMap((machine) => machine.macs));
    return ({ mac }) => macs.has(mac);
  }
  const rules = oldAndNew(snapshot.rules, edits.rules);
  if (!editsOnly('rules') || rules.length > MAX_RULES_ASKED) return () => true;
  const index = new RuleIndex(rules);
  return (facts) => index.matching(situationOf(facts, before, now).subject, now).length > 0;
}

function oldAndNew<Item extends { id: string }>(
  items: Item[],
  edit: { put: Item[]; remove: string[] } | undefined,
): Item[] {
  const { put = [], remove = [] } = edit ?? {};
  const ids = new Set([...remove, ...put.map(({ id }) => id)]);
  return [...items.filter(({ id }) => ids.has(id)), ...put];
}
