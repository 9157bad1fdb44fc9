import type { Session } from './session.ts';

export interface Table {
  name: string;
  columns: string[];
}

/** What a database holds, apart from its rows. */
export interface Outline {
  migrations: { name: string; checksum: string }[];
  tables: Table[];
  /** The last value that each gave out. */
  sequences: { name: string; value: string }[];
}

/** Each column's value in PostgreSQL's text form, which every version reads. */
export type Row = (string | null)[];

const HISTORY_TABLE = '_prisma_migrations';

/** Every table but the migrations' own, with the columns that can be written and their types. */
export function readTables(session: Session): Promise<(Table & { types: string[] })[]> {
  return session.rows(`
    SELECT relname AS name, array_agg(attname::text ORDER BY attnum) AS columns,
      array_agg(format_type(atttypid, atttypmod) ORDER BY attnum) AS types
    FROM pg_class JOIN pg_attribute ON attrelid = pg_class.oid
    WHERE relnamespace = 'public'::regnamespace AND relkind = 'r' AND relname <> '${HISTORY_TABLE}'
      AND attnum > 0 AND NOT attisdropped AND attgenerated = ''
    GROUP BY relname ORDER BY relname`);
}

/** None for a database that was never migrated. */
export async function readApplied(session: Session): Promise<Outline['migrations']> {
  const [history] = await session.rows(`SELECT FROM pg_tables WHERE schemaname = 'public' AND tablename = $1`, [
    HISTORY_TABLE,
  ]);
  if (!history) return [];
  return session.rows(`
    SELECT migration_name AS name, checksum FROM ${HISTORY_TABLE}
    WHERE finished_at IS NOT NULL AND rolled_back_at IS NULL ORDER BY migration_name COLLATE "C"`);
}

export function readSequences(session: Session): Promise<Outline['sequences']> {
  return session.rows(`
    SELECT sequencename AS name, last_value::text AS value FROM pg_sequences
    WHERE schemaname = 'public' AND last_value IS NOT NULL ORDER BY 1`);
}
