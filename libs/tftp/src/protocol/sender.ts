// The sending half of a transfer, with no I/O. Each method takes the time and returns the packets to send;
// afterwards `deadline` says when to call `tick`, and `result` says whether it is over.
//
// A repeated block makes a client repeat its ACK, so answering every ACK would double the traffic for good
// (RFC 1123, 4.2.3.1). With a window the echo can even look like a gap report. Hence the rules:
//   - an ACK that acknowledges nothing new sends nothing;
//   - an ACK for part of a window restarts the window (RFC 7440), unless an earlier repeat may have caused it;
//   - an ACK that may or may not mean loss only brings the deadline forward.

import { blocksAhead } from './block-number.ts';
import { ErrorCode, TftpError } from './errors.ts';
import type { Settings } from './options.ts';
import { encodeError, HEADER_BYTES, type Malformed, type Packet } from './packet.ts';
import { RetransmitTimer } from './retransmit-timer.ts';

/** Whole DATA packets by block, counted from 1. The first short one is the last. */
export interface BlockSupply {
  /** Undefined while the block is still being read; the owner calls `Sender.resume` when there is more. */
  packet(block: number): Buffer | undefined;
  /** This block and those before it will not be asked for again. */
  release(block: number): void;
}

export interface SenderResult {
  outcome: 'complete' | 'size-probe' | 'no-ack' | 'stalled' | 'aborted' | 'failed';
  error?: TftpError;
}

export interface SenderStats {
  bytes: number;
  retransmissions: number;
}

export interface SenderOptions {
  settings: Settings;
  blocks: BlockSupply;
  /** A packet that the peer must answer with ACK 0 before any data goes out: the OACK. */
  opening?: Buffer;
  /** Counters to keep up to date, if the caller has its own. */
  stats?: SenderStats;
}

/** The source address of a request may be forged, so a silent client gets only this many packets. */
export const MAX_UNANSWERED_PACKETS = 4;
export const GIVE_UP_MS = 30_000;
/** A long negotiated timeout stretches the patience to this many waits. */
const MIN_WAITS = 5;

export class Sender {
  readonly stats: SenderStats;
  result: SenderResult | undefined;

  readonly #settings: Settings;
  readonly #blocks: BlockSupply;
  readonly #opening: Buffer | undefined;
  readonly #timer: RetransmitTimer;
  #acknowledged: number;
  #highestSent: number;
  /** ACKs up to this block may be echoes of a repeat. */
  #highestRepeated = -1;
  #last: { block: number; totalBytes: number } | undefined;
  #answered = false;
  #sentAt = 0;
  #progressAt = 0;
  #repeatAt = Infinity;

  constructor({ settings, blocks, opening, stats }: SenderOptions) {
    this.stats = stats ?? { bytes: 0, retransmissions: 0 };
    this.#settings = settings;
    this.#blocks = blocks;
    this.#opening = opening;
    this.#timer = new RetransmitTimer(settings.timeoutMs);
    this.#acknowledged = this.#highestSent = opening ? -1 : 0;
  }

  get deadline(): number {
    return this.result ? Infinity : Math.min(this.#repeatAt, this.#giveUpAt);
  }

  /** How long a peer that once answered has made no progress; 0 if it has never answered. */
  silenceMs(now: number): number {
    return this.#answered ? now - this.#progressAt : 0;
  }

  start(now: number): Buffer[] {
    this.#progressAt = now;
    return this.resume(now);
  }

  /** Sends whatever the window allows and has not been sent yet. */
  resume(now: number): Buffer[] {
    return this.result ? [] : this.#sendFrom(this.#highestSent + 1, now);
  }

  receive(packet: Packet | Malformed, now: number): Buffer[] {
    if (this.result) return [];
    if (packet.type === 'ack') return this.#receiveAck(packet.block, now);
    if (packet.type === 'error') {
      // UEFI firmware asks for the size, answers the OACK with an error and asks again. That is not a failure.
      const outcome = this.#acknowledged < 0 ? 'size-probe' : 'aborted';
      this.result = { outcome, error: new TftpError(packet.code, packet.message, 'peer') };
    }
    return [];
  }

  tick(now: number): Buffer[] {
    if (now < this.deadline) return [];
    const unanswered = !this.#answered && this.stats.retransmissions + 1 >= MAX_UNANSWERED_PACKETS;
    if (unanswered || now >= this.#giveUpAt) return this.#giveUp();
    if (this.#answered) this.#timer.backOff();
    return this.#restartWindow(now);
  }

  get #giveUpAt(): number {
    const negotiated = this.#answered ? MIN_WAITS * (this.#settings.timeoutMs ?? 0) : 0;
    return this.#progressAt + Math.max(GIVE_UP_MS, negotiated);
  }

  #receiveAck(wire: number, now: number): Buffer[] {
    const base = Math.max(this.#acknowledged, 0);
    const block = base + blocksAhead(base, wire, this.#settings.rollover);
    if (block > this.#highestSent) return [];
    const mayBeEcho = block <= this.#highestRepeated;

    if (block === this.#acknowledged) {
      // This is how a client reports that the first block of a window was lost, and also what a copied ACK looks like.
      if (!mayBeEcho && this.#highestSent - block > 1) this.#suspectLoss();
      return [];
    }

    this.#advanceTo(block, now);
    if (this.result) return [];
    if (block === this.#highestSent) {
      if (!mayBeEcho) this.#timer.measure(now - this.#sentAt);
      this.#repeatAt = Infinity;
      return this.resume(now);
    }
    if (!mayBeEcho) return this.#restartWindow(now);
    const packets = this.resume(now);
    this.#suspectLoss();
    return packets;
  }

  #advanceTo(block: number, now: number): void {
    this.#answered = true;
    this.#acknowledged = block;
    this.#progressAt = now;
    this.#blocks.release(block);
    if (block === this.#last?.block) {
      this.stats.bytes = this.#last.totalBytes;
      this.result = { outcome: 'complete' };
    } else {
      this.stats.bytes = block * this.#settings.blockSize;
    }
  }

  #suspectLoss(): void {
    this.#repeatAt = Math.min(this.#repeatAt, this.#sentAt + this.#timer.suspiciousWaitMs);
  }

  #restartWindow(now: number): Buffer[] {
    this.#highestRepeated = this.#highestSent;
    this.stats.retransmissions += this.#highestSent - this.#acknowledged;
    return this.#sendFrom(this.#acknowledged + 1, now);
  }

  #sendFrom(first: number, now: number): Buffer[] {
    const { blockSize, windowSize } = this.#settings;
    const windowEnd = this.#acknowledged + (this.#answered ? windowSize : 1);
    const packets: Buffer[] = [];
    for (let block = first; block <= Math.min(windowEnd, this.#last?.block ?? Infinity); block++) {
      const packet = block === 0 ? this.#opening : this.#blocks.packet(block);
      if (!packet) break;
      packets.push(packet);
      if (block > this.#highestSent) this.#highestSent = block;
      const length = packet.length - HEADER_BYTES;
      if (block > 0 && length < blockSize) this.#last = { block, totalBytes: (block - 1) * blockSize + length };
    }
    if (packets.length > 0) {
      this.#sentAt = now;
      this.#repeatAt = now + this.#timer.waitMs;
    }
    return packets;
  }

  #giveUp(): Buffer[] {
    if (this.#highestSent > this.#acknowledged) {
      this.result = { outcome: this.#answered ? 'stalled' : 'no-ack' };
      return [];
    }
    // Everything sent has been acknowledged, so the wait was for our own data.
    const error = new TftpError(ErrorCode.NotDefined, 'Reading the file took too long');
    this.result = { outcome: 'failed', error };
    return [encodeError(error)];
  }
}
