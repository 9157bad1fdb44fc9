import { endianness } from 'node:os';
import type { Family } from './endpoint.ts';
import type { Libc } from './libc.ts';

/** What differs between systems in making a socket that is tied to one device. Calls return -1 on failure. */
export interface SocketPlatform {
  openCloseOnExec(libc: Libc, family: Family, type: number): number;
  /** Returns the error's code on failure. */
  bindToDevice(libc: Libc, fd: number, family: Family, device: string): string | undefined;
  /** AF_INET and AF_INET6. */
  addressFamily: Record<Family, number>;
  /** The first two bytes of a `sockaddr`. */
  addressHeader(addressFamily: number, bytes: number): [number, number];
  ipv6Only: number;
  /** Allows binding an address that no interface can use yet. */
  ipFreeBind?: number;
  solSocket: number;
  soReuseAddress: number;
  /** Passes the system's limit on receive buffers, given CAP_NET_ADMIN. */
  soForceReceiveBuffer?: number;
  /** Set where two devices cannot otherwise hold one UDP port. */
  soSharePort?: number;
}

const LINUX = { SOCK_CLOEXEC: 0x80000, SOL_SOCKET: 1, SO_BINDTODEVICE: 25, IFNAMSIZ: 16 };

const linux: SocketPlatform = {
  openCloseOnExec: (libc, family, type) => libc.socket(linux.addressFamily[family], type | LINUX.SOCK_CLOEXEC, 0),
  bindToDevice(libc, fd, _family, device) {
    const name = Buffer.from(device);
    // The kernel reads an empty name as "every device", and cuts a long one short, to what may be another's name.
    if (name.length === 0 || name.length >= LINUX.IFNAMSIZ) return 'ENODEV';
    const result = libc.setsockopt(fd, LINUX.SOL_SOCKET, LINUX.SO_BINDTODEVICE, name, name.length);
    return result < 0 ? libc.lastErrorCode() : undefined;
  },
  addressFamily: { 4: 2, 6: 10 },
  addressHeader: (addressFamily) => (endianness() === 'LE' ? [addressFamily, 0] : [0, addressFamily]),
  ipv6Only: 26,
  ipFreeBind: 15,
  solSocket: LINUX.SOL_SOCKET,
  soReuseAddress: 2,
  soForceReceiveBuffer: 33,
};

const MACOS = { FIOCLEX: 0x20006601, IPPROTO_IP: 0, IP_BOUND_IF: 25, IPPROTO_IPV6: 41, IPV6_BOUND_IF: 125 };

/** Untested: none of this has run on a Mac. */
const macos: SocketPlatform = {
  openCloseOnExec(libc, family, type) {
    const fd = libc.socket(macos.addressFamily[family], type, 0);
    if (fd >= 0) libc.ioctl(fd, MACOS.FIOCLEX);
    return fd;
  },
  bindToDevice(libc, fd, family, device) {
    const index = libc.deviceIndex(device);
    if (index === 0) return 'ENODEV';
    const [level, name] =
      family === 6 ? [MACOS.IPPROTO_IPV6, MACOS.IPV6_BOUND_IF] : [MACOS.IPPROTO_IP, MACOS.IP_BOUND_IF];
    const result = libc.setsockopt(fd, level, name, Int32Array.of(index), 4);
    return result < 0 ? libc.lastErrorCode() : undefined;
  },
  addressFamily: { 4: 2, 6: 30 },
  addressHeader: (addressFamily, bytes) => [bytes, addressFamily],
  ipv6Only: 27,
  solSocket: 0xffff,
  soReuseAddress: 0x4,
  soSharePort: 0x200,
};

const platforms: Partial<Record<NodeJS.Platform, SocketPlatform>> = { linux, darwin: macos };

export const socketPlatform: SocketPlatform | undefined = platforms[process.platform];
