// How a node learns what other nodes changed.
import { randomBytes } from 'node:crypto';
import type { Transaction } from '@bootline/database';
import type { Head } from './installation-lock.ts';
import type { Resource, Touched } from './resources.ts';

export const REVISION_CHANNEL = 'bootline_revisions';
/** A node that is further behind, or a change that touched more, costs a reading of every table. */
const KEPT_REVISIONS = 1000;
const MAX_LOGGED_IDS = 10_000;

export async function advanceHead(db: Transaction, { revision }: Head): Promise<Head> {
  const head = { revision: revision + 1, stamp: randomBytes(8).toString('hex') };
  await db.installation.updateMany({ data: head });
  return head;
}

/** The notification leaves when the transaction commits. */
export async function logRevision(db: Transaction, before: Head, touched: Touched): Promise<void> {
  const revision = before.revision + 1;
  const count = [...touched.values()].reduce((sum, ids) => sum + ids.size, 0);
  const listed = count > MAX_LOGGED_IDS ? undefined : [...touched].map(([resource, ids]) => [resource, [...ids]]);
  const json = listed ? JSON.stringify(Object.fromEntries(listed)) : null;
  await db.$executeRaw`
    WITH trimmed AS (DELETE FROM revisions WHERE revision <= ${revision - KEPT_REVISIONS} OR revision > ${revision}),
    logged AS (
      INSERT INTO revisions (revision, follows, touched) VALUES (${revision}, ${before.stamp}, ${json}::text::jsonb)
      ON CONFLICT (revision) DO UPDATE SET follows = excluded.follows, touched = excluded.touched, at = excluded.at)
    SELECT pg_notify(${REVISION_CHANNEL}, ${String(revision)})`;
}

/** Undefined when the log does not lead from one to the other, as after a restore. */
export async function touchedBetween(db: Transaction, from: Head, to: Head): Promise<Touched | undefined> {
  const steps = to.revision - from.revision;
  if (steps <= 0 || steps > KEPT_REVISIONS) return undefined;
  const where = { revision: { gt: from.revision, lte: to.revision } };
  const rows = await db.revision.findMany({ where, orderBy: { revision: 'asc' } });
  if (rows.length !== steps || rows[0]?.follows !== from.stamp) return undefined;
  const all: Touched = new Map();
  for (const { touched } of rows) {
    if (touched === null) return undefined;
    for (const [resource, ids] of Object.entries(touched) as [Resource, string[]][]) {
      const known = all.get(resource) ?? new Set();
      for (const id of ids) known.add(id);
      all.set(resource, known);
    }
  }
  return [...all.values()].some(({ size }) => size > MAX_LOGGED_IDS) ? undefined : all;
}
