import { isIPv4, isIPv6 } from 'node:net';

export interface Endpoint {
  address: string;
  port: number;
  device?: string | undefined;
}

export type Family = 4 | 6;

export function familyOf(address: string): Family {
  return address.includes(':') ? 6 : 4;
}

/** `fe80::1%br0` is the address `fe80::1` in the zone `br0`. */
export function splitZone(address: string): { host: string; zone: string | undefined } {
  const at = address.indexOf('%');
  return at < 0 ? { host: address, zone: undefined } : { host: address.slice(0, at), zone: address.slice(at + 1) };
}

/** An error shaped like those of Node's own sockets. */
export function socketError(code: string, syscall: string, { address, port }: Endpoint): Error {
  return Object.assign(new Error(`${syscall} ${code} ${address}:${port}`), { code, syscall, address, port });
}

/** `dgram` would take port 65536 for 0, and a name would need a look-up. */
export function checkEndpoint(at: Endpoint): void {
  const validPort = Number.isInteger(at.port) && at.port >= 0 && at.port <= 0xffff;
  // Node's own check of a zone refuses device names that the kernel allows, such as `br_lan`.
  const validAddress = isIPv4(at.address) || isIPv6(splitZone(at.address).host);
  if (!validPort || !validAddress) throw socketError('EINVAL', 'bind', at);
}
