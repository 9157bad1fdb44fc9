import type { Libc } from './libc.ts';
import type { LinuxCalls } from './linux-calls.ts';
import { ScanBalance, SocketScan } from './socket-scan.ts';

/** Code runs slowly just after a system call, so each step is taken for a whole batch before the next. */
export interface Reader {
  /** Takes one packet from the system, and bears finding none. */
  receive(): void;
  /** Acts on it, but sends nothing yet. */
  handle(now: number): void;
  answer(): void;
}

const EPOLL = { CLOEXEC: 0x80000, ADD: 1, DELETE: 2, READABLE: 1 };
/** `epoll_event` in 32-bit words. It is packed on x86-64 only. */
const EVENT = process.arch === 'x64' ? { words: 3, fdAt: 1 } : { words: 4, fdAt: 2 };
/** Enough for every transfer, so that after a pause all the waiting packets are read before any timer runs. */
const MAX_EVENTS = 4096;
/** How long timers, file reads and new requests may have to wait for their turn. */
const TURN_MS = 1;
/** Falling asleep and being woken costs about this much, so an answer that comes sooner is worth waiting awake for. */
const AWAKE_MS = 0.08;
const MAX_TURNS_WITHOUT_WAITING = 256;

/**
 * Watches many sockets with one epoll descriptor, so that Node's event loop turns once for a whole batch of packets
 * and not once for each. It holds that descriptor only while it has sockets. While many of them are ready each time,
 * they are taken out of it and scanned.
 */
export class Poller {
  readonly #libc: Libc;
  readonly #linux: LinuxCalls;
  readonly #readers = new Map<number, Reader>();
  readonly #events = new Int32Array(MAX_EVENTS * EVENT.words);
  readonly #event = new Int32Array(EVENT.words);
  #epoll: { fd: number; watch: { close(): void } } | undefined;
  readonly #balance = new ScanBalance();
  #isScanning = false;
  /** Made afresh when a socket comes or goes. */
  #scan: SocketScan<Reader> | undefined;
  #turnsToSkip = 0;
  #penalty = 0;

  constructor(libc: Libc, linux: LinuxCalls) {
    this.#libc = libc;
    this.#linux = linux;
  }

  /** Returns an error's code on failure. */
  add(fd: number, reader: Reader): string | undefined {
    if (!this.#epoll) {
      const epoll = this.#linux.epollCreate(EPOLL.CLOEXEC);
      if (epoll < 0) return this.#libc.lastErrorCode();
      this.#epoll = { fd: epoll, watch: this.#linux.watch(epoll, 'readable', () => this.#turnOnEpoll()) };
    }
    if (!this.#isScanning && !this.#control(EPOLL.ADD, fd)) {
      const code = this.#libc.lastErrorCode();
      this.#closeIfUnused();
      return code;
    }
    this.#readers.set(fd, reader);
    this.#scan = undefined;
    return undefined;
  }

  remove(fd: number): void {
    if (!this.#readers.delete(fd)) return;
    this.#scan = undefined;
    if (!this.#isScanning) this.#control(EPOLL.DELETE, fd);
    this.#closeIfUnused();
  }

  #control(operation: number, fd: number): boolean {
    const event = this.#event;
    event[0] = EPOLL.READABLE;
    event[EVENT.fdAt] = fd;
    return this.#epoll !== undefined && this.#linux.epollControl(this.#epoll.fd, operation, fd, event) === 0;
  }

  #closeIfUnused(): void {
    if (!this.#epoll || this.#readers.size > 0) return;
    this.#epoll.watch.close();
    this.#libc.close(this.#epoll.fd);
    this.#epoll = undefined;
  }

  #turnOnEpoll(): void {
    if (this.#isScanning) return;
    const endsAt = performance.now() + TURN_MS;
    for (;;) {
      let batch = this.#askEpoll();
      if (batch.length === 0) batch = this.#waitAwake();
      this.#serve(batch);
      if (this.#balance.favoursScanning) return this.#startScanning();
      if (batch.length === 0 || performance.now() >= endsAt) return;
    }
  }

  readonly #turnOnScan = (): void => {
    try {
      const endsAt = performance.now() + TURN_MS;
      do {
        const batch = (this.#scan ??= new SocketScan(this.#linux, this.#readers)).ready();
        if (batch.length === 0) this.#linux.yieldProcessor();
        this.#serve(batch);
      } while (this.#balance.favoursScanning && performance.now() < endsAt);
    } finally {
      if (this.#balance.favoursScanning) setImmediate(this.#turnOnScan);
      else this.#stopScanning();
    }
  };

  #startScanning(): void {
    this.#isScanning = true;
    for (const fd of this.#readers.keys()) this.#control(EPOLL.DELETE, fd);
    setImmediate(this.#turnOnScan);
  }

  /** If epoll has no room for every socket, scanning goes on. */
  #stopScanning(): void {
    this.#isScanning = false;
    for (const fd of this.#readers.keys()) if (!this.#control(EPOLL.ADD, fd)) return this.#startScanning();
  }

  #serve(batch: readonly Reader[]): void {
    this.#balance.note(batch.length, this.#readers.size);
    for (const reader of batch) reader.receive();
    const now = performance.now();
    for (const reader of batch) reader.handle(now);
    for (const reader of batch) reader.answer();
  }

  #askEpoll(): Reader[] {
    const ready = this.#epoll ? this.#linux.epollWait(this.#epoll.fd, this.#events, MAX_EVENTS, 0) : 0;
    const batch: Reader[] = [];
    for (let index = 0; index < ready; index++) {
      const reader = this.#readers.get(this.#events[index * EVENT.words + EVENT.fdAt] ?? -1);
      if (reader) batch.push(reader);
    }
    return batch;
  }

  /** Each wait in vain makes the next rarer, so slow clients cost next to nothing. */
  #waitAwake(): Reader[] {
    let batch: Reader[] = [];
    if (this.#turnsToSkip-- > 0) return batch;
    const until = performance.now() + AWAKE_MS;
    while (batch.length === 0 && performance.now() < until) {
      this.#linux.yieldProcessor();
      batch = this.#askEpoll();
    }
    const paid = batch.length > 0;
    this.#penalty = paid ? this.#penalty >> 1 : Math.min(this.#penalty * 2 + 1, MAX_TURNS_WITHOUT_WAITING);
    this.#turnsToSkip = paid ? 0 : this.#penalty >> 1;
    return batch;
  }
}
