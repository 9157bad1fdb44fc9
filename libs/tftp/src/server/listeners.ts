import type { Socket } from 'node:dgram';
import { isIP } from 'node:net';
import { rangeProblem } from '../protocol/options.ts';
import {
  bindSocket,
  closeSocket,
  type Endpoint,
  enlargeReceiveBuffer,
  type SocketFactory,
  treatErrorsAsLoss,
} from '../sockets.ts';
import { inherit } from './inherited.ts';
import { SharedPort } from './shared-port.ts';
import type { ListenAddress, ListenOptions } from './types.ts';
import { bindEveryAddress, isWildcard } from './wildcard.ts';

export interface Listener {
  socket: Socket;
  local: Endpoint;
  bind: SocketFactory;
  shared: SharedPort | undefined;
  close(): Promise<void>;
}

/** Where a packet came from and went to. */
export interface Route {
  listener: Listener;
  /** The client as the listening socket names it. */
  peer: Endpoint;
  client: Endpoint;
  local: Endpoint;
}

const MAPPED_IPV4 = /^::ffff:(?=\d+\.)/i;
const NO_IPV6 = new Set<unknown>(['EAFNOSUPPORT', 'EPROTONOSUPPORT', 'EADDRNOTAVAIL']);

/** An inherited IPv6 socket may hear IPv4 too. Handlers and transfers then deal in plain IPv4 addresses. */
export function routeOf(listener: Listener, { address, port }: Endpoint): Route {
  const peer = { address, port };
  if (!MAPPED_IPV4.test(address)) return { listener, peer, client: peer, local: listener.local };
  const own = isWildcard(listener.local.address) ? '0.0.0.0' : listener.local.address.replace(MAPPED_IPV4, '');
  const client = { address: address.replace(MAPPED_IPV4, ''), port };
  return { listener, peer, client, local: { address: own, port: listener.local.port } };
}

/** The sockets on which a server hears requests. */
export class Listeners {
  readonly #singlePort: boolean;
  readonly #onPacket: (route: Route, bytes: Buffer) => void;
  readonly #all: Listener[] = [];
  #closed = false;

  constructor(singlePort: boolean, onPacket: (route: Route, bytes: Buffer) => void) {
    this.#singlePort = singlePort;
    this.#onPacket = onPacket;
  }

  async open(options: ListenOptions): Promise<Endpoint> {
    // One for all the sockets of a wildcard: an ACK can come to another of them than the request did.
    const shared = this.#singlePort ? new SharedPort() : undefined;
    const opened: Listener[] = [];
    let failed = false;
    const bind = ('bind' in options && options.bind) || bindSocket;
    const adopt = (socket: Socket, address: string, close = () => closeSocket(socket)): Endpoint => {
      const listener: Listener = { socket, local: { address, port: socket.address().port }, bind, shared, close };
      treatErrorsAsLoss(socket);
      enlargeReceiveBuffer(socket);
      socket.on('message', (bytes, from) => {
        if (!shared?.deliver(bytes, from)) this.#onPacket(routeOf(listener, from), bytes);
      });
      opened.push(listener);
      if (this.#closed || failed) void close();
      else this.#all.push(listener);
      return { ...listener.local };
    };
    try {
      if (!('fd' in options)) return await bindAddress(options, adopt);
      const { socket, close } = await inherit(options);
      return adopt(socket, socket.address().address, close);
    } catch (error) {
      failed = true;
      await Promise.all(opened.map(({ close }) => close()));
      throw error;
    }
  }

  async close(): Promise<void> {
    this.#closed = true;
    await Promise.all(this.#all.splice(0).map(({ close }) => close()));
  }
}

async function bindAddress(
  { address, port, bind }: ListenAddress,
  adopt: (socket: Socket, address: string) => Endpoint,
): Promise<Endpoint> {
  const problem = rangeProblem('port', port, [0, 65535]);
  if (problem) throw new RangeError(problem);
  if (address === undefined) {
    const ipv4 = await bindAddress({ address: '0.0.0.0', port, bind }, adopt);
    await bindAddress({ address: '::', port: ipv4.port, bind }, adopt).catch((error: NodeJS.ErrnoException) => {
      if (!NO_IPV6.has(error.code)) throw error;
    });
    return ipv4;
  }
  if (!isIP(address.replace(/%.*/, ''))) {
    throw new TypeError(`The address is "${address}"; expected a numeric IPv4 or IPv6 address`);
  }
  if (!bind && isWildcard(address)) return { address, port: await bindEveryAddress(address, port, adopt) };
  return adopt(await (bind ?? bindSocket)(address, port), address);
}
