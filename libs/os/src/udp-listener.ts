import { DeviceSocket } from './device-socket.ts';
import { checkEndpoint, familyOf, socketError } from './endpoint.ts';
import { type Libc, loadLibc } from './libc.ts';
import { type LinuxCalls, loadLinuxCalls, MSG_DONTWAIT } from './linux-calls.ts';
import { PORT_AT, SOCKADDR, sockaddrOf } from './sockaddr.ts';
import { type SocketPlatform, socketPlatform } from './socket-platform.ts';
import { bindUdp, type UdpOptions } from './udp.ts';

interface Peer {
  address: string;
  port: number;
}

export interface UdpHandlers {
  /** The bytes are the handler's to keep. */
  onPacket(bytes: Buffer, from: Peer): void;
  /** `to` is given when a packet could not be sent. */
  onError(error: Error, to?: Peer): void;
}

export interface UdpListener {
  /** `bytes` must not change afterwards. Throws once the listener is closed. */
  send(bytes: Buffer, to: Peer): void;
  close(): Promise<void>;
}

type ListenerOptions = Omit<UdpOptions, 'shared'>;

/** A server's socket, for packets from anyone. It is native for IPv4 where `hasFastPaths()`, and `dgram` elsewhere. */
export async function listenUdp(options: ListenerOptions, handlers: UdpHandlers, fast = true): Promise<UdpListener> {
  const linux = fast && familyOf(options.address) === 4 ? loadLinuxCalls() : undefined;
  const libc = linux && loadLibc();
  if (linux && libc && socketPlatform) return new NativeListener(libc, linux, socketPlatform, options, handlers);

  const socket = await bindUdp(options);
  socket.on('message', handlers.onPacket);
  socket.on('error', (error) => handlers.onError(error));
  return {
    send: (bytes, to) => socket.send(bytes, to.port, to.address, (error) => error && handlers.onError(error, to)),
    close: () => new Promise((resolve) => socket.close(resolve)),
  };
}

/** As many as Node reads before it lets timers and other sockets have their turn. */
const PACKETS_PER_TURN = 32;
/** Packets to hosts that have yet to answer ARP fill the system's buffer, and those behind them wait here. */
const MAX_UNSENT = 16_384;
const RESEND_MS = 2;
const MAX_REMEMBERED_PEERS = 4096;

const inbox = Buffer.allocUnsafeSlow(65_536);
const sender = Buffer.alloc(SOCKADDR[4].bytes);
const senderLength = new Int32Array(1);

/** `dgram` allocates 64 kB for each packet that it reads, and a request and a tick for each that it sends. */
class NativeListener implements UdpListener {
  readonly #libc: Libc;
  readonly #linux: LinuxCalls;
  readonly #platform: SocketPlatform;
  readonly #handlers: UdpHandlers;
  readonly #watch: { close(): void };
  readonly #sockaddrs = new Map<string, Buffer>();
  readonly #unsent: [Buffer, Peer][] = [];
  #resending: NodeJS.Timeout | undefined;
  /** -1 once closed, since the number soon belongs to another file. */
  #fd: number;

  constructor(libc: Libc, linux: LinuxCalls, on: SocketPlatform, options: ListenerOptions, handlers: UdpHandlers) {
    const { address, port, device, broadcast, receiveBuffer } = options;
    checkEndpoint(options);
    this.#libc = libc;
    this.#linux = linux;
    this.#platform = on;
    this.#handlers = handlers;
    const socket = DeviceSocket.udp({ address, port, device });
    this.#fd = socket.fd;
    if (broadcast) socket.setLinuxOption('broadcast', 1);
    if (receiveBuffer && !socket.forceReceiveBuffer(receiveBuffer))
      socket.setLinuxOption('receiveBuffer', receiveBuffer);
    this.#watch = linux.watch(this.#fd, 'readable', () => this.#read());
  }

  send(bytes: Buffer, to: Peer): void {
    if (this.#fd < 0) throw socketError('EBADF', 'send', to);
    // A bad address throws here, to the caller, and not later in a timer.
    this.#sockaddrOf(to);
    if (this.#unsent.length === 0 && this.#offer(bytes, to)) return;
    if (this.#unsent.length >= MAX_UNSENT) return this.#handlers.onError(socketError('ENOBUFS', 'send', to), to);
    this.#unsent.push([bytes, to]);
    this.#resending ??= setInterval(() => this.#resend(), RESEND_MS);
  }

  async close(): Promise<void> {
    if (this.#fd < 0) return;
    clearInterval(this.#resending);
    this.#watch.close();
    this.#libc.close(this.#fd);
    this.#fd = -1;
  }

  /** False when the system has no room for it yet. */
  #offer(bytes: Buffer, to: Peer): boolean {
    const sockaddr = this.#sockaddrOf(to);
    if (this.#libc.sendto(this.#fd, bytes, bytes.length, MSG_DONTWAIT, sockaddr, sockaddr.length) >= 0) return true;
    const code = this.#libc.lastErrorCode();
    if (code === 'EAGAIN') return false;
    this.#handlers.onError(socketError(code, 'send', to), to);
    return true;
  }

  #resend(): void {
    for (let next; this.#fd >= 0 && (next = this.#unsent[0]); this.#unsent.shift()) if (!this.#offer(...next)) return;
    clearInterval(this.#resending);
    this.#resending = undefined;
  }

  #sockaddrOf(to: Peer): Buffer {
    let sockaddr = this.#sockaddrs.get(to.address);
    if (!sockaddr) {
      if (this.#sockaddrs.size >= MAX_REMEMBERED_PEERS) this.#sockaddrs.clear();
      this.#sockaddrs.set(to.address, (sockaddr = sockaddrOf(this.#libc, this.#platform, to)));
    }
    sockaddr.writeUInt16BE(to.port, PORT_AT);
    return sockaddr;
  }

  #read(): void {
    const at = SOCKADDR[4].addressAt;
    for (let count = 0; count < PACKETS_PER_TURN && this.#fd >= 0; count++) {
      senderLength[0] = sender.length;
      const length = this.#linux.recvfrom(this.#fd, inbox, inbox.length, MSG_DONTWAIT, sender, senderLength);
      if (length < 0) return;
      const bytes = Buffer.allocUnsafe(length);
      inbox.copy(bytes, 0, 0, length);
      const address = `${sender[at]}.${sender[at + 1]}.${sender[at + 2]}.${sender[at + 3]}`;
      this.#handlers.onPacket(bytes, { address, port: sender.readUInt16BE(PORT_AT) });
    }
  }
}
