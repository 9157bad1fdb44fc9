import { Worker } from 'node:worker_threads';
import { DatabaseError, messageOf } from './database-error.ts';
import type { FromThread, ThreadSettings, ToThread } from './thread-messages.ts';

interface Waiter {
  resolve(bytes: Uint8Array): void;
  reject(error: Error): void;
}

/** The main thread's end of `pglite-thread.ts`. */
export class DatabaseThread {
  readonly #worker: Worker;
  readonly #folder: string;
  readonly #exited: Promise<unknown>;
  /** The thread answers in order. */
  readonly #waiters: Waiter[] = [];
  #onCrash: ((error: Error) => void) | undefined;
  #stopped: DatabaseError | undefined;

  static async start(script: string | URL, folder: string, onCrash?: (error: Error) => void): Promise<DatabaseThread> {
    const thread = new DatabaseThread(script, folder);
    try {
      await thread.#nextAnswer();
    } catch (error) {
      await thread.#exited;
      throw error;
    }
    thread.#onCrash = onCrash;
    return thread;
  }

  private constructor(script: string | URL, folder: string) {
    this.#folder = folder;
    this.#worker = new Worker(script, {
      workerData: { folder } satisfies ThreadSettings,
      // With the default, the thread's stack overflows before PostgreSQL's own depth check, and PGlite hides that.
      resourceLimits: { stackSizeMb: 64 },
    });
    this.#exited = new Promise((resolve) => this.#worker.once('exit', resolve));
    this.#worker.on('message', (message: FromThread) => {
      if (message.type === 'failed') this.#fail(message.reason);
      else this.#waiters.shift()?.resolve(message.type === 'reply' ? message.bytes : new Uint8Array());
    });
    this.#worker.on('error', (error) => this.#fail(messageOf(error)));
    this.#worker.on('exit', (status) => this.#fail(`its thread ended with status ${status}`));
  }

  /** Resolves to what a server says to a new connection. */
  connect(): Promise<Uint8Array> {
    return this.#ask({ type: 'connect' });
  }

  /** Takes ownership of `bytes`. */
  request(bytes: Uint8Array<ArrayBuffer>): Promise<Uint8Array> {
    return this.#ask({ type: 'request', bytes });
  }

  /** Resolves once the thread has let go of the folder. */
  async close(): Promise<void> {
    this.#onCrash = undefined;
    this.#worker.postMessage({ type: 'close' } satisfies ToThread);
    await this.#exited;
  }

  #ask(message: ToThread): Promise<Uint8Array> {
    if (this.#stopped) return Promise.reject(this.#stopped);
    this.#worker.postMessage(message, message.type === 'request' ? [message.bytes.buffer] : []);
    return this.#nextAnswer();
  }

  #nextAnswer(): Promise<Uint8Array> {
    return new Promise((resolve, reject) => this.#waiters.push({ resolve, reject }));
  }

  #fail(reason: string): void {
    if (this.#stopped) return;
    this.#stopped = new DatabaseError(
      `The embedded database in ${this.#folder} stopped: ${reason}. Check that the disk has room and that this user ` +
        'can write to the folder. If the folder is damaged, restore it from a backup.',
    );
    void this.#worker.terminate();
    for (const waiter of this.#waiters.splice(0)) waiter.reject(this.#stopped);
    this.#onCrash?.(this.#stopped);
  }
}
