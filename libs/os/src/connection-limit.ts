import { readFileSync } from 'node:fs';
import type { Server, Socket } from 'node:net';

/** A connection may hold a file, and a second socket if that file is relayed. The rest is for the process itself. */
const DESCRIPTORS_PER_CONNECTION = 4;
/** Newcomers always have this share of the room, since nobody can earn trust without getting in. */
const NEWCOMERS_SHARE = 0.25;

/** `most`, or fewer where the process may not open enough descriptors. Node has already raised its limit all it can. */
export function affordableConnections(most: number, descriptorsEach = DESCRIPTORS_PER_CONNECTION): number {
  try {
    const limit = /^Max open files +(\d+)/m.exec(readFileSync('/proc/self/limits', 'latin1'))?.[1];
    return Math.min(most, Math.floor(Number(limit ?? Infinity) / descriptorsEach));
  } catch {
    return most;
  }
}

interface Connection {
  socket: Socket;
  address: string;
  crowd: Crowd;
  encrypted: boolean;
}

/** Connections by address, with the address that holds the most always at hand. */
class Crowd {
  size = 0;
  private readonly byAddress = new Map<string, Set<Connection>>();
  /** By the number of connections: the addresses that hold that many. */
  private readonly holding: Set<string>[] = [];

  add(connection: Connection): void {
    const { address } = connection;
    const own = this.byAddress.get(address) ?? new Set();
    this.holding[own.size]?.delete(address);
    this.byAddress.set(address, own.add(connection));
    (this.holding[own.size] ??= new Set()).add(address);
    this.size++;
  }

  delete(connection: Connection): void {
    const { address } = connection;
    const own = this.byAddress.get(address);
    if (!own?.delete(connection)) return;
    this.size--;
    this.holding[own.size + 1]?.delete(address);
    if (own.size > 0) this.holding[own.size]?.add(address);
    else this.byAddress.delete(address);
    while (this.holding.at(-1)?.size === 0) this.holding.pop();
  }

  /** The oldest connection of the address that holds the most. */
  greediest(): Connection | undefined {
    const [address] = this.holding.at(-1) ?? [];
    const [oldest] = this.byAddress.get(address ?? '') ?? [];
    return oldest;
  }
}

/** Under TLS, a request's socket is another object than the one that was accepted. */
const keyOf = (socket: Socket): string =>
  `${socket.remoteAddress} ${socket.remotePort} ${socket.localAddress} ${socket.localPort}`;

/**
 * Bounds the connections of one or more servers. When they are full, a newcomer is let in and another goes, so clients
 * that hold connections open lock nobody out. No address has a limit of its own: a proxy may speak for thousands.
 */
export class ConnectionLimit {
  private readonly connections = new Map<string, Connection>();
  private readonly newcomers = new Crowd();
  private readonly trusted = new Crowd();

  constructor(
    readonly most: number,
    private readonly onEvict: (address: string) => void,
  ) {}

  watch(server: Server): void {
    server.on('connection', (socket) => this.admit(socket, 'setSecureContext' in server));
  }

  /** It has shown that it has business here, and outlasts those that have not. */
  trust(socket: Socket): void {
    const connection = this.connections.get(keyOf(socket));
    if (connection?.crowd !== this.newcomers) return;
    this.newcomers.delete(connection);
    (connection.crowd = this.trusted).add(connection);
  }

  private admit(socket: Socket, encrypted: boolean): void {
    const { remoteAddress: address } = socket;
    if (address === undefined || socket.destroyed) return void socket.destroy();
    if (this.newcomers.size + this.trusted.size >= this.most) this.evict();
    const key = keyOf(socket);
    const connection = { socket, address, encrypted, crowd: this.newcomers };
    this.newcomers.add(connection);
    this.connections.set(key, connection);
    socket.once('close', () => {
      connection.crowd.delete(connection);
      if (this.connections.get(key) === connection) this.connections.delete(key);
    });
  }

  private evict(): void {
    const crowd = this.newcomers.size >= this.most * NEWCOMERS_SHARE ? this.newcomers : this.trusted;
    const connection = crowd.greediest();
    if (!connection) return;
    crowd.delete(connection);
    // A plain close would leave the kernel holding what a slow reader has not taken. But a reset fails on a socket
    // that is being shut down, and under TLS this one cannot tell.
    if (connection.encrypted || connection.socket.writableEnded) connection.socket.destroy();
    else connection.socket.resetAndDestroy();
    this.onEvict(connection.address);
  }
}
