import type { Socket } from 'node:dgram';
import { EventEmitter } from 'node:events';
import type { SocketFactory } from '../sockets.ts';

export const MEMORY_HOST = '127.0.0.1';

/** Stands in for UDP on one host, so that the real client and server can run on a made-up clock. */
export class MemoryNetwork {
  /** By port. */
  readonly open = new Map<number, EventEmitter>();

  readonly #delays: () => number[];
  #lastPort = 1024;

  /** `delays` gives the delay of each copy of a packet that arrives: none for a loss, two for a duplicate. */
  constructor(delays: () => number[]) {
    this.#delays = delays;
  }

  readonly bind: SocketFactory = async (_address, wanted) => {
    const port = wanted || ++this.#lastPort;
    const local = { address: MEMORY_HOST, family: 'IPv4', port };
    const socket = Object.assign(new EventEmitter(), {
      address: () => local,
      send: (packet: Buffer, to: number, _host: string, sent?: (error: null) => void) => {
        for (const delay of this.#delays()) {
          const copy = Buffer.from(packet);
          setTimeout(() => this.open.get(to)?.emit('message', copy, local), delay);
        }
        if (sent) process.nextTick(sent, null);
      },
      close: (closed?: () => void) => {
        this.open.delete(port);
        process.nextTick(() => {
          socket.emit('close');
          closed?.();
        });
      },
    });
    this.open.set(port, socket);
    return socket as unknown as Socket;
  };
}
