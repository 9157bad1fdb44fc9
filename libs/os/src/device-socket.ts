import { isIPv4 } from 'node:net';
import { loadLibc, type Libc } from './libc.ts';
import { socketPlatform, type SocketPlatform } from './socket-platform.ts';

const SOCK_STREAM = 1;
const SOCK_DGRAM = 2;
const SOCKADDR_IN_BYTES = 16;

export interface Endpoint {
  address: string;
  port: number;
  device: string;
}

export function canBindToDevice(): boolean {
  return socketPlatform !== undefined && loadLibc() !== undefined;
}

/** An error shaped like those of Node's own sockets. */
function socketError(code: string, syscall: string, at: { address: string; port: number }): Error {
  const { address, port } = at;
  return Object.assign(new Error(`${syscall} ${code} ${address}:${port}`), { code, syscall, address, port });
}

/** `dgram` would take port 65536 for 0, and a name would need a look-up. */
export function checkIPv4Endpoint(at: { address: string; port: number }): void {
  const validPort = Number.isInteger(at.port) && at.port >= 0 && at.port <= 0xffff;
  if (!validPort || !isIPv4(at.address)) throw socketError('EINVAL', 'bind', at);
}

/**
 * A bound IPv4 descriptor that hears and sends on one device only, to be handed to `dgram` or `net`.
 * Node cannot say which interface a broadcast came from, nor choose the one that it leaves by.
 */
export class DeviceSocket {
  readonly fd: number;
  readonly #libc: Libc;
  readonly #platform: SocketPlatform;
  readonly #endpoint: Endpoint;

  static udp(endpoint: Endpoint): DeviceSocket {
    return new DeviceSocket(SOCK_DGRAM, endpoint, (socket, { soSharePort }) => {
      if (soSharePort !== undefined && endpoint.port !== 0) socket.#setOption(soSharePort, 1);
      socket.#bind();
    });
  }

  static tcp(endpoint: Endpoint, backlog: number): DeviceSocket {
    return new DeviceSocket(SOCK_STREAM, endpoint, (socket, { soReuseAddress }) => {
      // Without this, a restart would have to wait until the last run's connections leave TIME_WAIT.
      socket.#setOption(soReuseAddress, 1);
      socket.#bind();
      socket.#check('listen', socket.#libc.listen(socket.fd, backlog));
    });
  }

  private constructor(type: number, endpoint: Endpoint, setUp: (socket: DeviceSocket, on: SocketPlatform) => void) {
    const libc = loadLibc();
    if (!libc || !socketPlatform) throw socketError('ENOTSUP', 'socket', endpoint);
    this.#libc = libc;
    this.#platform = socketPlatform;
    this.#endpoint = endpoint;
    this.fd = this.#check('socket', socketPlatform.openCloseOnExec(libc, type));
    try {
      const code = socketPlatform.bindToDevice(libc, this.fd, endpoint.device);
      if (code) throw Object.assign(socketError(code, 'setsockopt', endpoint), { device: endpoint.device });
      setUp(this, socketPlatform);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  /** libuv sets SO_REUSEADDR on a UDP descriptor that it adopts, which would let another server take our packets. */
  forbidAddressReuse(): void {
    this.#setOption(this.#platform.soReuseAddress, 0);
  }

  /** False where the system or the process's privileges do not allow it. */
  forceReceiveBuffer(bytes: number): boolean {
    const option = this.#platform.soForceReceiveBuffer;
    return option !== undefined && this.#setOption(option, bytes);
  }

  /** Only for a descriptor that Node has not adopted. */
  close(): void {
    this.#libc.close(this.fd);
  }

  #setOption(name: number, value: number): boolean {
    return this.#libc.setsockopt(this.fd, this.#platform.solSocket, name, Int32Array.of(value), 4) === 0;
  }

  #bind(): void {
    const sockaddr = Buffer.alloc(SOCKADDR_IN_BYTES);
    sockaddr.set(this.#platform.addressHeader);
    sockaddr.writeUInt16BE(this.#endpoint.port, 2);
    sockaddr.set(this.#endpoint.address.split('.').map(Number), 4);
    this.#check('bind', this.#libc.bind(this.fd, sockaddr, sockaddr.length));
  }

  #check(syscall: string, result: number): number {
    if (result < 0) throw socketError(this.#libc.lastErrorCode(), syscall, this.#endpoint);
    return result;
  }
}
