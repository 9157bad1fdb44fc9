import { ErrorCode, TftpError } from '../protocol/errors.ts';
import { encodeError, isData } from '../protocol/packet.ts';
import { readableText } from '../protocol/text.ts';
import { type Endpoint, send } from '../sockets.ts';
import { admit, type Admitted, reject, type Rejection } from './admission.ts';
import { borrowedChannel, type Channel, linkChannel, ownChannel, type PacketHandler } from './channel.ts';
import { callHook } from './hooks.ts';
import { limitsOf, type ServerLimits } from './limits.ts';
import { Listeners, type Route } from './listeners.ts';
import { PortRange } from './port-range.ts';
import { Precedence } from './precedence.ts';
import { ReadTransfer } from './read-transfer.ts';
import type { Occupant } from './shared-port.ts';
import { TransferTable } from './transfer-table.ts';
import type { RunningTransfer, TransferHost } from './transfer.ts';
import type { ControlPacket, ListenOptions, ReadRequest, TftpServerOptions, Transfer } from './types.ts';
import { WriteTransfer } from './write-transfer.ts';

export class TftpServer {
  readonly #options: TftpServerOptions;
  readonly #limits: ServerLimits;
  readonly #listeners: Listeners;
  readonly #table: TransferTable;
  readonly #ports: PortRange | undefined;
  /** Running transfers by route and request, for recognising a repeat. */
  readonly #requests = new Map<string, RunningTransfer>();
  readonly #precedence = new Precedence<RunningTransfer>();
  readonly #onAbort = (): void => void this.close();
  #closed = false;
  #closing: Promise<void> | undefined;

  constructor(options: TftpServerOptions) {
    this.#options = options;
    this.#limits = limitsOf(options);
    this.#listeners = new Listeners(options.singlePort ?? false, (route, bytes) => this.#receive(route, bytes));
    this.#table = new TransferTable(this.#limits.maxTransfers);
    this.#ports = options.portRange && new PortRange(options.portRange);
    if (options.signal?.aborted) this.#onAbort();
    else options.signal?.addEventListener('abort', this.#onAbort);
  }

  /** Every request that has reached a handler and has not ended. */
  get transfers(): ReadonlySet<Transfer> {
    return this.#table.running;
  }

  /** May be called several times. With no address, the result names the IPv4 wildcard. */
  async listen(options: ListenOptions): Promise<Endpoint> {
    const local = this.#closed ? undefined : await this.#listeners.open(options);
    if (!local || this.#closed) throw new Error('The TFTP server is closed');
    return local;
  }

  /** Resolves when no transfer has run for `ms`, counted from now at the earliest, or when `close` is called. */
  idle(ms: number): Promise<void> {
    return this.#table.idle(ms);
  }

  /** Stops listening, and fails the transfers still running after `graceMs`. A later call can shorten the grace. */
  close({ graceMs = 0 }: { graceMs?: number } = {}): Promise<void> {
    this.#closed = true;
    this.#table.close(graceMs);
    return (this.#closing ??= this.#drain());
  }

  async #drain(): Promise<void> {
    if (!this.#options.singlePort) await this.#listeners.close();
    await this.#table.empty();
    await this.#listeners.close();
    this.#options.signal?.removeEventListener('abort', this.#onAbort);
  }

  #receive(route: Route, bytes: Buffer): void {
    const { listener, peer, client, local } = route;
    if (this.#closed || this.#options.ignores?.(client.address)) return;
    const limits = client.address.includes(':') ? this.#limits.ipv6 : this.#limits.ipv4;
    const verdict = admit(bytes, limits, this.#options, listener.shared?.isStranger(peer) ?? false);
    const packet: ControlPacket = { direction: 'in', client, local, bytes };
    if (verdict.kind === 'reject') return this.#drop(route, packet, verdict);

    // Firmware reuses its port for the next file, so only the very same bytes count as a repeat.
    const key = `${local.address} ${local.port} ${client.address} ${client.port} ${bytes.toString('latin1')}`;
    const running = this.#requests.get(key);
    if (running?.absorbRepeat(performance.now())) return this.#report(packet, running.request);
    const rank = this.#options.rankOf?.(client.address) ?? 0;
    if (this.transfers.size >= this.#limits.maxTransfers)
      this.#precedence.below(rank)?.fail(new TftpError(ErrorCode.NotDefined, 'The server is busy'));
    if (this.transfers.size >= this.#limits.maxTransfers) {
      const message = `The server is busy with ${this.transfers.size} transfers`;
      return this.#drop(route, packet, reject('busy', message, ErrorCode.NotDefined));
    }
    const transfer = this.#createTransfer(route, key, verdict);
    this.#precedence.add(transfer, rank);
    this.#report(packet, transfer.request);
    void transfer.start();
  }

  #report(packet: ControlPacket, request?: ReadRequest): void {
    callHook(() => this.#options.onPacket?.(packet, request));
  }

  #drop({ listener, peer }: Route, packet: ControlPacket, { reason, message, code }: Rejection): void {
    if (!isData(packet.bytes)) this.#report(packet);
    if (code !== undefined) {
      const bytes = encodeError({ code, message });
      send(listener.socket, bytes, peer);
      this.#report({ ...packet, direction: 'out', bytes });
    }
    callHook(() => this.#options.onDrop?.({ reason, message, address: packet.client.address }));
  }

  #createTransfer(route: Route, key: string, admitted: Admitted): RunningTransfer {
    const { listener, peer, client, local } = route;
    const { socket, shared } = listener;
    const options = this.#options;
    const occupant: Occupant = { abandon: () => transfer.abandon() };
    const host: TransferHost = {
      options,
      openChannel: async (onPacket) => {
        if (!shared) return this.#openChannel(route, admitted, onPacket);
        occupant.onPacket = onPacket;
        return borrowedChannel(socket, peer);
      },
      refuse: (packet) => send(socket, packet, peer),
      onStart: () => callHook(() => options.onStart?.(transfer)),
      onProgress: () => callHook(() => options.onProgress?.(transfer)),
      onPacket: (packet) => this.#report(packet, transfer.request),
      onEnd: (outcome, error) => {
        this.#requests.delete(key);
        this.#precedence.delete(transfer);
        this.#table.end(transfer);
        callHook(() => options.onEnd?.(transfer, outcome, error));
      },
      onRelease: (released) => {
        shared?.leave(peer, occupant);
        void this.#table.forget(transfer, released);
      },
    };
    const { packet, mode, size } = admitted;
    const names = { file: readableText(packet.file), rawFile: packet.file };
    const request = { ...names, mode, options: packet.options, client, local: { ...local } };
    const upload = admitted.direction === 'write' && { ...request, size };
    const transfer: RunningTransfer = upload
      ? new WriteTransfer(upload, admitted, host)
      : new ReadTransfer(request, admitted, host);
    shared?.take(peer, occupant);
    this.#requests.set(key, transfer);
    this.#table.add(transfer);
    return transfer;
  }

  /** On the address that got the request, because firmware drops data from any other. */
  async #openChannel(route: Route, admitted: Admitted, onPacket: PacketHandler): Promise<Channel> {
    const { listener, local, client } = route;
    // An upload's blocks are kept until they are written, which a link's reused memory would not allow.
    const openLink = admitted.direction === 'read' ? this.#options.openLink : undefined;
    const openOn = async (port: number): Promise<Channel> =>
      openLink
        ? linkChannel(openLink, { local: { address: local.address, port }, peer: client }, onPacket)
        : ownChannel(await listener.bind(local.address, port), client, onPacket);
    try {
      return await (this.#ports?.open(openOn) ?? openOn(0));
    } catch (error) {
      const freed = this.#table.cutDallyShort();
      if (!freed) throw error;
      await freed;
      return this.#openChannel(route, admitted, onPacket);
    }
  }
}
