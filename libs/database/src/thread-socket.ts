import { Duplex } from 'node:stream';
import type { DatabaseThread } from './database-thread.ts';

/** Parse, Bind, Describe, Execute and Close: a server need not answer these until a Sync or a Flush follows. */
const AWAITS_SYNC = new Set(Buffer.from('PBDEC'));
const TERMINATE = 'X'.charCodeAt(0);

/** What `pg` takes for a socket to a server. It relies on `pg` writing one whole message at a time. */
export class ThreadSocket extends Duplex {
  readonly #thread: DatabaseThread;
  readonly #explain: (error: Error) => Error;
  #greeted = false;
  #held: Buffer[] = [];

  constructor(thread: DatabaseThread, explain: (error: Error) => Error) {
    super();
    this.#explain = explain;
    this.#thread = thread;
  }

  connect(): void {
    process.nextTick(() => this.emit('connect'));
  }

  setNoDelay(): void {
    // `pg` calls this, and the pool the next two. None applies to a stream with no system socket beneath it.
  }
  ref(): void {}
  unref(): void {}

  override _read(): void {
    // Replies are pushed as they arrive.
  }

  override _write(message: Buffer, _encoding: BufferEncoding, done: () => void): void {
    const type = message[0] ?? 0;
    if (!this.#greeted) {
      this.#greeted = true;
      this.#deliver(this.#thread.connect());
    } else if (type !== TERMINATE) {
      // Holding a query's five messages makes one trip to the thread of them.
      this.#held.push(message);
      if (!AWAITS_SYNC.has(type))
        this.#deliver(this.#thread.request(new Uint8Array(Buffer.concat(this.#held.splice(0)))));
    }
    done();
  }

  override _final(done: () => void): void {
    done();
    this.destroy();
  }

  #deliver(reply: Promise<Uint8Array>): void {
    reply.then(
      (bytes) => this.destroyed || this.push(bytes),
      (error: Error) => this.destroy(this.#explain(error)),
    );
  }
}
