import type { Libc } from './libc.ts';
import type { LinuxCalls } from './linux-calls.ts';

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
 * and not once for each. It holds that descriptor only while it has sockets.
 */
export class Poller {
  readonly #libc: Libc;
  readonly #linux: LinuxCalls;
  readonly #readers = new Map<number, Reader>();
  readonly #events = new Int32Array(MAX_EVENTS * EVENT.words);
  #epoll: { fd: number; watch: { close(): void } } | undefined;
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
      this.#epoll = { fd: epoll, watch: this.#linux.watch(epoll, 'readable', () => this.#turn()) };
    }
    const event = new Int32Array(EVENT.words);
    event[0] = EPOLL.READABLE;
    event[EVENT.fdAt] = fd;
    if (this.#linux.epollControl(this.#epoll.fd, EPOLL.ADD, fd, event) < 0) {
      const code = this.#libc.lastErrorCode();
      this.#closeIfUnused();
      return code;
    }
    this.#readers.set(fd, reader);
    return undefined;
  }

  remove(fd: number): void {
    if (!this.#epoll || !this.#readers.delete(fd)) return;
    this.#linux.epollControl(this.#epoll.fd, EPOLL.DELETE, fd, this.#events);
    this.#closeIfUnused();
  }

  #closeIfUnused(): void {
    if (!this.#epoll || this.#readers.size > 0) return;
    this.#epoll.watch.close();
    this.#libc.close(this.#epoll.fd);
    this.#epoll = undefined;
  }

  #turn(): void {
    const endsAt = performance.now() + TURN_MS;
    for (let ready = this.#ask(); ready > 0; ready = this.#ask() || this.#waitAwake()) {
      this.#serve(ready);
      if (performance.now() >= endsAt) return;
    }
  }

  #serve(ready: number): void {
    const batch = new Array<Reader | undefined>(ready);
    for (let index = 0; index < ready; index++)
      batch[index] = this.#readers.get(this.#events[index * EVENT.words + EVENT.fdAt] ?? -1);
    for (let index = 0; index < ready; index++) batch[index]?.receive();
    const now = performance.now();
    for (let index = 0; index < ready; index++) batch[index]?.handle(now);
    for (let index = 0; index < ready; index++) batch[index]?.answer();
  }

  #ask(): number {
    return this.#epoll ? this.#linux.epollWait(this.#epoll.fd, this.#events, MAX_EVENTS, 0) : -1;
  }

  /** Each wait in vain makes the next rarer, so slow clients cost next to nothing. */
  #waitAwake(): number {
    if (this.#turnsToSkip-- > 0) return 0;
    const until = performance.now() + AWAKE_MS;
    let ready = 0;
    while (ready === 0 && performance.now() < until) {
      this.#linux.yieldProcessor();
      ready = this.#ask();
    }
    this.#penalty = ready > 0 ? this.#penalty >> 1 : Math.min(this.#penalty * 2 + 1, MAX_TURNS_WITHOUT_WAITING);
    this.#turnsToSkip = ready > 0 ? 0 : this.#penalty >> 1;
    return ready;
  }
}
