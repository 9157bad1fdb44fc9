import type pg from 'pg';
import type { Backend } from '../backend.ts';
import { startEmbedded } from '../embedded.ts';
import type { DatabaseOptions } from '../open-database.ts';
import { connectOnce } from '../server.ts';

export type SessionOptions = Pick<DatabaseOptions, 'dataDir' | 'url' | 'threadScript'>;

/** Values travel as text, whose form these settings fix. Limits that suit a server's short queries are lifted. */
const SETTINGS = `
  SET DateStyle = 'ISO'; SET IntervalStyle = 'postgres'; SET bytea_output = 'hex'; SET extra_float_digits = 3;
  SET statement_timeout = 0; SET idle_in_transaction_session_timeout = 0; SET synchronous_commit = on`;

/** One connection to a database as it is, without migrating it. Closing rolls back what was not committed. */
export class Session {
  private closing: Promise<void> | undefined;

  private constructor(
    private readonly backend: Backend,
    private readonly client: pg.PoolClient,
  ) {}

  static async open(options: SessionOptions): Promise<Session> {
    const backend = options.url ? connectOnce(options.url) : await startEmbedded(options);
    let client: pg.PoolClient | undefined;
    try {
      client = await backend.pool.connect();
      await client.query(SETTINGS);
      return new Session(backend, client);
    } catch (error) {
      client?.release(true);
      await backend.close();
      throw backend.explain(error);
    }
  }

  /** Any failure comes out as a `DatabaseError`. */
  async use<Result>(work: (client: pg.ClientBase) => Promise<Result>): Promise<Result> {
    try {
      return await work(this.client);
    } catch (error) {
      throw this.backend.explain(error);
    }
  }

  async rows<Row extends pg.QueryResultRow>(sql: string, values?: unknown[]): Promise<Row[]> {
    return (await this.use((client) => client.query<Row>(sql, values))).rows;
  }

  close(): Promise<void> {
    if (!this.closing) this.client.release(true);
    return (this.closing ??= this.backend.close());
  }
}
