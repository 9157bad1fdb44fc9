import pg from 'pg';
import { DatabaseError } from '../database-error.ts';
import { MIGRATION_LOCK } from '../migrate.ts';
import { type Outline, readApplied, readSequences, readTables, type Row, type Table } from './catalogue.ts';
import { Session, type SessionOptions } from './session.ts';

const ROWS_PER_FETCH = 500;

/** A database as it was at one moment. It is read as it stands, at whichever migration. */
export class DatabaseDump {
  private constructor(
    private readonly session: Session,
    readonly outline: Outline,
  ) {}

  static async open(options: SessionOptions): Promise<DatabaseDump> {
    const session = await Session.open(options);
    try {
      // A table that a migration rewrites would look empty to an earlier snapshot.
      await session.rows(`SELECT pg_advisory_lock_shared(${MIGRATION_LOCK})`);
      await session.rows('BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY');
      const migrations = await readApplied(session);
      const tables = (await readTables(session)).map(({ name, columns }) => ({ name, columns }));
      if (migrations.length === 0 || !tables.some(({ name }) => name === 'installation')) {
        throw new DatabaseError(
          'Bootline has never used this database, so there is nothing to back up. Give --data and DATABASE_URL as ' +
            'the server has them.',
        );
      }
      await session.rows(`LOCK ${tables.map(({ name }) => pg.escapeIdentifier(name)).join()} IN ACCESS SHARE MODE`);
      // The tables' own locks do from here on, and let another node start meanwhile.
      await session.rows(`SELECT pg_advisory_unlock_shared(${MIGRATION_LOCK})`);
      return new DatabaseDump(session, { migrations, tables, sequences: await readSequences(session) });
    } catch (error) {
      await session.close();
      throw error;
    }
  }

  /** Read one table to its end before the next. */
  async *batchesOf({ name, columns }: Table): AsyncGenerator<Row[]> {
    const values = columns.map((column) => `${pg.escapeIdentifier(column)}::text`).join();
    await this.session.rows(
      `DECLARE dump NO SCROLL CURSOR FOR SELECT ${values} FROM ONLY ${pg.escapeIdentifier(name)}`,
    );
    for (let count = ROWS_PER_FETCH; count === ROWS_PER_FETCH;) {
      const { rows } = await this.session.use((client) =>
        client.query<Row>({ text: `FETCH ${ROWS_PER_FETCH} FROM dump`, rowMode: 'array' }),
      );
      count = rows.length;
      yield rows;
    }
    await this.session.rows('CLOSE dump');
  }

  close(): Promise<void> {
    return this.session.close();
  }
}
