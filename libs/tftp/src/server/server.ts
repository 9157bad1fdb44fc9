import type { Socket } from 'node:dgram';
import { ErrorCode, TftpError } from '../protocol/errors.ts';
import { BLOCK_SIZE_RANGE, type Limits, PLAIN_SETTINGS, rangeProblem, WINDOW_SIZE_RANGE } from '../protocol/options.ts';
import { encodeError, isData } from '../protocol/packet.ts';
import { readableText } from '../protocol/text.ts';
import {
  bindSocket,
  closeSocket,
  type Endpoint,
  enlargeReceiveBuffer,
  send,
  type SocketFactory,
  treatErrorsAsLoss,
} from '../sockets.ts';
import { admit, type AdmittedRead, reject, type Rejection } from './admission.ts';
import { openChannel } from './channel.ts';
import { callHook } from './hooks.ts';
import { ReadTransfer } from './read-transfer.ts';
import { SharedPort } from './shared-port.ts';
import { Ticker } from './ticker.ts';
import type { ControlPacket, ListenOptions, ReadRequest, ReadSource, TftpServerOptions, Transfer } from './types.ts';

interface Listener {
  socket: Socket;
  local: Endpoint;
  bind: SocketFactory;
  limits: Limits;
  /** Running transfers by client and request, for recognising a repeat. */
  requests: Map<string, ReadTransfer>;
  shared: SharedPort | undefined;
}

/** Some Macs fail to boot when blocks are fragmented; 1460 fits an Ethernet frame with room for a VLAN tag. */
const DEFAULT_MAX_BLOCK_SIZE = 1460;
const IPV6_EXTRA_HEADER_BYTES = 20;
const DEFAULT_MAX_WINDOW_SIZE = 64;
const DEFAULT_MAX_TRANSFERS = 4096;

/** A block shrinks by what the header grows, so that it fits the same frame: IPv6 routers do not fragment. */
function limitsOverIpv6({ maxBlockSize, maxWindowSize }: Limits): Limits {
  const alwaysFits = Math.min(maxBlockSize, PLAIN_SETTINGS.blockSize);
  return { maxBlockSize: Math.max(maxBlockSize - IPV6_EXTRA_HEADER_BYTES, alwaysFits), maxWindowSize };
}

export class TftpServer {
  readonly #options: TftpServerOptions;
  readonly #limits: Limits & { maxTransfers: number };
  readonly #listeners: Listener[] = [];
  readonly #transfers = new Set<ReadTransfer>();
  readonly #releasing = new Set<Promise<void>>();
  readonly #ticker = new Ticker((now) => this.#tick(now));
  #closed = false;
  /** When the transfers that outlive `close` are cut off. */
  #graceEndsAt = Infinity;
  #closing: Promise<void> | undefined;
  #onIdle: (() => void) | undefined;

  constructor(options: TftpServerOptions) {
    const {
      maxBlockSize = DEFAULT_MAX_BLOCK_SIZE,
      maxWindowSize = DEFAULT_MAX_WINDOW_SIZE,
      maxTransfers = DEFAULT_MAX_TRANSFERS,
    } = options;
    const problem =
      rangeProblem('maxBlockSize', maxBlockSize, BLOCK_SIZE_RANGE) ??
      rangeProblem('maxWindowSize', maxWindowSize, WINDOW_SIZE_RANGE) ??
      rangeProblem('maxTransfers', maxTransfers, [1, 65535]);
    if (problem) throw new RangeError(problem);
    this.#options = options;
    this.#limits = { maxBlockSize, maxWindowSize, maxTransfers };
  }

  /** Every request that has reached `open` and has not ended. */
  get transfers(): ReadonlySet<Transfer> {
    return this.#transfers;
  }

  /** Call it once for each numeric address. On a wildcard address the kernel picks where replies come from. */
  async listen(options: ListenOptions): Promise<Endpoint> {
    if ('fd' in options) throw new Error('Listening on a descriptor is not supported');
    const { address = '0.0.0.0', port, bind = bindSocket } = options;
    const socket = await bind(address, port);
    treatErrorsAsLoss(socket);
    if (this.#closed) {
      await closeSocket(socket);
      throw new Error('The TFTP server is closed');
    }
    enlargeReceiveBuffer(socket);
    const local: Endpoint = { address, port: socket.address().port };
    const limits = address.includes(':') ? limitsOverIpv6(this.#limits) : this.#limits;
    const shared = this.#options.singlePort ? new SharedPort(socket) : undefined;
    const listener: Listener = { socket, bind, limits, local, requests: new Map(), shared };
    socket.on('message', (bytes, from) => this.#receive(listener, bytes, { address: from.address, port: from.port }));
    this.#listeners.push(listener);
    return { ...listener.local };
  }

  /** Stops listening, and fails the transfers still running after `graceMs`. A later call can shorten the grace. */
  close({ graceMs = 0 }: { graceMs?: number } = {}): Promise<void> {
    this.#closed = true;
    this.#graceEndsAt = Math.min(this.#graceEndsAt, performance.now() + graceMs);
    if (graceMs <= 0) this.#failAll();
    return (this.#closing ??= this.#drain());
  }

  async #drain(): Promise<void> {
    const closeListeners = (): Promise<unknown> =>
      Promise.all(this.#listeners.map(({ socket }) => closeSocket(socket)));
    if (!this.#options.singlePort) await closeListeners();
    if (this.#transfers.size > 0) await new Promise<void>((resolve) => (this.#onIdle = resolve));
    await Promise.all(this.#releasing);
    if (this.#options.singlePort) await closeListeners();
  }

  #tick(now: number): void {
    if (now >= this.#graceEndsAt) this.#failAll();
    for (const transfer of this.#transfers) transfer.tick(now);
  }

  #failAll(): void {
    for (const transfer of this.#transfers)
      transfer.fail(new TftpError(ErrorCode.NotDefined, 'The server is stopping'));
  }

  #receive(listener: Listener, bytes: Buffer, client: Endpoint): void {
    if (listener.shared?.deliver(bytes, client)) return;
    if (this.#closed || this.#options.ignores?.(client.address)) return;
    const verdict = admit(bytes, listener.limits);
    const packet: ControlPacket = { direction: 'in', client, local: listener.local, bytes };
    if (verdict.kind === 'reject') return this.#drop(listener, packet, verdict);

    // Firmware reuses its port for the next file, so only the very same bytes count as a repeat.
    const key = `${client.address} ${client.port} ${bytes.toString('latin1')}`;
    const running = listener.requests.get(key);
    if (running?.absorbRepeat(performance.now())) return this.#report(packet, running.request);
    if (this.#transfers.size >= this.#limits.maxTransfers) {
      const message = `The server is busy with ${this.#transfers.size} transfers`;
      return this.#drop(listener, packet, reject('busy', message, ErrorCode.NotDefined));
    }
    this.#startRead(listener, packet, key, verdict);
  }

  #report(packet: ControlPacket, request?: ReadRequest): void {
    callHook(() => this.#options.onPacket?.(packet, request));
  }

  #drop({ socket }: Listener, packet: ControlPacket, { reason, message, code }: Rejection): void {
    const { client } = packet;
    if (!isData(packet.bytes)) this.#report(packet);
    if (code !== undefined) {
      const bytes = encodeError({ code, message });
      send(socket, bytes, client);
      this.#report({ ...packet, direction: 'out', bytes });
    }
    callHook(() => this.#options.onDrop?.({ reason, message, address: client.address }));
  }

  #startRead(listener: Listener, first: ControlPacket, key: string, read: AdmittedRead): void {
    const { socket, local, bind, requests, shared } = listener;
    const { client } = first;
    const request: ReadRequest = {
      file: readableText(read.file),
      rawFile: read.file,
      mode: read.netascii ? 'netascii' : 'octet',
      options: read.requested,
      signal: new AbortController().signal,
      client,
      local: { ...local },
    };
    const transfer: ReadTransfer = new ReadTransfer(request, read, {
      open: () => this.#options.read?.(request) as Promise<ReadSource>,
      openChannel: async (onPacket) =>
        shared?.openChannel(client, onPacket) ?? openChannel(bind, local.address, client, onPacket),
      refuse: (packet) => send(socket, packet, client),
      onStart: () => callHook(() => this.#options.onStart?.(transfer)),
      onPacket: (packet) => this.#report(packet, request),
      onEnd: (outcome, error, released) => {
        requests.delete(key);
        shared?.leave(client);
        this.#forget(transfer, released);
        callHook(() => this.#options.onEnd?.(transfer, outcome, error));
      },
    });
    shared?.take(client, () => transfer.abandon());
    requests.set(key, transfer);
    this.#transfers.add(transfer);
    this.#ticker.start();
    this.#report(first, request);
    void transfer.start();
  }

  #forget(transfer: ReadTransfer, released: Promise<void>): void {
    this.#transfers.delete(transfer);
    this.#releasing.add(released);
    void released.then(() => this.#releasing.delete(released));
    if (this.#transfers.size > 0) return;
    this.#ticker.stop();
    this.#onIdle?.();
  }
}
