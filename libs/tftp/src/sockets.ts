import { createSocket, type Socket, type SocketOptions } from 'node:dgram';
import { ErrorCode } from './protocol/errors.ts';
import { encodeError, type Malformed, type Packet } from './protocol/packet.ts';

export interface Endpoint {
  address: string;
  port: number;
}

/** Returns a bound socket. A caller's own version can also tie it to a network device. */
export type SocketFactory = (address: string, port: number) => Promise<Socket>;

const RECEIVE_BUFFER_BYTES = 4 * 1024 * 1024;
const UNKNOWN_TRANSFER = encodeError({ code: ErrorCode.UnknownTransfer, message: 'Unknown transfer ID' });

/** For `createSocket`. Node's own look-up defers every send by a tick, even to a numeric address. */
export const immediateLookup: NonNullable<SocketOptions['lookup']> = (address, _options, callback) =>
  callback(null, address, address.includes(':') ? 6 : 4);

export const bindSocket: SocketFactory = (address, port) => bindWith({}, address, port);

export function bindWith(options: Pick<SocketOptions, 'reuseAddr'>, address: string, port: number): Promise<Socket> {
  return new Promise((resolve, reject) => {
    const ipv6Only = address.includes(':') && !address.includes('.');
    const type = address.includes(':') ? 'udp6' : 'udp4';
    const socket = createSocket({ ...options, type, ipv6Only, lookup: immediateLookup });
    const fail = (error: Error): void => void closeSocket(socket).then(() => reject(error));
    socket.once('error', fail);
    try {
      socket.bind({ address, port, exclusive: true }, () => resolve(socket.off('error', fail)));
    } catch (error) {
      fail(error as Error);
    }
  });
}

/** An error on a bound UDP socket concerns one datagram, and to TFTP that is a lost packet like any other. */
export function treatErrorsAsLoss(socket: Socket): void {
  socket.on('error', () => undefined);
}

/** Makes room for a burst: a whole window, or a whole building asking at once. */
export function enlargeReceiveBuffer(socket: Socket): void {
  try {
    socket.setRecvBufferSize(RECEIVE_BUFFER_BYTES);
  } catch {
    // Linux trims the size to its limit; the BSDs refuse it and keep their default, which still works.
  }
}

export function send(socket: Socket, packet: Buffer, to: Endpoint): void {
  try {
    socket.send(packet, to.port, to.address);
  } catch {
    // A closed socket, or a peer that claims port 0. The timers deal with both as loss.
  }
}

/** For a last packet: closing the socket straight after `send` could discard it. */
export function sendAndWait(socket: Socket, packet: Buffer, to: Endpoint): Promise<void> {
  return new Promise((resolve) => {
    try {
      socket.send(packet, to.port, to.address, () => resolve());
    } catch {
      resolve();
    }
  });
}

/** RFC 1350, section 4. An error is never answered, or two confused hosts would trade them for ever. */
export function answerToStranger(packet: Packet | Malformed): Buffer | undefined {
  return packet.type === 'error' ? undefined : UNKNOWN_TRANSFER;
}

export function turnAwayStranger(socket: Socket, packet: Packet | Malformed, from: Endpoint): void {
  const answer = answerToStranger(packet);
  if (answer) send(socket, answer, from);
}

export function closeSocket(socket: Socket): Promise<void> {
  return new Promise((resolve) => {
    try {
      socket.close(resolve);
    } catch {
      resolve();
    }
  });
}

export function sameEndpoint(one: Endpoint, other: Endpoint): boolean {
  return one.port === other.port && one.address === other.address;
}
