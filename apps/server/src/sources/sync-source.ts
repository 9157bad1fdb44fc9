import type { Source } from '@bootline/contract';
import type { Imported } from '@bootline/importers';
import type { Change } from '../changes/changes.service.ts';
import { Findings } from '../imports/findings.ts';
import { planMachines } from '../imports/plan-machines.ts';
import { readSurroundings } from '../imports/surroundings.ts';
import { writeMachines } from '../imports/write-machines.ts';
import type { Settings } from '../settings.ts';
import { gapOf, storeGap } from './gaps.ts';

/** Makes the source's machines what it lists, and gives the entries that were held back. Nobody is there to ask, so the first claim wins. */
export async function syncSource(
  change: Change,
  source: string,
  imported: Imported,
  { links, outside }: Pick<Settings, 'links' | 'outside'>,
): Promise<Source['problems']> {
  const findings = new Findings();
  const surroundings = await readSurroundings(change.db, links);
  const plan = await planMachines(imported.machines, surroundings, { source, duplicates: 'first' }, findings);
  const { edits, removed } = plan;
  if (edits.length + removed.length > 0) {
    await writeMachines(change, plan, source);
    const details = {
      format: imported.format,
      add: findings.counts.add,
      change: findings.counts.change,
      remove: removed.length,
    };
    change.note({ action: 'import', resource: 'machines', name: source, details });
  }
  if (outside.smee) {
    const others = surroundings.machines.filter((each) => each.netboot && each.source && each.source !== source);
    const recorded = new Set([...plan.admitted, ...others].flatMap(({ macs }) => macs));
    await storeGap(change, source, gapOf(imported, recorded));
  }
  return findings.lines.flatMap(({ status, name, message, line, file }) => {
    if (message === null) return [];
    const severity = status === 'warning' || message.startsWith('It repeats') ? 'warning' : 'error';
    return { severity, message: `${name}: ${message}`, line: line ?? undefined, file: file ?? undefined };
  });
}

/** The machines of sources that no node watches. They keep every field, and can be edited again. */
export async function releaseOthers({ db, touch, note }: Change): Promise<void> {
  const groups = await db.$queryRaw<{ source: string; ids: string[] }[]>`
    SELECT source, array_agg(id) AS ids FROM machines WHERE source IS NOT NULL AND source NOT IN (SELECT unnest(sources) FROM nodes) GROUP BY source`;
  for (const { source, ids } of groups) {
    await db.$executeRaw`UPDATE machines SET source = NULL, source_entry = NULL WHERE source = ${source}`;
    touch('machines', ids);
    note({ action: 'import', resource: 'machines', name: source, details: { released: ids.length } });
  }
}
