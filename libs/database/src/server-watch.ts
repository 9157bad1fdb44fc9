import { Socket } from 'node:net';
import pg from 'pg';
import { DatabaseError } from './database-error.ts';
import type { DatabaseLink, Outage } from './database-link.ts';

const TICK_MS = 1000;
/** Ticks are counted, not timed, so a stalled or suspended Bootline does not blame the database. */
const PATIENCE_TICKS = 5;
const TOO_MANY_CONNECTIONS = '53300';
const UNDEFINED_TABLE = '42P01';

const FOREIGN: Outage = {
  reason: 'The database is empty, or is not the one that this server was using.',
  detail:
    'The database is empty, or is not the one that this server was using, so it has been left untouched. ' +
    'Restore the right one, or restart Bootline to use it as it is.',
};

const READ_ONLY: Outage = {
  reason: 'PostgreSQL can only be read.',
  detail:
    'PostgreSQL can only be read: it is a standby, or has default_transaction_read_only on. ' +
    'Promote it, turn that setting off, or give DATABASE_URL the primary.',
};

export interface WatchOptions {
  link: DatabaseLink;
  connection: pg.ClientConfig;
  describe(error: unknown): Outage;
  /** Runs before the database counts as back. */
  prepare(): Promise<void>;
}

/**
 * Asks the server for a sign of life every second, on a connection of its own. A limit on each query could not tell a
 * frozen server from a long import. When no sign comes, every connection is cut, which fails whatever was hanging.
 */
export class ServerWatch {
  private readonly sockets = new Set<Socket>();
  private client: pg.Client | undefined;
  private probing: Promise<void> | undefined;
  private preparing = false;
  private timer: NodeJS.Timeout | undefined;
  private stopped = false;

  constructor(private readonly options: WatchOptions) {}

  /** For the driver's `stream` setting, so that the connection can be cut. */
  readonly newSocket = (): Socket => {
    const socket = new Socket().once('close', () => this.sockets.delete(socket));
    this.sockets.add(socket);
    return socket;
  };

  /** Resolves once the link says how the server is. */
  start(): Promise<void> {
    this.timer = setInterval(() => void this.probe(), TICK_MS).unref();
    return this.probe();
  }

  /** A connection has been lost. Resolves once the link says whether the server went with it. */
  async verdict(): Promise<void> {
    if (!this.options.link.outage) await this.probing;
    if (!this.options.link.outage) await this.probe();
  }

  /** A frozen server would never answer a goodbye. */
  stop(): void {
    this.stopped = true;
    clearInterval(this.timer);
    for (const socket of this.sockets) socket.destroySoon();
  }

  private probe(): Promise<void> {
    if (this.stopped) return Promise.resolve();
    return (this.probing ??= this.judge().finally(() => (this.probing = undefined)));
  }

  private async judge(): Promise<void> {
    const { link } = this.options;
    let writable: boolean;
    try {
      writable = await withinPatience(this.ask());
    } catch (error) {
      this.dropClient();
      // The server is there, and the pool's connections to it still work.
      if (this.stopped || (!link.outage && codeOf(error) === TOO_MANY_CONNECTIONS)) return;
      return this.cutOff(this.options.describe(error));
    }
    // The probe's connection goes too, since after a failover the same name may lead to another server.
    if (!writable && link.needs.writes) return this.cutOff(READ_ONLY);
    // Not awaited: a migration can be long, and the server can freeze again in the middle of it.
    if (link.outage && !this.preparing) void this.welcomeBack();
  }

  private cutOff(outage: Outage): void {
    this.dropClient();
    this.options.link.fail(outage);
    for (const socket of this.sockets) socket.destroy();
  }

  /** Gives whether the server takes writes. */
  private async ask(): Promise<boolean> {
    const known = this.client;
    if (known) {
      try {
        return await isWritable(known);
      } catch (error) {
        // One connection can be ended by itself, so a new one decides, unless this attempt has been given up.
        if (this.client !== known) throw error;
        this.dropClient();
      }
    }
    const client = (this.client = new pg.Client({ ...this.options.connection, stream: this.newSocket }));
    await client.on('error', () => undefined).connect();
    return isWritable(client);
  }

  private dropClient(): void {
    this.client?.connection.stream.destroy();
    this.client = undefined;
  }

  private async welcomeBack(): Promise<void> {
    const { link } = this.options;
    const { client } = this;
    if (!client) return;
    this.preparing = true;
    try {
      if (link.expectedKey && !(await holdsKey(client, link.expectedKey))) return link.fail(FOREIGN);
      await this.options.prepare();
      if (this.client === client && !this.stopped) link.restore();
    } catch (error) {
      // A lost connection is for the next probe to explain.
      const answered = error instanceof DatabaseError || error instanceof pg.DatabaseError;
      if (answered && !this.stopped) link.fail(this.options.describe(error));
    } finally {
      this.preparing = false;
    }
  }
}

export class NoAnswerError extends Error {
  constructor() {
    super(`no answer in ${(PATIENCE_TICKS * TICK_MS) / 1000} s`);
  }
}

const codeOf = (error: unknown): string | undefined => (error as NodeJS.ErrnoException).code;

function withinPatience<Answer>(answer: Promise<Answer>): Promise<Answer> {
  return new Promise((resolve, reject) => {
    let ticks = 0;
    const timer = setInterval(() => {
      if (++ticks < PATIENCE_TICKS) return;
      clearInterval(timer);
      reject(new NoAnswerError());
    }, TICK_MS);
    void answer.then(resolve, reject).finally(() => clearInterval(timer));
  });
}

async function isWritable(client: pg.Client): Promise<boolean> {
  const { rows } = await client.query<{ transaction_read_only: string }>('SHOW transaction_read_only');
  return rows[0]?.transaction_read_only === 'off';
}

async function holdsKey(client: pg.Client, key: Buffer): Promise<boolean> {
  try {
    // Compared here, so that the key is not sent to a server that may be a stranger.
    const { rows } = await client.query<{ key: Buffer }>('SELECT grant_key AS key FROM public.installation');
    return rows[0]?.key.equals(key) ?? false;
  } catch (error) {
    if (codeOf(error) === UNDEFINED_TABLE) return false;
    throw error;
  }
}
