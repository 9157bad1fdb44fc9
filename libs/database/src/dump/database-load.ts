import pg from 'pg';
import { DatabaseError } from '../database-error.ts';
import { MIGRATION_LOCK, migrateInTransaction } from '../migrate.ts';
import type { Migration } from '../migration-files.ts';
import { type Outline, readApplied, readTables, type Row } from './catalogue.ts';
import { Session, type SessionOptions } from './session.ts';

const OBJECTS = `
  SELECT type, identity FROM pg_depend AS member, pg_identify_object(classid, objid, 0)
  WHERE refclassid = 'pg_namespace'::regclass AND refobjid = 'public'::regnamespace
    AND type IN ('table', 'view', 'materialized view', 'sequence', 'function', 'procedure', 'type')
    AND NOT EXISTS (SELECT FROM pg_depend WHERE classid = member.classid AND objid = member.objid AND deptype = 'e')`;

/**
 * How to lift each foreign key and trigger, and to put it back as it was. Tables refer to each other in circles, and a
 * trigger would count again what its summary tables already hold. An owner may do this; it takes no superuser.
 */
const GUARDS = `
  SELECT format('ALTER TABLE %s DROP CONSTRAINT %I', conrelid::regclass, conname) AS lift,
    format('ALTER TABLE %s ADD CONSTRAINT %I %s', conrelid::regclass, conname, pg_get_constraintdef(oid)) AS restore
  FROM pg_constraint WHERE contype = 'f' AND connamespace = 'public'::regnamespace
  UNION ALL
  SELECT format('ALTER TABLE %s DISABLE TRIGGER %I', tgrelid::regclass, tgname),
    format('ALTER TABLE %s ENABLE %s TRIGGER %I', tgrelid::regclass,
      CASE tgenabled WHEN 'A' THEN 'ALWAYS' WHEN 'R' THEN 'REPLICA' END, tgname)
  FROM pg_trigger JOIN pg_class ON pg_class.oid = tgrelid
  WHERE NOT tgisinternal AND tgenabled <> 'D' AND relnamespace = 'public'::regnamespace`;

const OTHER_SESSIONS = `
  SELECT FROM pg_stat_activity
  WHERE datname = current_database() AND usename = session_user AND pid <> pg_backend_pid()
    AND backend_type = 'client backend'`;

/** The migrations that made a dump's tables. Throws unless this version has them all. */
export function migrationsBehind(outline: Outline, known: Migration[]): Migration[] {
  return outline.migrations.map(({ name, checksum }) => {
    const migration = known.find((candidate) => candidate.name === name);
    if (migration?.checksum === checksum) return migration;
    throw new DatabaseError(
      migration
        ? `The backup's migration ${name} differs from this version's. Restore it with the Bootline that made it.`
        : `The backup has the migration ${name}, which this version does not know: a newer Bootline made it. ` +
            'Upgrade Bootline.',
    );
  });
}

/** Replaces all that a database holds, in one transaction. Call the methods in the order in which they stand. */
export class DatabaseLoad {
  private readonly inserts = new Map<string, string>();
  private guards: { lift: string; restore: string }[] = [];

  private constructor(
    private readonly session: Session,
    private readonly migrations: Migration[],
    private readonly outline: Outline,
  ) {}

  static async open(options: SessionOptions, migrations: Migration[], outline: Outline): Promise<DatabaseLoad> {
    return new DatabaseLoad(await Session.open(options), migrations, outline);
  }

  /** Makes the tables as they were for the dump. Gives the names of those that no migration makes, which are skipped. */
  async begin({ replace }: { replace: boolean }): Promise<string[]> {
    const behind = migrationsBehind(this.outline, this.migrations);
    await this.session.rows(`BEGIN; SELECT pg_advisory_xact_lock(${MIGRATION_LOCK})`);
    await this.clear(replace);
    await this.session.use((client) => migrateInTransaction(client, behind));
    this.guards = await this.session.rows(GUARDS);
    for (const { lift } of this.guards) await this.session.rows(lift);

    const made = await readTables(this.session);
    for (const { name, columns } of this.outline.tables) {
      const table = made.find((each) => each.name === name);
      if (!table) continue;
      const values = columns.map((column, index) => {
        const type = table.types[table.columns.indexOf(column)];
        if (type) return `c${index}::${type}`;
        throw new DatabaseError(
          `The backup has the column ${name}.${column}, which no migration makes. Drop it from the database that ` +
            'was backed up, and back up again.',
        );
      });
      // A migration may have put rows there, and the dump has them too.
      await this.session.rows(`DELETE FROM ONLY ${pg.escapeIdentifier(name)}`);
      this.inserts.set(
        name,
        `INSERT INTO ${pg.escapeIdentifier(name)} (${columns.map(pg.escapeIdentifier).join()}) OVERRIDING SYSTEM VALUE
         SELECT ${values.join()} FROM unnest(${columns.map((_, index) => `$${index + 1}::text[]`).join()})
           AS given(${columns.map((_, index) => `c${index}`).join()})`,
      );
    }
    return this.outline.tables.map(({ name }) => name).filter((name) => !this.inserts.has(name));
  }

  async insert(table: string, rows: Row[]): Promise<void> {
    const statement = this.inserts.get(table);
    const columns = rows[0]?.map((_, index) => rows.map((row) => row[index]));
    if (statement && columns) await this.session.rows(statement, columns);
  }

  /** Checks every reference, and brings the tables up to this version. */
  async finish(): Promise<void> {
    for (const { restore } of this.guards) await this.session.rows(restore);
    for (const { name, value } of this.outline.sequences)
      await this.session.rows('SELECT setval(to_regclass(quote_ident($1)), $2)', [name, value]);
    await this.session.use((client) => migrateInTransaction(client, this.migrations));
    for (const { name } of await readTables(this.session))
      await this.session.rows(`ANALYZE ${pg.escapeIdentifier(name)}`);
  }

  /** For a change to the loaded rows, which by now are in this version's tables. */
  async amend(sql: string, values: unknown[]): Promise<void> {
    await this.session.rows(sql, values);
  }

  async commit(): Promise<void> {
    await this.session.rows('COMMIT');
  }

  close(): Promise<void> {
    return this.session.close();
  }

  private async clear(replace: boolean): Promise<void> {
    const objects = await this.session.rows<{ type: string; identity: string }>(OBJECTS);
    if (objects.length === 0) return;
    const [first] = await readApplied(this.session);
    if (first?.name !== this.migrations[0]?.name) {
      throw new DatabaseError(
        `The database holds the ${objects[0]?.type} ${objects[0]?.identity}, and is not Bootline's. Even --replace ` +
          'leaves it alone: set DATABASE_URL to an empty database.',
      );
    }
    if (!replace) {
      throw new DatabaseError(
        'The database already holds an installation. Set DATABASE_URL to an empty database, or give --replace to ' +
          'delete what this one holds.',
      );
    }
    if ((await this.session.rows(OTHER_SESSIONS)).length > 0)
      throw new DatabaseError('The database is in use. Stop every node, and close other sessions of this user.');
    for (const { type, identity } of objects) await this.session.rows(`DROP ${type} IF EXISTS ${identity} CASCADE`);
  }
}
