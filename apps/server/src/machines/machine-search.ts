import { Id, type MachineQuery } from '@bootline/contract';
import { Prisma, type Transaction } from '@bootline/database';
import { containing, containingMac } from '../common/search.ts';
import { readCursor } from '../http/paging.ts';
import { CLASHING } from './clashes.ts';
import { type MachineRow, WITH_MACS } from './machine-row.ts';
import { modelsNamed } from './model-names.ts';

const { sql, join } = Prisma;

/** Newest first, and one more than the limit. In SQL, because Prisma can express neither part of a label nor a clash. */
export async function searchMachines(db: Transaction, query: MachineQuery): Promise<MachineRow[]> {
  const { q, exact, mac, model, label, source, only, notSeenSince, limit, cursor } = query;
  const before = readCursor(cursor, Id);
  const conditions = [sql`TRUE`];
  // Ids begin with their time of creation.
  if (before) conditions.push(sql`m.id < ${before}`);
  if (q) conditions.push(mentioning(q, exact === 'true'));
  if (mac) conditions.push(owning(sql`mac = ${mac}`));
  if (model) conditions.push(sql`m.model = ${model}`);
  if (label) conditions.push(sql`${label} = ANY(m.labels)`);
  if (source) conditions.push(sql`m.source = ${source}`);
  if (only) conditions.push(being(only));
  if (notSeenSince) conditions.push(silentSince(new Date(notSeenSince)));
  const matches = await db.$queryRaw<{ id: string }[]>`
    SELECT m.id FROM machines m WHERE ${join(conditions, ' AND ')} ORDER BY m.id DESC LIMIT ${limit + 1}::int`;
  const where = { id: { in: matches.map(({ id }) => id) } };
  return db.machine.findMany({ where, orderBy: { id: 'desc' }, include: WITH_MACS });
}

const owning = (test: Prisma.Sql): Prisma.Sql => sql`m.id IN (SELECT machine_id FROM machine_macs WHERE ${test})`;

function mentioning(text: string, whole: boolean): Prisma.Sql {
  const around = (pattern: string): string => (whole ? pattern : `%${pattern}%`);
  const { contains } = containing(text);
  const mac = containingMac(text);
  // No field and no search holds a line break, so no match spans two fields.
  const fields = sql`array_to_string(ARRAY['', m.name, m.model, m.uuid, m.serial, m.vendor, m.address] || m.labels || ARRAY[''], chr(10))`;
  const leased = sql`mac IN (
    SELECT mac FROM leases WHERE state = 'active' AND (address LIKE ${around(contains)} OR host_name ILIKE ${around(contains)}))`;
  // Only a whole address, which the index finds however long the history is.
  const lastSeenThere = sql`SELECT machine_id FROM boots WHERE address = ${text} ORDER BY started_at DESC LIMIT 1`;
  return sql`(
    ${fields} ILIKE ${whole ? `%\n${contains}\n%` : `%${contains}%`}
    OR lower(m.model) = ANY(${whole ? [] : modelsNamed(text)}::text[])
    OR ${owning('equals' in mac ? sql`mac = ${mac.equals}` : sql`mac ILIKE ${around(mac.contains)}`)}
    OR ${owning(leased)}
    OR m.id = (${lastSeenThere})
  )`;
}

function being(only: NonNullable<MachineQuery['only']>): Prisma.Sql {
  switch (only) {
    case 'armed':
      return sql`m.boot_once_id IS NOT NULL AND m.boot_once_expires_at > ${new Date().toISOString()}::timestamptz`;
    case 'clashing':
      return CLASHING;
    case 'installed':
      return sql`m.installed_at IS NOT NULL`;
    case 'unnamed':
      return sql`m.name IS NULL`;
  }
}

/** One that starts from its disk every day shows only in its lease, and would lose its reservation if it were retired. */
function silentSince(moment: Date): Prisma.Sql {
  const since = sql`${moment.toISOString()}::timestamptz`;
  const renewing = owning(sql`mac IN (SELECT mac FROM leases WHERE updated_at >= ${since})`);
  return sql`COALESCE(m.last_seen_at, m.created_at) < ${since} AND NOT ${renewing}`;
}
