// The receiving half of a transfer, with no I/O. Each method takes the time and returns the packets to send;
// afterwards `deadline` says when to call `tick`, and `result` says whether it is over.
//
// Some senders answer every ACK, repeated or not. Answering each of their copies in turn would double the traffic
// for good, so a copy that comes within a round trip of our ACK only brings the deadline forward.

import { blocksAhead, LAST_NUMBER, wireNumber } from './block-number.ts';
import { ErrorCode, errorForPeer, TftpError } from './errors.ts';
import { NetasciiDecoder } from './netascii.ts';
import { acceptOptions, PLAIN_SETTINGS, type Settings } from './options.ts';
import { encodeError, encodePacket, type Malformed, type Options, type Packet } from './packet.ts';
import { RetransmitTimer, type Timing } from './retransmit-timer.ts';
import type { SenderStats } from './sender.ts';

export type ReceiverResult =
  | { outcome: 'complete'; error?: undefined }
  | { outcome: 'no-ack' | 'stalled' | 'aborted' | 'failed'; error: TftpError };

interface CommonOptions {
  /** The packet that is repeated until the peer answers: a client's read request, or a server's OACK or ACK 0. */
  opening: Buffer;
  /** Decodes the data. An announced size is then not checked: programs disagree on which length it means. */
  netascii?: boolean;
  /** After the last block, sets `awaitsCommit` and keeps the ACK back until `commit`. */
  holdLastAck?: boolean;
  timing?: Timing;
  /** Counters to keep up to date, if the caller has its own. `bytes` is as on the wire. */
  stats?: SenderStats;
  /** Gets the file in order, each byte once. It may call `pause`, or throw to fail the transfer. */
  onData(chunk: Buffer): void;
}

/** A client gives the options in its request; a server gives what it chose, and the size that was announced. */
export type ReceiverOptions = CommonOptions & ({ requested: Options } | { settings: Settings; size?: number });

const NOTHING_STORED = 'The data could not be stored';
const NO_BLOCK_0 = '; no block 0 came after 65535, so ask for rollover 1 or a window of 1';

export class Receiver {
  readonly stats: SenderStats;
  result: ReceiverResult | undefined;
  settings: Settings = PLAIN_SETTINGS;
  /** From tsize. */
  size: number | undefined;
  awaitsCommit = false;

  readonly #options: ReceiverOptions;
  readonly #requested: Options | undefined;
  readonly #decoder: NetasciiDecoder | undefined;
  readonly #timer: RetransmitTimer;
  #answered = false;
  #paused = false;
  #ackOwed = false;
  #received = 0;
  #acknowledged = 0;
  #gapReported = false;
  /** Whether the next block can only be the answer to what was sent at `#sentAt`. */
  #measuring = true;
  #sentAt = 0;
  #progressAt = 0;
  #repeatAt = Infinity;

  constructor(options: ReceiverOptions) {
    this.#options = options;
    this.stats = options.stats ?? { bytes: 0, retransmissions: 0 };
    if ('requested' in options) this.#requested = options.requested;
    else ({ settings: this.settings, size: this.size } = options);
    this.#decoder = options.netascii ? new NetasciiDecoder() : undefined;
    this.#timer = new RetransmitTimer(options.timing, this.settings.timeoutMs);
  }

  get deadline(): number {
    return this.result ? Infinity : Math.min(this.#isWithholding ? Infinity : this.#repeatAt, this.#giveUpAt);
  }

  /** How long a peer that once answered has made no progress; 0 if it has never answered, or is waiting for us. */
  silenceMs(now: number): number {
    return this.#answered && !this.#isWithholding ? now - this.#progressAt : 0;
  }

  start(now: number): Buffer[] {
    this.#progressAt = now;
    this.#noteSent(now);
    return [this.#options.opening];
  }

  /** Withholds ACKs, so that at most the rest of one window still arrives. */
  pause(): void {
    this.#paused = true;
  }

  resume(now: number): Buffer[] {
    if (!this.#paused || this.result) return [];
    this.#paused = false;
    this.#progressAt = now;
    return this.#ackOwed ? this.#acknowledge(now) : [];
  }

  /** The owner has stored the whole file, so the peer may be told. */
  commit(now: number): Buffer[] {
    if (!this.awaitsCommit || this.result) return [];
    this.awaitsCommit = false;
    return this.#complete(now);
  }

  /** The owner cannot go on. */
  fail(cause: unknown): Buffer[] {
    if (this.result) return [];
    const { code, message } = errorForPeer(cause, NOTHING_STORED);
    const error = cause instanceof TftpError ? cause : new TftpError(code, message, 'local', { cause });
    this.result = { outcome: 'failed', error };
    return [encodeError(error)];
  }

  receive(packet: Packet | Malformed, now: number): Buffer[] {
    if (this.result) {
      // The sender repeats itself when the final ACK was lost.
      const isLastAgain = this.result.outcome === 'complete' && packet.type === 'data' && packet.block === this.#wire;
      return isLastAgain ? this.#acknowledge(now) : [];
    }
    try {
      if (packet.type === 'data') return this.awaitsCommit ? [] : this.#receiveData(packet.block, packet.data, now);
      if (packet.type === 'oack') return this.#receiveOptions(packet.options, now);
    } catch (cause) {
      return this.fail(cause);
    }
    if (packet.type === 'error') {
      this.result = { outcome: 'aborted', error: new TftpError(packet.code, packet.message, 'peer') };
    }
    return [];
  }

  tick(now: number): Buffer[] {
    if (now < this.deadline) return [];
    const peer = this.#answered ? 'answered' : this.#requested ? 'silent-server' : 'silent-client';
    if (now >= this.#giveUpAt || !this.#timer.expire(peer)) return this.#giveUp(now);
    if (this.#answered) return this.#acknowledgeAgain(now);
    this.stats.retransmissions++;
    this.#measuring = false;
    this.#noteSent(now);
    return [this.#options.opening];
  }

  get #isWithholding(): boolean {
    return this.#paused || this.awaitsCommit;
  }

  get #giveUpAt(): number {
    return this.#progressAt + this.#timer.patienceMs(this.#answered);
  }

  get #wire(): number {
    return wireNumber(this.#received, this.settings.rollover);
  }

  #receiveOptions(granted: Options, now: number): Buffer[] {
    if (!this.#requested || this.#received > 0) return [];
    if (this.#answered) return this.#receiveCopy(now);
    ({ settings: this.settings, size: this.size } = acceptOptions(this.#requested, granted));
    this.#timer.negotiatedMs = this.settings.timeoutMs;
    this.#noteProgress(now);
    return this.#acknowledge(now);
  }

  #receiveData(wire: number, data: Buffer, now: number): Buffer[] {
    if (this.#received === LAST_NUMBER) this.#followRollover(wire);
    const ahead = blocksAhead(this.#received, wire, this.settings.rollover);
    if (ahead === 1) {
      const isBeyondWindow = this.#received - this.#acknowledged >= this.settings.windowSize;
      return isBeyondWindow ? [] : this.#accept(data, now);
    }
    if (!this.#answered) return [];
    if (ahead === 0) return this.#receiveCopy(now);
    if (ahead > this.settings.windowSize || this.#gapReported) return [];
    this.#gapReported = true;
    const packets = this.#acknowledge(now);
    this.#measuring = false;
    return packets;
  }

  /** Senders differ in what follows 65535, agreed or not. In a window, a 1 cannot be told from the loss of block 0. */
  #followRollover(wire: number): void {
    if (wire === 0 || (wire === 1 && this.settings.windowSize === 1)) {
      this.settings = { ...this.settings, rollover: wire };
    }
  }

  #receiveCopy(now: number): Buffer[] {
    if (this.#paused) return [];
    const dueAt = this.#sentAt + this.#timer.suspiciousWaitMs;
    if (now >= dueAt) return this.#acknowledgeAgain(now);
    this.#repeatAt = Math.min(this.#repeatAt, dueAt);
    return [];
  }

  #accept(data: Buffer, now: number): Buffer[] {
    const { blockSize, windowSize } = this.settings;
    const isLast = data.length < blockSize;
    const bytes = this.stats.bytes + data.length;
    if (data.length > blockSize) {
      throw new TftpError(ErrorCode.IllegalOperation, `A block has ${data.length} bytes; ${blockSize} were agreed`);
    }
    // A size of 0 is also what a peer says when it does not know.
    if (this.size && !this.#decoder && (isLast ? bytes !== this.size : bytes > this.size)) {
      const length = isLast ? bytes : `at least ${bytes}`;
      throw new TftpError(ErrorCode.NotDefined, `The file has ${length} bytes; ${this.size} were announced`);
    }
    const chunk = this.#decoder?.decode(data, isLast) ?? data;
    if (chunk.length > 0) this.#options.onData(chunk);
    if (this.result) return [];
    this.stats.bytes = bytes;
    this.#received++;
    this.#gapReported = false;
    this.#noteProgress(now);
    if (!isLast) return this.#received - this.#acknowledged >= windowSize ? this.#acknowledge(now) : [];
    if (!this.#options.holdLastAck) return this.#complete(now);
    this.awaitsCommit = true;
    return [];
  }

  #complete(now: number): Buffer[] {
    this.result = { outcome: 'complete' };
    this.#paused = false;
    return this.#acknowledge(now);
  }

  #acknowledge(now: number): Buffer[] {
    this.#ackOwed = this.#isWithholding;
    if (this.#ackOwed) return [];
    this.#acknowledged = this.#received;
    this.#measuring = true;
    this.#noteSent(now);
    return [encodePacket({ type: 'ack', block: this.#wire })];
  }

  #acknowledgeAgain(now: number): Buffer[] {
    const packets = this.#acknowledge(now);
    this.stats.retransmissions++;
    this.#measuring = false;
    return packets;
  }

  #noteSent(now: number): void {
    this.#sentAt = now;
    this.#scheduleRepeat(now);
  }

  #noteProgress(now: number): void {
    if (this.#measuring) this.#timer.measure(now - this.#sentAt);
    this.#measuring = false;
    this.#answered = true;
    this.#progressAt = now;
    this.#timer.noteProgress();
    this.#scheduleRepeat(now);
  }

  #scheduleRepeat(now: number): void {
    this.#repeatAt = now + this.#timer.waitMs;
  }

  #giveUp(now: number): Buffer[] {
    if (this.#isWithholding) return this.fail(new TftpError(ErrorCode.NotDefined, 'Storing the file took too long'));
    const silent = this.#requested ? 'The request got no answer' : 'The client sent no data';
    const what = this.#answered ? `The transfer stalled after ${this.stats.bytes} bytes` : silent;
    const waited = `waited ${Math.round(now - this.#progressAt)} ms`;
    const hint = this.#received === LAST_NUMBER && this.#gapReported ? NO_BLOCK_0 : '';
    const error = new TftpError(ErrorCode.NotDefined, `${what} (${waited})${hint}`);
    this.result = { outcome: this.#answered ? 'stalled' : 'no-ack', error };
    return this.#answered ? [encodeError(error)] : [];
  }
}
