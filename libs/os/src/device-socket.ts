import { familyOf, socketError, type Endpoint, type Family } from './endpoint.ts';
import { loadLibc, type Libc } from './libc.ts';
import { sockaddrOf } from './sockaddr.ts';
import { socketPlatform, type SocketPlatform } from './socket-platform.ts';

const SOCK_STREAM = 1;
const SOCK_DGRAM = 2;
const IPPROTO_IP = 0;
const IPPROTO_IPV6 = 41;
const LINUX_OPTIONS = { broadcast: 6, receiveBuffer: 8 };

export function canBindToDevice(): boolean {
  return socketPlatform !== undefined && loadLibc() !== undefined;
}

/** The kernel's number for an interface, up or down. Undefined if there is none of that name, or no way to ask. */
export function deviceIndex(name: string): number | undefined {
  return loadLibc()?.deviceIndex(name) || undefined;
}

/** Node can neither tie a socket to a device, nor bind an IPv6 address that is still tentative. */
export function needsDeviceSocket({ address, device }: Endpoint): boolean {
  const mayBeTentative = familyOf(address) === 6 && socketPlatform?.ipFreeBind !== undefined;
  return (device !== undefined || mayBeTentative) && canBindToDevice();
}

/**
 * A bound descriptor that hears and sends on the named device only, to be handed to `dgram` or `net`.
 * Node cannot say which interface a broadcast came from, nor choose the one that it leaves by.
 */
export class DeviceSocket {
  readonly fd: number;
  readonly #libc: Libc;
  readonly #platform: SocketPlatform;
  readonly #endpoint: Endpoint;
  readonly #family: Family;

  static udp(endpoint: Endpoint, shared = false): DeviceSocket {
    return new DeviceSocket(SOCK_DGRAM, endpoint, (socket, { soSharePort, soReuseAddress }) => {
      if (shared) socket.#setOption(soReuseAddress, 1);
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
    this.#family = familyOf(endpoint.address);
    this.fd = this.#check('socket', socketPlatform.openCloseOnExec(libc, this.#family, type));
    try {
      const { device } = endpoint;
      const code = device === undefined ? undefined : socketPlatform.bindToDevice(libc, this.fd, this.#family, device);
      if (code) throw Object.assign(socketError(code, 'setsockopt', endpoint), { device });
      if (this.#family === 6) this.#prepareIpv6();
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

  /** What Node would set on a descriptor that it had adopted. Only where `hasFastPaths()`. */
  setLinuxOption(name: keyof typeof LINUX_OPTIONS, value: number): void {
    this.#setOption(LINUX_OPTIONS[name], value);
  }

  /** Only for a descriptor that Node has not adopted. */
  close(): void {
    this.#libc.close(this.fd);
  }

  #setOption(name: number, value: number, level: number = this.#platform.solSocket): boolean {
    return this.#libc.setsockopt(this.fd, level, name, Int32Array.of(value), 4) === 0;
  }

  #prepareIpv6(): void {
    const { ipv6Only, ipFreeBind } = this.#platform;
    // Otherwise `::` would also claim the IPv4 port, which has a socket of its own.
    this.#setOption(ipv6Only, 1, IPPROTO_IPV6);
    // An address is tentative until duplicate detection ends, which it never does on a link with no carrier.
    if (ipFreeBind !== undefined) this.#setOption(ipFreeBind, 1, IPPROTO_IP);
  }

  #bind(): void {
    const sockaddr = sockaddrOf(this.#libc, this.#platform, this.#endpoint);
    this.#check('bind', this.#libc.bind(this.fd, sockaddr, sockaddr.length));
  }

  #check(syscall: string, result: number): number {
    if (result < 0) throw socketError(this.#libc.lastErrorCode(), syscall, this.#endpoint);
    return result;
  }
}
