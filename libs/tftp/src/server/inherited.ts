import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { readFileSync, readlinkSync } from 'node:fs';
import { closeSocket, immediateLookup } from '../sockets.ts';
import type { ListenDescriptor } from './types.ts';

const LAST_STANDARD_DESCRIPTOR = 2;

export interface Inherited {
  socket: Socket;
  close(): Promise<void>;
}

export async function inherit({ fd, family = detectFamily(fd) }: ListenDescriptor): Promise<Inherited> {
  const socket = createSocket({ type: family === 6 ? 'udp6' : 'udp4', lookup: immediateLookup });
  try {
    const listening = once(socket, 'listening');
    // Node takes descriptor 0 for "none". inetd puts the same socket on 1.
    socket.bind({ fd: fd === 0 ? 1 : fd, exclusive: true });
    await listening;
  } catch (cause) {
    await closeSocket(socket);
    throw new Error(`Descriptor ${fd} is not a UDP socket; expected one from systemd or inetd`, { cause });
  }
  // libuv aborts the process if it is asked to close a standard descriptor. Node would ask as the event loop ends,
  // but not in `process.exit`.
  if (fd <= LAST_STANDARD_DESCRIPTOR) process.once('beforeExit', () => process.exit());
  const close = async (): Promise<void> =>
    fd > LAST_STANDARD_DESCRIPTOR ? closeSocket(socket) : void socket.removeAllListeners('message').unref();
  const actual = socket.address().family;
  if (actual === `IPv${family}`) return { socket, close };
  await close();
  throw new Error(`Descriptor ${fd} is an ${actual} socket, but was taken for IPv${family}; state its family`);
}

/** Node must be told a socket's family before it adopts it, and has no call that asks a bare descriptor. */
function detectFamily(fd: number): 4 | 6 {
  try {
    const inode = /^socket:\[(\d+)\]$/.exec(readlinkSync(`/proc/self/fd/${fd}`))?.[1];
    const rows = readFileSync('/proc/self/net/udp6', 'latin1').split('\n');
    return inode && rows.some((row) => row.trim().split(/\s+/)[9] === inode) ? 6 : 4;
  } catch {
    return 4;
  }
}
