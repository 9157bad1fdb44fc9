import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { networkInterfaces } from 'node:os';
import { BROADCAST_ADDRESS, cidrContains } from '@bootline/dhcp';
import { BsdpError } from './error.ts';
import type { Settings } from './options.ts';

/** The range that rresvport(3) uses, clear of the well-known services. */
const RESERVED_PORTS = { highest: 1023, lowest: 600 } as const;

/** A socket on the address that goes in ciaddr, and on a port that the server will agree to answer. */
export async function openReplySocket(settings: Settings): Promise<Socket> {
  const { server, dhcpPort, replyPort, bind = bindSocket } = settings;
  const address = settings.address ?? (await sourceAddressFor(server, dhcpPort));
  // BSDP allows only reply ports below 1024. Bootline waives that for its own host, so a local client needs no root.
  const port = replyPort ?? (isOwnAddress(server) ? 0 : undefined);
  try {
    const socket = await (port === undefined ? bindReservedPort((free) => bind(address, free)) : bind(address, port));
    if (server === BROADCAST_ADDRESS) socket.setBroadcast(true);
    return socket;
  } catch (error) {
    if (error instanceof BsdpError) throw error;
    throw new BsdpError(
      `Cannot listen for replies on ${address}${port ? `:${port}` : ''}: ${(error as Error).message}`,
      port
        ? 'Check that this host has that address, and that the port is free and this user may open it.'
        : 'Check that the interface is up and has that address.',
    );
  }
}

async function bindSocket(address: string, port: number): Promise<Socket> {
  const socket = createSocket('udp4');
  try {
    await once(socket.bind({ address, port, exclusive: true }), 'listening');
    return socket;
  } catch (error) {
    socket.close();
    throw error;
  }
}

export async function bindReservedPort<Bound>(bind: (port: number) => Promise<Bound>): Promise<Bound> {
  for (let port: number = RESERVED_PORTS.highest; port >= RESERVED_PORTS.lowest; port--) {
    try {
      return await bind(port);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code === 'EADDRINUSE') continue;
      if (code !== 'EACCES' && code !== 'EPERM') throw error;
      throw new BsdpError(
        'A server on another host only replies to a port below 1024, and this user may not open one',
        "Run it with sudo, or on the server's own host.",
      );
    }
  }
  throw new BsdpError(
    `Every UDP port from ${RESERVED_PORTS.lowest} to ${RESERVED_PORTS.highest} is in use`,
    "Free one, or run it on the server's own host.",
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
    throw new BsdpError(
      `This host cannot send to ${server}: ${(error as Error).message}`,
      "Check the server's address and this host's routes.",
    );
  } finally {
    socket.close();
  }
}
