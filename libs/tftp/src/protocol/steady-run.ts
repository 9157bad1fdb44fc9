import { ackWord } from './packet.ts';

export interface SteadyRunOptions {
  /** Full DATA packets, back to back. */
  bytes: Buffer;
  packetBytes: number;
  windowSize: number;
  windows: number;
  /** The number on the wire of the ACK that the first window answers. It must not roll over within the run. */
  firstAck: number;
  /** When the window that is now in flight was sent. */
  sentAt: number;
}

/** What a run has done since it was last asked. */
export interface Covered {
  windows: number;
  sentAt: number;
  longestRoundTripMs: number;
}

/**
 * The windows that a sender will send next if nothing goes wrong. Each answers one ACK, so a socket can send them
 * without the sender, which catches up later. That spares a packet nearly all of its code and its memory.
 */
export class SteadyRun {
  readonly bytes: Buffer;
  readonly packetBytes: number;
  readonly replyBytes: number;
  readonly #windowSize: number;
  #nextAck: number;
  #left: number;
  #offset = 0;
  #unreported = 0;
  #sentAt: number;
  #longestRoundTripMs = 0;

  constructor({ bytes, packetBytes, windowSize, windows, firstAck, sentAt }: SteadyRunOptions) {
    this.bytes = bytes;
    this.packetBytes = packetBytes;
    this.replyBytes = packetBytes * windowSize;
    this.#windowSize = windowSize;
    this.#nextAck = firstAck;
    this.#left = windows;
    this.#sentAt = sentAt;
  }

  get isSpent(): boolean {
    return this.#left === 0;
  }

  /** `word` is a packet of four bytes. Gives the offset of its reply in `bytes`, or -1 if it is for the sender. */
  replyTo(word: number, now: number): number {
    if (this.#left === 0 || word !== ackWord(this.#nextAck)) return -1;
    const roundTripMs = now - this.#sentAt;
    if (roundTripMs > this.#longestRoundTripMs) this.#longestRoundTripMs = roundTripMs;
    this.#sentAt = now;
    this.#nextAck += this.#windowSize;
    this.#left--;
    this.#unreported++;
    const offset = this.#offset;
    this.#offset += this.replyBytes;
    return offset;
  }

  report(): Covered | undefined {
    if (this.#unreported === 0) return undefined;
    const covered = { windows: this.#unreported, sentAt: this.#sentAt, longestRoundTripMs: this.#longestRoundTripMs };
    this.#unreported = this.#longestRoundTripMs = 0;
    return covered;
  }

  stop(): void {
    this.#left = 0;
  }
}
