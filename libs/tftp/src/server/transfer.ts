import { asError, ErrorCode, TftpError } from '../protocol/errors.ts';
import { isData, type Malformed, type Packet } from '../protocol/packet.ts';
import { GIVE_UP_MS } from '../protocol/retransmit-timer.ts';
import type { Admitted } from './admission.ts';
import type { Channel, PacketHandler } from './channel.ts';
import { errorPacket } from './refusals.ts';
import type {
  ControlPacket,
  PreparedReplies,
  ReadRequest,
  TftpServerOptions,
  Transfer,
  TransferOutcome,
  TransferStats,
} from './types.ts';

/** What a transfer needs from its server. */
export interface TransferHost {
  readonly options: TftpServerOptions;
  openChannel(onPacket: PacketHandler): Promise<Channel>;
  /** Answers from the listening port, so that a refusal needs no socket. */
  refuse(packet: Buffer): void;
  onStart(): void;
  onProgress(): void;
  onPacket(packet: ControlPacket): void;
  onEnd(outcome: TransferOutcome, error: Error | undefined): void;
  /** At the end, or after dallying. `released` resolves when the socket and the file are closed. */
  onRelease(released: Promise<void>): void;
}

/** A Sender or a Receiver. */
export interface Machine {
  readonly deadline: number;
  readonly result: { outcome: TransferOutcome; error?: Error } | undefined;
  silenceMs(now: number): number;
  start(now: number): Buffer[];
  receive(packet: Packet | Malformed, now: number): Buffer[];
  tick(now: number): Buffer[];
  runAhead?(): PreparedReplies | undefined;
  catchUp?(): void;
}

/** What a handler returned. */
export interface OpenFile {
  opened?(): Promise<void>;
  close(reason?: Error): Promise<void>;
}

/** Firmware that restarts asks again from the same port. After this much silence a repeat is taken for that. */
const RESTARTED_CLIENT_MS = 3000;
const PROGRESS_MS = 100;

/** One transfer from request to outcome: owns the file and the channel, and drives a state machine between them. */
export abstract class RunningTransfer<File extends OpenFile = OpenFile> implements Transfer {
  readonly request: ReadRequest;
  readonly stats: TransferStats;

  protected readonly admitted: Admitted;
  protected readonly host: TransferHost;

  readonly #abort = new AbortController();
  readonly #startedAt = performance.now();
  #file: File | undefined;
  #channel: Channel | undefined;
  #machine: Machine | undefined;
  #answered = false;
  #ended = false;
  #released: Promise<void> | undefined;
  #reportedBytes = 0;
  #progressDueAt = 0;
  /** Until then a tick has nothing to do, and need not look at the machine. */
  #quietUntil = 0;

  constructor(request: Omit<ReadRequest, 'signal'>, admitted: Admitted, host: TransferHost) {
    const { direction, size, settings } = admitted;
    const { blockSize, windowSize } = settings;
    this.request = { ...request, signal: this.#abort.signal };
    const counters = { bytes: 0, retransmissions: 0, repeatedRequests: 0, durationMs: 0 };
    this.stats = { direction, size, blockSize, windowSize, ...counters };
    this.admitted = admitted;
    this.host = host;
  }

  get isReleased(): boolean {
    return this.#released !== undefined;
  }

  /** Calls the handler. */
  protected abstract open(): Promise<File>;
  protected abstract createMachine(file: File): Machine;

  /** Never rejects. The transfer can end during any wait, and what then arrives is closed here. */
  async start(): Promise<void> {
    let refusal = 'The file could not be opened';
    try {
      // From a microtask, a stream that is returned already failed gets its listener before it emits the error.
      await Promise.resolve();
      if (this.#ended) return;
      const file = await this.open();
      if (this.#ended) return await closeFile(file);
      this.#file = file;
      await file.opened?.();
      if (this.#ended) return;
      const machine = this.createMachine(file);
      this.host.onStart();

      refusal = 'The server is busy';
      const channel = await this.host.openChannel((packet, bytes) => this.#receive(packet, bytes));
      if (this.#ended) return await channel.close();
      this.#channel = channel;
      this.#machine = machine;
      this.transmit(machine.start(performance.now()));
    } catch (error) {
      this.#end('refused', asError(error), errorPacket(error, refusal));
    }
  }

  tick(now: number): void {
    if (this.#ended || now < this.#quietUntil) return;
    this.#machine?.catchUp?.();
    if (now >= this.#progressDueAt) this.#noteProgress(now);
    if (this.#machine) {
      if (now >= this.#machine.deadline) this.transmit(this.#machine.tick(now));
      this.#quietUntil = Math.floor(Math.min(this.#progressDueAt, this.#machine.deadline));
    } else if (now - this.#startedAt >= (this.host.options.giveUpMs ?? GIVE_UP_MS)) {
      this.fail(new TftpError(ErrorCode.NotDefined, 'Opening the file took too long'));
    }
  }

  /** Takes a copy of its own request. Returns false, having ended, if the client has evidently started afresh. */
  absorbRepeat(now: number): boolean {
    if (this.#machine && this.#machine.silenceMs(now) >= RESTARTED_CLIENT_MS) {
      this.abandon();
      return false;
    }
    this.stats.repeatedRequests++;
    return true;
  }

  /** The client has moved on. It is sent nothing, since it would take an error for the answer to its new request. */
  abandon(): void {
    this.#end('stalled');
    void this.release();
  }

  fail(error: unknown): void {
    const fallback = `The file could not be ${this.stats.direction === 'read' ? 'read' : 'stored'}`;
    this.#end('failed', asError(error), errorPacket(error, fallback));
  }

  /** Gives up the socket and the file. Only a complete upload holds them past its end. */
  release(lastPacket?: Buffer, reason?: Error): Promise<void> {
    if (!this.#released) {
      const closing = [this.#channel?.close(lastPacket), this.#file && closeFile(this.#file, reason)];
      this.#released = Promise.all(closing).then(() => undefined);
      this.host.onRelease(this.#released);
    }
    return this.#released;
  }

  protected transmit(packets: Buffer[]): void {
    if (this.#released) return;
    this.#quietUntil = 0;
    const result = this.#machine?.result;
    if (result && !this.#ended) return this.#end(result.outcome, result.error, packets[0]);
    this.#channel?.send(packets);
    for (const packet of packets) this.#report('out', packet, !this.#answered);
    this.#prepareReplies();
  }

  protected deliver(machine: Machine, packet: Packet | Malformed): Buffer[] {
    return machine.receive(packet, performance.now());
  }

  readonly #prepareReplies = (): void => {
    if (this.#ended || this.host.options.traceData) return;
    this.#channel?.prepare?.(this.#machine?.runAhead?.(), this.#prepareReplies);
  };

  #receive(packet: Packet | Malformed, bytes: Buffer): void {
    if (!this.#machine || this.#released) return;
    const answer = this.deliver(this.#machine, packet);
    const isRoutine = packet.type === 'ack' || packet.type === 'data';
    this.#report('in', bytes, !isRoutine || !this.#answered || this.#machine.result !== undefined);
    this.#answered ||= isRoutine;
    this.transmit(answer);
  }

  #report(direction: ControlPacket['direction'], bytes: Buffer, isNotable: boolean): void {
    if (!this.host.options.traceData && (!isNotable || isData(bytes))) return;
    const { client, local } = this.request;
    const port = this.#channel?.port ?? local.port;
    // A link receives every packet into the same memory, and a hook may keep what it is given.
    this.host.onPacket({ direction, client, local: { ...local, port }, bytes: Buffer.from(bytes) });
  }

  #noteProgress(now: number): void {
    this.#progressDueAt = now + PROGRESS_MS;
    this.stats.durationMs = Math.max(0, now - this.#startedAt);
    if (this.stats.bytes === this.#reportedBytes) return;
    this.#reportedBytes = this.stats.bytes;
    this.host.onProgress();
  }

  #end(outcome: TransferOutcome, error?: Error, lastPacket?: Buffer): void {
    if (this.#ended) return;
    this.#ended = true;
    this.#machine?.catchUp?.();
    const reason = outcome === 'complete' ? undefined : (error ?? new Error(`The transfer ended: ${outcome}`));
    if (lastPacket) this.#report('out', lastPacket, true);
    if (lastPacket && !this.#channel) this.host.refuse(lastPacket);
    if (reason || this.stats.direction === 'read') void this.release(lastPacket, reason);
    else if (lastPacket) this.#channel?.send([lastPacket]);
    this.#noteProgress(performance.now());
    if (reason) this.#abort.abort(reason);
    this.host.onEnd(outcome, error);
  }
}

async function closeFile(file: OpenFile, reason?: Error): Promise<void> {
  try {
    await file.close(reason);
  } catch (error) {
    // The outcome is already settled, and no upload that counted as complete depends on this.
    process.emitWarning(asError(error));
  }
}
