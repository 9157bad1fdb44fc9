import { withoutRepeats } from './pairing.ts';
import type { Run } from './report.ts';

/** Gives the MAC addresses that are marked afterwards. */
export async function applyAdapters({ sections, stored, faults, report, change, prune }: Run): Promise<Set<string>> {
  const had = new Set(stored.adapters);
  if (!sections.sharedAdapters) return had;
  const listed = withoutRepeats(sections.sharedAdapters, faults, { keyOf: (mac) => mac, advice: 'remove one' });
  const wanted = new Set(listed.map(({ entry }) => entry));
  const unlisted = stored.adapters.filter((mac) => !wanted.has(mac));
  const added = listed.filter(({ entry }) => !had.has(entry));

  await change.db.sharedAdapter.createMany({ data: added.map(({ entry }) => ({ id: entry })) });
  for (const { entry, path } of added) {
    report.compare('sharedAdapters', { name: entry, path, after: {} });
    change.record('shared-adapters', null, { id: entry });
  }
  if (!prune) {
    report.keep('sharedAdapters', unlisted);
    return new Set([...had, ...wanted]);
  }
  await change.db.sharedAdapter.deleteMany({ where: { id: { in: unlisted } } });
  for (const mac of unlisted) {
    report.compare('sharedAdapters', { name: mac, before: {} });
    change.record('shared-adapters', { id: mac }, null);
  }
  return wanted;
}
