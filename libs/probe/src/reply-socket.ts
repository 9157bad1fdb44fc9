import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { networkInterfaces } from 'node:os';
import { BROADCAST_ADDRESS, cidrContains } from '@bootline/dhcp';
import { bindUdp } from '@bootline/os';
import { ProbeFailure, messageOf } from './steps.ts';
import type { ProbeSettings } from './types.ts';

/** The range that rresvport(3) uses, clear of the well-known services. */
const RESERVED_PORTS = { highest: 1023, lowest: 600 } as const;

export const codeOf = (error: unknown): unknown => (error as NodeJS.ErrnoException).code;

/** A socket on the address that goes in ciaddr, and on a port that the server will agree to answer. */
export async function openReplySocket({ server, dhcpPort, device }: ProbeSettings): Promise<Socket> {
  const address = device?.address ?? (await sourceAddressFor(server, dhcpPort));
  const bind = (port: number): Promise<Socket> =>
    bindUdp({ address, port, device: device?.name, broadcast: server === BROADCAST_ADDRESS });
  try {
    // BSDP allows only reply ports below 1024. Bootline waives that for its own host, so a local probe needs no root.
    return await (isOwnAddress(server) ? bind(0) : bindReservedPort(bind));
  } catch (error) {
    if (error instanceof ProbeFailure) throw error;
    throw new ProbeFailure(
      `Cannot listen for replies on ${address}${device ? ` (${device.name})` : ''}: ${messageOf(error)}`,
      'Check that the interface is up and has that address.',
    );
  }
}

export async function bindReservedPort<Bound>(bind: (port: number) => Promise<Bound>): Promise<Bound> {
  for (let port: number = RESERVED_PORTS.highest; port >= RESERVED_PORTS.lowest; port--) {
    try {
      return await bind(port);
    } catch (error) {
      if (codeOf(error) === 'EADDRINUSE') continue;
      if (codeOf(error) !== 'EACCES' && codeOf(error) !== 'EPERM') throw error;
      throw new ProbeFailure(
        'A server on another host only replies to a port below 1024, and this user may not open one',
        "Run the probe with sudo, or on the server's own host.",
      );
    }
  }
  throw new ProbeFailure(
    `Every UDP port from ${RESERVED_PORTS.lowest} to ${RESERVED_PORTS.highest} is in use`,
    "Free one, or run the probe on the server's own host.",
  );
}

export function isOwnAddress(address: string): boolean {
  if (cidrContains('127.0.0.0/8', address)) return true;
  return Object.values(networkInterfaces()).some((entries) => entries?.some((entry) => entry.address === address));
}

/** Connecting a UDP socket makes the kernel choose a route, and sends nothing. */
export async function sourceAddressFor(server: string, port: number): Promise<string> {
  const socket = createSocket('udp4');
  try {
    socket.connect(port, server);
    await once(socket, 'connect');
    return socket.address().address;
  } catch (error) {
    throw new ProbeFailure(
      `This host cannot send to ${server}: ${messageOf(error)}`,
      "Check the server's address and this host's routes.",
    );
  } finally {
    socket.close();
  }
}
