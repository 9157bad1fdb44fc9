import { statfs } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from './database-error.ts';
import { DatabaseAwayError, type DatabaseLink } from './database-link.ts';
import { DatabaseThread } from './database-thread.ts';
import { ThreadSocket } from './thread-socket.ts';

const FIRST_WAIT_MS = 500;
/** Each attempt costs seconds of processor time. */
const LONGEST_WAIT_MS = 30_000;
const HEALTHY_RUN_MS = 60_000;
const ROOM_POLL_MS = 1000;
/** A new segment of the log, and what recovery writes. */
const ROOM_TO_OPEN_BYTES = 20 * 2 ** 20;

const REASON = 'The embedded database has stopped, most often for want of disk space, and is being opened again.';

/** Opens the embedded database again whenever it stops. Meanwhile the link shows an outage. */
export class ThreadKeeper {
  #thread!: DatabaseThread;
  #socket: ThreadSocket | undefined;
  #reopening: Promise<void> | undefined;
  #waitMs = FIRST_WAIT_MS;
  #openedAt = 0;
  readonly #closed = new AbortController();
  readonly #script: string | URL;
  readonly #folder: string;
  readonly #link: DatabaseLink;

  static async start(script: string | URL, folder: string, link: DatabaseLink): Promise<ThreadKeeper> {
    const keeper = new ThreadKeeper(script, folder, link);
    await keeper.#open();
    return keeper;
  }

  private constructor(script: string | URL, folder: string, link: DatabaseLink) {
    this.#script = script;
    this.#folder = folder;
    this.#link = link;
  }

  /** It stays with the thread that runs now, so that no transaction can carry on in the next. */
  newSocket(): ThreadSocket {
    const explain = (error: Error): Error => (this.#link.outage ? new DatabaseAwayError(this.#link.outage) : error);
    return (this.#socket = new ThreadSocket(this.#thread, explain));
  }

  async close(): Promise<void> {
    this.#closed.abort();
    await this.#reopening;
    await this.#thread.close();
  }

  async #open(): Promise<void> {
    this.#thread = await DatabaseThread.start(this.#script, this.#folder, (error) => this.#crashed(error));
    this.#openedAt = performance.now();
  }

  #crashed({ message }: Error): void {
    const outage = { reason: REASON, detail: message };
    this.#link.fail(outage);
    // The pool would keep an idle connection, and fail the first query after the return.
    this.#socket?.destroy(new DatabaseAwayError(outage));
    if (performance.now() - this.#openedAt > HEALTHY_RUN_MS) this.#waitMs = FIRST_WAIT_MS;
    this.#reopening = this.#reopen();
  }

  async #reopen(): Promise<void> {
    // Two on one folder would corrupt it.
    await this.#thread.close();
    while (await this.#pause(this.#waitMs)) {
      while (!(await hasRoom(this.#folder))) if (!(await this.#pause(ROOM_POLL_MS))) return;
      this.#waitMs = Math.min(this.#waitMs * 2, LONGEST_WAIT_MS);
      try {
        await this.#open();
        return this.#link.restore();
      } catch (error) {
        const reason = "The embedded database has stopped, and cannot be opened yet. The server's log says why.";
        this.#link.fail({ reason, detail: messageOf(error) });
      }
    }
  }

  /** False once it is closed. */
  #pause(ms: number): Promise<boolean> {
    return sleep(ms, true, { signal: this.#closed.signal }).catch(() => false);
  }
}

/** Also false while the folder is not there: PGlite would make an empty database in its place. */
async function hasRoom(folder: string): Promise<boolean> {
  const disk = await statfs(`${folder}/PG_VERSION`).catch(() => undefined);
  return disk !== undefined && (disk.blocks === 0 || disk.bavail * disk.bsize >= ROOM_TO_OPEN_BYTES);
}
