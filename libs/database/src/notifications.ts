// Connections for LISTEN and NOTIFY. They last, so they are kept out of the pool that queries share.
import pg from 'pg';
import { createPool } from './backend.ts';

const ANSWER_WAIT_MS = 5000;
const RETRY_MS = 500;

const configFor = (url: string): pg.ClientConfig => ({
  connectionString: url,
  fallback_application_name: 'bootline-notifications',
  connectionTimeoutMillis: ANSWER_WAIT_MS,
  query_timeout: ANSWER_WAIT_MS,
  keepAlive: true,
  keepAliveInitialDelayMillis: 10_000,
});

/** A notification is not stored, so nothing is gained by waiting for the disk. */
const UNSYNCED = 'SET synchronous_commit = off';

export interface NotificationHooks {
  /** Whatever was sent before this is lost. */
  onConnect(): void;
  onNotification(channel: string, payload: string): void;
}

/** Listens on some channels until it is closed, and connects again whenever it has to. */
export class Notifications {
  private client: pg.Client | undefined;
  private listening = false;
  private retry: NodeJS.Timeout | undefined;

  constructor(
    private readonly url: string,
    private readonly channels: string[],
    private readonly hooks: NotificationHooks,
  ) {
    void this.connect();
  }

  get connected(): boolean {
    return this.listening;
  }

  /** They arrive together and in order, or not at all. A send that fails is also how a dead connection is found. */
  async send(channel: string, payloads: string[]): Promise<void> {
    const { client } = this;
    if (!client || !this.listening) return;
    await client
      .query('SELECT pg_notify($1, payload) FROM unnest($2::text[]) AS payload', [channel, payloads])
      .catch(() => this.lose(client));
  }

  close(): void {
    if (this.client) this.lose(this.client);
    clearTimeout(this.retry);
  }

  private async connect(): Promise<void> {
    const client = (this.client = new pg.Client(configFor(this.url)));
    client.on('error', () => this.lose(client)).on('end', () => this.lose(client));
    client.on('notification', ({ channel, payload = '' }) => this.hooks.onNotification(channel, payload));
    try {
      await client.connect();
      await client.query([UNSYNCED, ...this.channels.map((name) => `LISTEN ${pg.escapeIdentifier(name)}`)].join(';'));
    } catch {
      return this.lose(client);
    }
    if (this.client !== client) return;
    this.listening = true;
    this.hooks.onConnect();
  }

  private lose(client: pg.Client): void {
    if (this.client !== client) return;
    [this.client, this.listening] = [undefined, false];
    // A polite end would wait for a server that may be frozen.
    client.connection.stream.destroy();
    this.retry = setTimeout(() => void this.connect(), RETRY_MS).unref();
  }
}

/** For socket.io's adapter: one connection that it keeps for listening, and one to send on, in order. */
export function notificationPool(url: string): { pool: pg.Pool; close(): void } {
  const pool = createPool({ ...configFor(url), max: 2, allowExitOnIdle: true });
  const clients = new Set<pg.PoolClient>();
  const taken = new Set<pg.PoolClient>();
  pool.on('acquire', (client) => taken.add(client)).on('release', (_error, client) => taken.delete(client));
  pool.on('connect', (client) => {
    clients.add(client);
    client.on('end', () => {
      clients.delete(client);
      // The adapter takes another when its listener ends, and never gives the dead one back.
      if (taken.has(client)) client.release(true);
    });
  });
  return {
    pool,
    close() {
      // An adapter that was connecting when it was closed would try again for ever.
      pool.connect = () => new Promise<never>(() => undefined);
      for (const client of clients) (client as unknown as pg.Client).connection.stream.destroy();
    },
  };
}
