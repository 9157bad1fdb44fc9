import { decodePacket } from '../protocol/packet.ts';
import type { Endpoint } from '../sockets.ts';
import type { PacketHandler } from './channel.ts';

export interface Occupant {
  abandon(): void;
  onPacket?: PacketHandler;
}

const REMEMBERED_CLIENTS = 4096;

const keyOf = ({ address, port }: Endpoint): string => `${address} ${port}`;

/** Single-port mode: transfers use the listening socket, so only the client's address and port tell them apart. */
export class SharedPort {
  readonly #occupants = new Map<string, Occupant>();
  readonly #recent = new Set<string>();

  /** A client that asks for another file has finished with the last, whose packets it would take for the new one's. */
  take(client: Endpoint, occupant: Occupant): void {
    const key = keyOf(client);
    this.#occupants.get(key)?.abandon();
    this.#occupants.set(key, occupant);
    this.#recent.delete(key);
    this.#recent.add(key);
    for (const oldest of this.#recent) {
      if (this.#recent.size <= REMEMBERED_CLIENTS) break;
      this.#recent.delete(oldest);
    }
  }

  leave(client: Endpoint, occupant: Occupant): void {
    if (this.#occupants.get(keyOf(client)) === occupant) this.#occupants.delete(keyOf(client));
  }

  /** A recent client is none: it would take the error for its late ACK as the answer to its next request. */
  isStranger(client: Endpoint): boolean {
    return !this.#recent.has(keyOf(client));
  }

  /** False for a request, and for a packet that belongs to no transfer. */
  deliver(bytes: Buffer, client: Endpoint): boolean {
    const onPacket = this.#occupants.get(keyOf(client))?.onPacket;
    if (!onPacket) return false;
    const packet = decodePacket(bytes);
    if (packet.type === 'read' || packet.type === 'write') return false;
    onPacket(packet, bytes);
    return true;
  }
}
