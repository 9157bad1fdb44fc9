// The sending half of a transfer, with no I/O. Each method takes the time and returns the packets to send;
// afterwards `deadline` says when to call `tick`, and `result` says whether it is over.
//
// A repeated block makes a client repeat its ACK, so answering every ACK would double the traffic for good
// (RFC 1123, 4.2.3.1). With a window the echo can even look like a gap report. Hence the rules:
//   - an ACK that acknowledges nothing new sends nothing;
//   - an ACK for part of a window restarts the window (RFC 7440), unless an earlier repeat may have caused it;
//   - an ACK that may or may not mean loss only brings the deadline forward.

import { blocksAhead, LAST_NUMBER, wireNumber } from './block-number.ts';
import { ErrorCode, TftpError } from './errors.ts';
import { acceptOptions, PLAIN_SETTINGS, type Settings } from './options.ts';
import { encodeError, HEADER_BYTES, type Malformed, type Options, type Packet } from './packet.ts';
import { RetransmitTimer, type Timing } from './retransmit-timer.ts';
import { SteadyRun } from './steady-run.ts';

/** Whole DATA packets by block, counted from 1. The first short one is the last. */
export interface BlockSupply {
  /** Undefined while the block is still being read; the owner calls `Sender.resume` when there is more. */
  packet(block: number): Buffer | undefined;
  /** This block and some that follow it in memory, if it has been read. */
  packetsFrom?(block: number): Buffer | undefined;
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

interface ServerOptions {
  settings: Settings;
  blocks: BlockSupply;
  /** A packet that the peer must answer with ACK 0 before any data goes out: the OACK. */
  opening?: Buffer;
}

interface ClientOptions {
  /** The write request, which the peer answers with an OACK or ACK 0. */
  opening: Buffer;
  /** The options in that request. */
  requested: Options;
  /** Called once, with the answer: blocks cannot be cut before their size is agreed. */
  blocksFor(settings: Settings): BlockSupply;
}

export type SenderOptions = (ServerOptions | ClientOptions) & {
  timing?: Timing;
  /** Counters to keep up to date, if the caller has its own. */
  stats?: SenderStats;
};

const NO_BLOCKS: BlockSupply = { packet: () => undefined, release: () => undefined };

export class Sender {
  readonly stats: SenderStats;
  result: SenderResult | undefined;

  #settings: Settings = PLAIN_SETTINGS;
  #blocks = NO_BLOCKS;
  readonly #client: ClientOptions | undefined;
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
  #run: SteadyRun | undefined;

  constructor(options: SenderOptions) {
    const { opening, timing, stats } = options;
    this.stats = stats ?? { bytes: 0, retransmissions: 0 };
    if ('requested' in options) this.#client = options;
    else ({ settings: this.#settings, blocks: this.#blocks } = options);
    this.#opening = opening;
    this.#timer = new RetransmitTimer(timing, this.#settings.timeoutMs);
    this.#acknowledged = this.#highestSent = opening ? -1 : 0;
  }

  get settings(): Settings {
    return this.#settings;
  }

  /** During a run it is that of the last `catchUp`. */
  get deadline(): number {
    return this.result ? Infinity : Math.min(this.#repeatAt, this.#giveUpAt);
  }

  /** How long a peer that once answered has made no progress; 0 if it has never answered. */
  silenceMs(now: number): number {
    this.catchUp();
    return this.#answered ? now - this.#progressAt : 0;
  }

  start(now: number): Buffer[] {
    this.#progressAt = now;
    return this.resume(now);
  }

  /** Sends whatever the window allows and has not been sent yet. */
  resume(now: number): Buffer[] {
    this.#endRun();
    return this.result ? [] : this.#sendFrom(this.#highestSent + 1, now);
  }

  receive(packet: Packet | Malformed, now: number): Buffer[] {
    this.#endRun();
    if (this.result) return [];
    if (this.#client && !this.#answered) {
      if (packet.type === 'oack') return this.#agree(this.#client, packet.options, now);
      if (packet.type === 'ack' && packet.block === 0) return this.#agree(this.#client, new Map(), now);
    }
    if (packet.type === 'ack') return this.#receiveAck(packet.block, now);
    if (packet.type === 'error') {
      // UEFI firmware asks for the size, answers the OACK with an error and asks again. That is not a failure.
      const outcome = this.#acknowledged < 0 && !this.#client ? 'size-probe' : 'aborted';
      this.result = { outcome, error: new TftpError(packet.code, packet.message, 'peer') };
    }
    return [];
  }

  tick(now: number): Buffer[] {
    this.#endRun();
    if (now < this.deadline) return [];
    const peer = this.#answered ? 'answered' : this.#client ? 'silent-server' : 'silent-client';
    if (now >= this.#giveUpAt || !this.#timer.expire(peer)) return this.#giveUp();
    return this.#restartWindow(now);
  }

  /** Hands over the next windows, if the transfer is going well. `receive`, `resume` and `tick` take back the rest. */
  runAhead(): SteadyRun | undefined {
    this.#endRun();
    // After a repeat, the timer has backed off and needs its next measurement at once.
    const isSteady = this.#acknowledged > this.#highestRepeated && this.#highestSent > this.#acknowledged;
    if (this.result || !this.#answered || this.#last || !isSteady) return undefined;
    const bytes = this.#blocks.packetsFrom?.(this.#highestSent + 1);
    if (!bytes) return undefined;
    const { blockSize, windowSize, rollover } = this.#settings;
    const packetBytes = HEADER_BYTES + blockSize;
    const firstAck = wireNumber(this.#highestSent, rollover);
    const windows = Math.floor(Math.min(bytes.length / packetBytes, LAST_NUMBER - firstAck) / windowSize);
    if (windows === 0) return undefined;
    return (this.#run = new SteadyRun({ bytes, packetBytes, windowSize, windows, firstAck, sentAt: this.#sentAt }));
  }

  /** Brings `stats` and `deadline` up to what a run has sent. */
  catchUp(): void {
    const covered = this.#run?.report();
    if (!covered) return;
    const { windows, sentAt, longestRoundTripMs } = covered;
    this.#timer.measureMany(windows, sentAt - this.#sentAt, longestRoundTripMs);
    this.#highestSent += windows * this.#settings.windowSize;
    this.#advanceTo(this.#highestSent - this.#settings.windowSize, sentAt);
    this.#sentAt = sentAt;
    this.#repeatAt = sentAt + this.#timer.waitMs;
  }

  #endRun(): void {
    this.catchUp();
    this.#run?.stop();
    this.#run = undefined;
  }

  get #giveUpAt(): number {
    return this.#progressAt + this.#timer.patienceMs(this.#answered);
  }

  #agree(client: ClientOptions, granted: Options, now: number): Buffer[] {
    try {
      this.#settings = acceptOptions(client.requested, granted).settings;
    } catch (error) {
      if (!(error instanceof TftpError)) throw error;
      return this.#fail(error);
    }
    this.#timer.negotiatedMs = this.#settings.timeoutMs;
    this.#blocks = client.blocksFor(this.#settings);
    return this.#receiveAck(0, now);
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
    this.#timer.noteProgress();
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
    return this.#fail(new TftpError(ErrorCode.NotDefined, 'Reading the file took too long'));
  }

  #fail(error: TftpError): Buffer[] {
    this.result = { outcome: 'failed', error };
    return [encodeError(error)];
  }
}
