import type { Socket } from 'node:dgram';
import { isIPv6, SocketAddress } from 'node:net';
import { asError, ErrorCode, TftpError } from '../protocol/errors.ts';
import { decodePacket, encodeError, type Malformed, type Packet } from '../protocol/packet.ts';
import type { Receiver } from '../protocol/receiver.ts';
import type { Sender } from '../protocol/sender.ts';
import { type Endpoint, sameEndpoint, send, sendAndWait, turnAwayStranger } from '../sockets.ts';
import type { ClientOptions, ClientPacket } from './types.ts';

/** Drives one Sender or Receiver over one socket: finds the server's port, keeps the time, turns strangers away. */
export class Connection {
  /** How many packets the server has sent. */
  answers = 0;
  /** An address other than the server's that answered the request. */
  otherAnswerer: string | undefined;

  readonly #socket: Socket;
  readonly #server: Endpoint;
  readonly #options: ClientOptions;
  /** The server's port for this transfer, fixed by its first answer. */
  #peer: Endpoint | undefined;
  #running: { machine: Sender | Receiver; afterStep(): void; resolve(error?: TftpError): void } | undefined;
  #timer: NodeJS.Timeout | undefined;
  #timerAt = Infinity;

  constructor(socket: Socket, server: Endpoint, options: ClientOptions) {
    this.#socket = socket;
    this.#server = server;
    this.#options = options;
  }

  /** Resolves when the last packet has left: with the failure, if the machine or `fail` gave one. */
  run(machine: Sender | Receiver, opensWith: 'data' | 'ack', afterStep: () => void): Promise<TftpError | undefined> {
    return new Promise((resolve) => {
      this.#running = { machine, afterStep, resolve };
      this.#socket.on('message', (bytes, { address, port }) =>
        this.step((now) => {
          const from = { address, port };
          const packet = decodePacket(bytes);
          if (!this.#passes({ direction: 'in', remote: from, packet })) return [];
          if (!this.#peer && opens(packet, opensWith)) this.#meet(from);
          if (this.#peer && sameEndpoint(from, this.#peer)) {
            this.answers++;
            return machine.receive(packet, now);
          }
          // Before that, this may be the server itself, whose first packet is late.
          if (this.#peer || !sameHost(address, this.#server.address)) turnAwayStranger(this.#socket, packet, from);
          return [];
        }),
      );
      this.step((now) => machine.start(now));
    });
  }

  /** Calls the machine, and sends what it returns. Does nothing once the transfer is over. */
  step(act: (now: number) => Buffer[]): void {
    const running = this.#running;
    if (!running) return;
    try {
      const packets = act(performance.now());
      running.afterStep();
      const sent = packets.filter((packet) => this.#mayLeave(packet));
      if (!this.#running) return;
      const { result, deadline } = running.machine;
      if (result) return this.#finish(sent[0], result.error);
      for (const packet of sent) this.#send(packet);
      this.#wakeBy(deadline);
    } catch (cause) {
      this.fail(new TftpError(ErrorCode.NotDefined, `A hook failed: ${asError(cause).message}`, 'local', { cause }));
    }
  }

  /** The server is told no more than that the client has stopped: the message may hold local paths. */
  fail(error: TftpError): void {
    if (!this.#running) return;
    const packet = encodeError({ code: error.code, message: 'The client cancelled the transfer' });
    let leaves = true;
    try {
      leaves = !this.#peer || this.#mayLeave(packet);
    } catch {
      // The transfer is failing already, perhaps because of this same hook.
    }
    this.#finish(leaves ? packet : undefined, error);
  }

  #meet(from: Endpoint): void {
    if (sameHost(from.address, this.#server.address)) this.#peer = from;
    else this.otherAnswerer = from.address;
  }

  #send(packet: Buffer): void {
    if (this.#peer) return send(this.#socket, packet, this.#peer);
    // A request that cannot leave, for want of a route, is worth saying at once.
    const { address, port } = this.#server;
    this.#socket.send(packet, port, address, (cause) => {
      if (cause) this.fail(unreachable(address, cause));
    });
  }

  #mayLeave(bytes: Buffer): boolean {
    if (!this.#options.onPacket && !this.#options.dropPacket) return true;
    return this.#passes({ direction: 'out', remote: this.#peer ?? this.#server, packet: decodePacket(bytes) });
  }

  #passes(event: ClientPacket): boolean {
    if (this.#options.dropPacket?.(event)) return false;
    this.#options.onPacket?.(event);
    return true;
  }

  /** Most steps move the deadline on. The timer is left to fire early, which is cheaper than setting it anew. */
  #wakeBy(deadline: number): void {
    if (deadline >= this.#timerAt) return;
    clearTimeout(this.#timer);
    this.#timerAt = deadline;
    const tick = (): void => {
      this.#timerAt = Infinity;
      this.step((now) => this.#running?.machine.tick(now) ?? []);
    };
    this.#timer = setTimeout(tick, Math.max(1, Math.ceil(deadline - performance.now())));
  }

  #finish(lastPacket: Buffer | undefined, error: TftpError | undefined): void {
    const running = this.#running;
    if (!running) return;
    this.#running = undefined;
    clearTimeout(this.#timer);
    const sent = lastPacket && this.#peer ? sendAndWait(this.#socket, lastPacket, this.#peer) : Promise.resolve();
    void sent.then(() => running.resolve(error));
  }
}

export function unreachable(host: string, cause: unknown): TftpError {
  return new TftpError(ErrorCode.NotDefined, `Cannot reach ${host}: ${asError(cause).message}`, 'local', { cause });
}

function opens(packet: Packet | Malformed, opensWith: 'data' | 'ack'): boolean {
  if (packet.type === 'oack' || packet.type === 'error') return true;
  return packet.type === opensWith && packet.block === (opensWith === 'data' ? 1 : 0);
}

function sameHost(one: string, other: string): boolean {
  return canonical(one) === canonical(other);
}

/** An IPv6 address has many spellings. */
function canonical(address: string): string {
  return isIPv6(address) ? new SocketAddress({ address: address.replace(/%.*/, ''), family: 'ipv6' }).address : address;
}
