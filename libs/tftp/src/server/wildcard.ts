// Node cannot say which address a datagram was sent to, and firmware drops an answer from any other. So each of the
// host's addresses gets a socket of its own beside the wildcard, which is left with broadcasts and new addresses.

import type { Socket } from 'node:dgram';
import { networkInterfaces } from 'node:os';
import { bindSocket, bindWith, closeSocket } from '../sockets.ts';

const RESCAN_MS = 1000;
const MAX_ADDRESSES = 1024;

export const isWildcard = (address: string): boolean => address === '0.0.0.0' || /^[0:]*::[0:]*$/.test(address);

/** Returns the port. `adopt` gets each socket as soon as it is bound, now or when an address appears. */
export async function bindEveryAddress(
  wildcard: string,
  askedPort: number,
  adopt: (socket: Socket, address: string) => void,
): Promise<number> {
  // Sockets that share a port would also share it with a server that is already running. This one does not.
  const probe = await bindSocket(wildcard, askedPort);
  const { port, family } = probe.address();
  await closeSocket(probe);

  const bound = new Set<string>();
  let scannedAt = -Infinity;
  const bindOne = async (address: string): Promise<void> => {
    if (bound.has(address) || bound.size >= MAX_ADDRESSES) return;
    bound.add(address);
    try {
      adopt(await bindWith({ reuseAddr: true }, address, port), address);
    } catch {
      // The address is not ready, or the right to the port has been given up. The wildcard still answers for it.
      bound.delete(address);
    }
  };
  const scan = (): Promise<unknown> => Promise.all(hostAddresses(family).map(bindOne));

  const socket = await bindWith({ reuseAddr: true }, wildcard, port);
  socket.on('message', () => {
    if (performance.now() - scannedAt < RESCAN_MS) return;
    scannedAt = performance.now();
    void scan();
  });
  adopt(socket, wildcard);
  await scan();
  return port;
}

function hostAddresses(family: string): string[] {
  try {
    return Object.entries(networkInterfaces()).flatMap(([name, entries = []]) =>
      entries
        .filter((entry) => entry.family === family)
        .map(({ address, scopeid }) => (scopeid ? `${address}%${name}` : address)),
    );
  } catch {
    // A sandbox may forbid the question.
    return [];
  }
}
