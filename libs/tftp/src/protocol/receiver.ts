// The receiving half of a transfer, with no I/O. Each method takes the time and returns the packets to send;
// afterwards `deadline` says when to call `tick`, and `result` says whether it is over.

import { blocksAhead, wireNumber } from './block-number.ts';
import { ErrorCode, errorForPeer, TftpError } from './errors.ts';
import { acceptOptions, PLAIN_SETTINGS, type Settings } from './options.ts';
import { encodeError, encodePacket, type Malformed, type Options, type Packet } from './packet.ts';

export type ReceiverResult = { outcome: 'complete' } | { outcome: 'failed'; error: TftpError };

export interface ReceiverOptions {
  /** The packet that is repeated until the peer answers: the read request. */
  opening: Buffer;
  /** The options in that request. */
  requested: Options;
  /** How long to go without progress before failing. */
  giveUpMs: number;
  /** Gets the file in order, each byte once. */
  onData(chunk: Buffer): void;
}

const REPEAT_MS = 1000;
const MIN_ATTEMPTS = 4;

export class Receiver {
  bytes = 0;
  result: ReceiverResult | undefined;

  readonly #options: ReceiverOptions;
  #settings: Settings = PLAIN_SETTINGS;
  #announcedSize: number | undefined;
  #answered = false;
  #received = 0;
  #acknowledged = 0;
  #gapReported = false;
  #repeatAt = Infinity;
  #giveUpAt = Infinity;

  constructor(options: ReceiverOptions) {
    this.#options = options;
  }

  get deadline(): number {
    return this.result ? Infinity : Math.min(this.#repeatAt, this.#giveUpAt);
  }

  start(now: number): Buffer[] {
    this.#noteProgress(now);
    return [this.#options.opening];
  }

  receive(packet: Packet | Malformed, now: number): Buffer[] {
    if (this.result) {
      // The sender repeats itself when the final ACK was lost.
      return this.result.outcome === 'complete' && packet.type === 'data' ? this.#acknowledge() : [];
    }
    try {
      if (packet.type === 'data') return this.#receiveData(packet.block, packet.data, now);
      if (packet.type === 'oack') return this.#receiveOptions(packet.options, now);
    } catch (cause) {
      const { code, message } = errorForPeer(cause, 'The data could not be stored');
      const error = cause instanceof TftpError ? cause : new TftpError(code, message, 'local', { cause });
      this.result = { outcome: 'failed', error };
      return [encodeError(error)];
    }
    if (packet.type === 'error') {
      this.result = { outcome: 'failed', error: new TftpError(packet.code, packet.message, 'peer') };
    }
    return [];
  }

  tick(now: number): Buffer[] {
    if (now < this.deadline) return [];
    if (now >= this.#giveUpAt) {
      const what = this.#answered ? `The transfer stalled after ${this.bytes} bytes` : 'The request got no answer';
      const error = new TftpError(ErrorCode.NotDefined, `${what} (waited ${this.#options.giveUpMs} ms)`);
      this.result = { outcome: 'failed', error };
      return this.#answered ? [encodeError(error)] : [];
    }
    this.#scheduleRepeat(now);
    return this.#answered ? this.#acknowledge() : [this.#options.opening];
  }

  #receiveOptions(granted: Options, now: number): Buffer[] {
    if (this.#received > 0) return [];
    if (!this.#answered) {
      const { settings, size } = acceptOptions(this.#options.requested, granted);
      this.#settings = settings;
      this.#announcedSize = size;
      this.#answered = true;
      this.#noteProgress(now);
    }
    return this.#acknowledge();
  }

  #receiveData(wire: number, data: Buffer, now: number): Buffer[] {
    // Some servers roll over to 1 unasked. In a window that cannot be told from the loss of block 0.
    if (this.#received === 0xffff && wire === 1 && this.#settings.windowSize === 1) {
      this.#settings = { ...this.#settings, rollover: 1 };
    }
    const ahead = blocksAhead(this.#received, wire, this.#settings.rollover);
    if (ahead === 1) return this.#accept(data, now);
    if (!this.#answered) return [];
    if (ahead === 0) return this.#acknowledge();
    if (ahead > this.#settings.windowSize || this.#gapReported) return [];
    this.#gapReported = true;
    return this.#acknowledge();
  }

  #accept(data: Buffer, now: number): Buffer[] {
    const { blockSize, windowSize } = this.#settings;
    const isLast = data.length < blockSize;
    const bytes = this.bytes + data.length;
    if (data.length > blockSize) {
      throw new TftpError(ErrorCode.IllegalOperation, `A block has ${data.length} bytes; ${blockSize} were agreed`);
    }
    if (isLast && this.#announcedSize !== undefined && bytes !== this.#announcedSize) {
      throw new TftpError(ErrorCode.NotDefined, `The file has ${bytes} bytes; ${this.#announcedSize} were announced`);
    }
    if (data.length > 0) this.#options.onData(data);
    this.bytes = bytes;
    this.#received++;
    this.#answered = true;
    this.#gapReported = false;
    this.#noteProgress(now);
    if (isLast) this.result = { outcome: 'complete' };
    return isLast || this.#received - this.#acknowledged >= windowSize ? this.#acknowledge() : [];
  }

  #acknowledge(): Buffer[] {
    this.#acknowledged = this.#received;
    return [encodePacket({ type: 'ack', block: wireNumber(this.#received, this.#settings.rollover) })];
  }

  #noteProgress(now: number): void {
    this.#giveUpAt = now + this.#options.giveUpMs;
    this.#scheduleRepeat(now);
  }

  #scheduleRepeat(now: number): void {
    this.#repeatAt = now + (this.#settings.timeoutMs ?? Math.min(REPEAT_MS, this.#options.giveUpMs / MIN_ATTEMPTS));
  }
}
