import { type Endpoint, familyOf, socketError, splitZone } from './endpoint.ts';
import type { Libc } from './libc.ts';
import type { SocketPlatform } from './socket-platform.ts';

/** The size of `sockaddr_in` and `sockaddr_in6`, and where each holds its address. */
export const SOCKADDR = {
  4: { bytes: 16, addressAt: 4, addressEnd: 8 },
  6: { bytes: 28, addressAt: 8, addressEnd: 24 },
} as const;
export const PORT_AT = 2;
const SCOPE_ID_AT = 24;

export function sockaddrOf(libc: Libc, platform: SocketPlatform, endpoint: Endpoint): Buffer {
  const family = familyOf(endpoint.address);
  const { bytes, addressAt } = SOCKADDR[family];
  const { host, zone } = splitZone(endpoint.address);
  const addressFamily = platform.addressFamily[family];
  const sockaddr = Buffer.alloc(bytes);
  sockaddr.set(platform.addressHeader(addressFamily, bytes));
  sockaddr.writeUInt16BE(endpoint.port, PORT_AT);
  if (libc.parseAddress(addressFamily, host, sockaddr.subarray(addressAt)) !== 1) {
    throw socketError('EINVAL', 'bind', endpoint);
  }
  if (zone === undefined) return sockaddr;
  const index = libc.deviceIndex(zone);
  if (index === 0) throw Object.assign(socketError('ENODEV', 'bind', endpoint), { device: zone });
  sockaddr.set(new Uint8Array(Uint32Array.of(index).buffer), SCOPE_ID_AT);
  return sockaddr;
}
