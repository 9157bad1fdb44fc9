import type { Socket } from 'node:net';
import { loadLibc } from './libc.ts';
import { type LinuxCalls, loadLinuxCalls } from './linux-calls.ts';

export interface FilePart {
  fd: number;
  position: number;
  length: number;
}

const F_DUPFD_CLOEXEC = 1030;
/** No call keeps a thread from the other clients for longer than this takes to read. */
const MAX_CALL_BYTES = 4 * 1024 * 1024;
/** The rest of Node's four pool threads stay free to open files. */
const MAX_CALLS = 2;

let calls = 0;
const waitingCalls: (() => void)[] = [];

/**
 * Has the kernel copy part of a file to a socket, through no memory of ours. Whatever was written to the socket before
 * must have been flushed. Returns the bytes sent, which are fewer than asked if this system or file cannot do it or
 * anything fails: the caller sends the rest in the usual way, and so meets the fault where it already handles it.
 */
export async function sendFile(socket: Socket, part: FilePart, onProgress: (sent: number) => void): Promise<number> {
  const [libc, linux] = [loadLibc(), loadLinuxCalls()];
  const own = (socket as { _handle?: { fd?: number } | null })._handle?.fd;
  if (!libc || !linux || own === undefined || own < 0) return 0;
  // Node may close its descriptor while a call is running, and the number could then be another client's.
  const fd = linux.fcntl(own, F_DUPFD_CLOEXEC, 0);
  if (fd < 0) return 0;
  return copy({ linux, socket, fd }, part, onProgress).finally(() => libc.close(fd));
}

interface Target {
  linux: LinuxCalls;
  socket: Socket;
  fd: number;
}

async function copy(target: Target, part: FilePart, onProgress: (sent: number) => void): Promise<number> {
  const { linux, socket, fd } = target;
  let sent = 0;
  while (sent < part.length && !socket.destroyed) {
    const count = Math.min(part.length - sent, MAX_CALL_BYTES);
    const result = await inTurn(() => linux.sendfile(fd, part.fd, part.position + sent, count));
    if (typeof result === 'number' ? result === 0 : result !== 'EAGAIN') break;
    if (typeof result === 'number') onProgress((sent += result));
    if (result !== count) await writable(target);
  }
  return sent;
}

async function inTurn<Result>(call: () => Promise<Result>): Promise<Result> {
  if (calls < MAX_CALLS) calls++;
  else await new Promise<void>((resolve) => waitingCalls.push(resolve));
  try {
    return await call();
  } finally {
    const next = waitingCalls.shift();
    if (next) next();
    else calls--;
  }
}

function writable({ linux, socket, fd }: Target): Promise<void> {
  if (socket.destroyed) return Promise.resolve();
  return new Promise((resolve) => {
    const settle = (): void => {
      watch.close();
      socket.off('close', settle);
      resolve();
    };
    const watch = linux.watch(fd, 'writable', settle);
    socket.once('close', settle);
  });
}
