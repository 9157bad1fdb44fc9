import { endianness } from 'node:os';
import type { Libc } from './libc.ts';

const AF_INET = 2;

/** What differs between systems in making a socket that is tied to one device. Calls return -1 on failure. */
export interface SocketPlatform {
  openCloseOnExec(libc: Libc, type: number): number;
  /** Returns the error's code on failure. */
  bindToDevice(libc: Libc, fd: number, device: string): string | undefined;
  /** The first two bytes of a `sockaddr_in`. */
  addressHeader: readonly [number, number];
  solSocket: number;
  soReuseAddress: number;
  /** Passes the system's limit on receive buffers, given CAP_NET_ADMIN. */
  soForceReceiveBuffer?: number;
  /** Set where two devices cannot otherwise hold one UDP port. */
  soSharePort?: number;
}

const LINUX = { SOCK_CLOEXEC: 0x80000, SOL_SOCKET: 1, SO_BINDTODEVICE: 25, IFNAMSIZ: 16 };

const linux: SocketPlatform = {
  openCloseOnExec: (libc, type) => libc.socket(AF_INET, type | LINUX.SOCK_CLOEXEC, 0),
  bindToDevice(libc, fd, device) {
    const name = Buffer.from(device);
    // The kernel reads an empty name as "every device", and cuts a long one short, to what may be another's name.
    if (name.length === 0 || name.length >= LINUX.IFNAMSIZ) return 'ENODEV';
    const result = libc.setsockopt(fd, LINUX.SOL_SOCKET, LINUX.SO_BINDTODEVICE, name, name.length);
    return result < 0 ? libc.lastErrorCode() : undefined;
  },
  addressHeader: endianness() === 'LE' ? [AF_INET, 0] : [0, AF_INET],
  solSocket: LINUX.SOL_SOCKET,
  soReuseAddress: 2,
  soForceReceiveBuffer: 33,
};

const MACOS = { FIOCLEX: 0x20006601, IPPROTO_IP: 0, IP_BOUND_IF: 25 };

/** Untested: none of this has run on a Mac. */
const macos: SocketPlatform = {
  openCloseOnExec(libc, type) {
    const fd = libc.socket(AF_INET, type, 0);
    if (fd >= 0) libc.ioctl(fd, MACOS.FIOCLEX);
    return fd;
  },
  bindToDevice(libc, fd, device) {
    const index = libc.deviceIndex(device);
    if (index === 0) return 'ENODEV';
    const result = libc.setsockopt(fd, MACOS.IPPROTO_IP, MACOS.IP_BOUND_IF, Int32Array.of(index), 4);
    return result < 0 ? libc.lastErrorCode() : undefined;
  },
  addressHeader: [16, AF_INET],
  solSocket: 0xffff,
  soReuseAddress: 0x4,
  soSharePort: 0x200,
};

const platforms: Partial<Record<NodeJS.Platform, SocketPlatform>> = { linux, darwin: macos };

export const socketPlatform: SocketPlatform | undefined = platforms[process.platform];
