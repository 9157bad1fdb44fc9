import { asError, ErrorCode, errorForPeer, TftpError } from '../protocol/errors.ts';
import { grantedOptions } from '../protocol/options.ts';
import { encodeError, encodePacket, isData, type Malformed, type Packet } from '../protocol/packet.ts';
import { GIVE_UP_MS, Sender } from '../protocol/sender.ts';
import type { AdmittedRead } from './admission.ts';
import type { Channel, PacketHandler } from './channel.ts';
import { ReadAhead } from './read-ahead.ts';
import type { ControlPacket, ReadRequest, ReadSource, Transfer, TransferOutcome, TransferStats } from './types.ts';

/** What a transfer needs from its server. */
export interface TransferHost {
  open(): Promise<ReadSource>;
  openChannel(onPacket: PacketHandler): Promise<Channel>;
  /** Answers from the listening port, so that a refusal needs no socket. */
  refuse(packet: Buffer): void;
  onStart(): void;
  onPacket(packet: ControlPacket): void;
  /** `released` resolves when the socket and the source are closed. */
  onEnd(outcome: TransferOutcome, error: Error | undefined, released: Promise<void>): void;
}

/** Firmware that restarts asks again from the same port. After this much silence a repeat is taken for that. */
const RESTARTED_CLIENT_MS = 3000;

/** One read from request to outcome: owns the source and the channel, and drives a Sender between them. */
export class ReadTransfer implements Transfer {
  readonly request: ReadRequest;
  readonly stats: TransferStats;

  readonly #read: AdmittedRead;
  readonly #host: TransferHost;
  readonly #openDeadline = performance.now() + GIVE_UP_MS;
  #source: ReadSource | undefined;
  #channel: Channel | undefined;
  #readAhead: ReadAhead | undefined;
  #sender: Sender | undefined;
  #acknowledged = false;
  #ended = false;

  constructor(request: ReadRequest, read: AdmittedRead, host: TransferHost) {
    const { blockSize, windowSize } = read.settings;
    this.request = request;
    this.stats = {
      direction: 'read',
      durationMs: 0,
      size: undefined,
      bytes: 0,
      blockSize,
      windowSize,
      retransmissions: 0,
      repeatedRequests: 0,
    };
    this.#read = read;
    this.#host = host;
  }

  /** Never rejects. The transfer can end during either wait, and what then arrives is closed here. */
  async start(): Promise<void> {
    let refusal = 'The file could not be opened';
    try {
      const source = await this.#host.open();
      if (this.#ended) return await closeSource(source);
      this.#source = source;
      if (!Number.isSafeInteger(source.size) || source.size < 0) {
        throw new RangeError(`The source's size is ${source.size}; expected a whole number of bytes`);
      }
      this.stats.size = source.size;
      this.#host.onStart();

      refusal = 'The server is busy';
      const channel = await this.#host.openChannel((packet, bytes) => this.#receive(packet, bytes));
      if (this.#ended) return await channel.close();
      this.#channel = channel;
      this.#startSending(source);
    } catch (error) {
      this.#end('refused', asError(error), encodeError(errorForPeer(error, refusal)));
    }
  }

  tick(now: number): void {
    if (this.#ended) return;
    if (this.#sender) {
      if (now >= this.#sender.deadline) this.#transmit(this.#sender.tick(now));
    } else if (now >= this.#openDeadline) {
      this.fail(new TftpError(ErrorCode.NotDefined, 'Opening the file took too long'));
    }
  }

  /** Takes a copy of its own request. Returns false, having ended, if the client has evidently started afresh. */
  absorbRepeat(now: number): boolean {
    if (this.#sender && this.#sender.silenceMs(now) >= RESTARTED_CLIENT_MS) {
      this.abandon();
      return false;
    }
    this.stats.repeatedRequests++;
    return true;
  }

  /** The client has moved on. It is sent nothing, since it would take an error for the answer to its new request. */
  abandon(): void {
    this.#end('stalled');
  }

  fail(error: unknown): void {
    this.#end('failed', asError(error), encodeError(errorForPeer(error, 'The file could not be read')));
  }

  #startSending(source: ReadSource): void {
    const { requested, settings, netascii } = this.#read;
    // The length in netascii is not known without reading the whole file.
    const options = grantedOptions(requested, settings, netascii ? undefined : source.size);
    const opening = options.size > 0 ? encodePacket({ type: 'oack', options }) : undefined;
    this.#readAhead = new ReadAhead({
      source,
      settings,
      netascii,
      onReady: () => {
        if (!this.#ended) this.#transmit(sender.resume(performance.now()));
      },
      onError: (error) => this.fail(error),
    });
    const sender = new Sender({ settings, opening, blocks: this.#readAhead, stats: this.stats });
    this.#sender = sender;
    this.#transmit(sender.start(performance.now()));
  }

  #receive(packet: Packet | Malformed, bytes: Buffer): void {
    if (!this.#sender || this.#ended) return;
    const answer = this.#sender.receive(packet, performance.now());
    const isAck = packet.type === 'ack';
    if (!isAck || !this.#acknowledged || this.#sender.result) this.#report('in', bytes);
    this.#acknowledged ||= isAck;
    this.#transmit(answer);
  }

  #report(direction: ControlPacket['direction'], bytes: Buffer | undefined): void {
    if (!bytes || isData(bytes)) return;
    const { client, local } = this.request;
    this.#host.onPacket({ direction, client, local: { ...local, port: this.#channel?.port ?? local.port }, bytes });
  }

  #transmit(packets: Buffer[]): void {
    const result = this.#sender?.result;
    if (result) return this.#end(result.outcome, result.error, packets[0]);
    this.#channel?.send(packets);
    this.#report('out', packets[0]);
  }

  #end(outcome: TransferOutcome, error?: Error, lastPacket?: Buffer): void {
    if (this.#ended) return;
    this.#ended = true;
    if (lastPacket && !this.#channel) this.#host.refuse(lastPacket);
    this.#report('out', lastPacket);
    this.#host.onEnd(outcome, error, this.#release(lastPacket));
  }

  async #release(lastPacket: Buffer | undefined): Promise<void> {
    await Promise.all([this.#channel?.close(lastPacket), this.#readAhead?.stop()]);
    if (this.#source) await closeSource(this.#source);
  }
}

async function closeSource(source: ReadSource): Promise<void> {
  try {
    await source.close();
  } catch (error) {
    // The outcome is already settled, and nothing was written that this could have lost.
    process.emitWarning(asError(error));
  }
}
