import { loadLibc } from './libc.ts';
import { socketPlatform } from './socket-platform.ts';

const AF_UNIX = 1;
const SOCK_DGRAM = 2;
const MSG_DONTWAIT = process.platform === 'darwin' ? 0x80 : 0x40;

/**
 * Sends to a socket such as `/dev/log`, of a kind that Node cannot open. It never waits.
 * Returns the error's code on failure: `EAGAIN` or `ENOBUFS` while the reader is behind.
 */
export function sendUnixDatagram(path: string, message: Uint8Array): string | undefined {
  const libc = loadLibc();
  if (!libc || !socketPlatform) return 'ENOSYS';
  const name = Buffer.from(`${path}\0`);
  const address = Buffer.concat([Buffer.from(socketPlatform.addressHeader(AF_UNIX, name.length + 2)), name]);
  const fd = libc.socket(AF_UNIX, SOCK_DGRAM, 0);
  if (fd < 0) return libc.lastErrorCode();
  const sent = libc.sendto(fd, message, message.length, MSG_DONTWAIT, address, address.length);
  const fault = sent < 0 ? libc.lastErrorCode() : undefined;
  libc.close(fd);
  return fault;
}
