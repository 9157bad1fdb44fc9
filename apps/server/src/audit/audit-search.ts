import type { AuditFilter } from '@bootline/contract';
import { Prisma, type Transaction } from '@bootline/database';

const { sql } = Prisma;

/** Spelt as its index is. */
const TEXT = sql`audit_text(actor, token_name, address, name, before, after, names)`;

/** The ids of the newest entries that match, below `belowId`. */
export async function findEntryIds(
  db: Transaction,
  filter: AuditFilter,
  belowId: number | undefined,
  limit: number,
): Promise<number[]> {
  const conditions = [sql`true`, ...conditionsOf(filter), ...(belowId === undefined ? [] : [sql`id < ${belowId}`])];
  const where = Prisma.join(conditions, ' AND ');
  // Left to choose, the planner would read the log from its end, and take each entry's text apart as it goes.
  const order = filter.q ? sql`id + 0` : sql`id`;
  const rows = await db.$queryRaw<{ id: number }[]>`
    SELECT id FROM audit_entries WHERE ${where} AND ${holdingWords(filter.q)} ORDER BY ${order} DESC LIMIT ${limit}`;
  return rows.map(({ id }) => id);
}

function* conditionsOf({ actor, action, resource, resourceId, since, until }: AuditFilter): Generator<Prisma.Sql> {
  if (actor) yield sql`actor = ${actor}`;
  if (action) yield sql`action = ${action}`;
  if (resource) yield sql`resource = ${resource}`;
  if (resourceId) yield sql`resource_id = ${resourceId}`;
  if (since) yield sql`at >= ${new Date(since).toISOString()}::text::timestamptz`;
  if (until) yield sql`at < ${new Date(until).toISOString()}::text::timestamptz`;
}

/** The index knows the parts of `aa:bb:cc` or `lab-1`, but not that they stand together. */
function holdingWords(q: string | undefined): Prisma.Sql {
  if (!q) return sql`true`;
  const compounds = q.split(/[\s"\\]+/).filter((word) => /[^\p{L}\p{N}]/u.test(word));
  const together = compounds.map((word) => sql`strpos(lower(${TEXT}), lower(${word})) > 0`);
  return Prisma.join([sql`audit_words(${TEXT}) @@ audit_query(${q})`, ...together], ' AND ');
}
