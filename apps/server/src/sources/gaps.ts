// In a Smee mode, having no record is an answer: auto-proxy boots such a machine. So what is missing must be known.
import { isDeepStrictEqual } from 'node:util';
import type { Imported } from '@bootline/importers';
import type { SourceGap } from '@bootline/policy';
import type { Change } from '../changes/changes.service.ts';

export async function storeGap(
  { db, touch }: Change,
  id: string,
  facts: Partial<Omit<SourceGap, 'id'>>,
): Promise<void> {
  const before = await db.sourceGap.findUnique({ where: { id } });
  const after = { id, fault: null, rejected: [], ...before, ...facts };
  if (isDeepStrictEqual(before, after)) return;
  await db.sourceGap.upsert({ where: { id }, create: after, update: after });
  touch('sources', [id]);
}

/** At the start, when none of these has been read. What other nodes watch stays as it is. */
export async function resetGaps(change: Change, sources: string[], kept: string[]): Promise<void> {
  const { db, touch } = change;
  const others = (await db.sourceGap.findMany({ where: { id: { notIn: [...sources, ...kept] } } })).map(({ id }) => id);
  await db.sourceGap.deleteMany({ where: { id: { in: others } } });
  touch('sources', others);
  for (const id of sources) await storeGap(change, id, { fault: 'unread' });
}

export async function watchedByOthers(db: Change['db'], nodeId?: string): Promise<string[]> {
  return (await db.node.findMany({ where: { id: { not: nodeId } } })).flatMap(({ sources }) => sources);
}

/** `recorded` are the MAC addresses whose records count: this list's that were admitted, and other sources'. */
export function gapOf({ machines, rejected = [] }: Imported, recorded: Set<string>): Omit<SourceGap, 'id'> {
  const listed = [...rejected, ...machines.flatMap(({ macs, netboot }) => (netboot ? macs : []))];
  const missing = listed.filter((mac) => mac !== null).filter((mac) => !recorded.has(mac));
  return { fault: rejected.includes(null) ? 'nameless' : null, rejected: [...new Set(missing)].sort() };
}
