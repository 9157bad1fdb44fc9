import type { Socket } from 'node:dgram';
import { decodePacket } from '../protocol/packet.ts';
import { type Endpoint, send, sendAndWait } from '../sockets.ts';
import type { Channel, PacketHandler } from './channel.ts';

interface Occupant {
  abandon(): void;
  onPacket?: PacketHandler;
}

const keyOf = ({ address, port }: Endpoint): string => `${address} ${port}`;

/** Single-port mode: transfers use the listening socket, so only the client's address and port tell them apart. */
export class SharedPort {
  readonly #socket: Socket;
  readonly #occupants = new Map<string, Occupant>();

  constructor(socket: Socket) {
    this.#socket = socket;
  }

  /** A client that asks for another file has finished with the last, whose packets it would take for the new one's. */
  take(client: Endpoint, abandon: () => void): void {
    this.#occupants.get(keyOf(client))?.abandon();
    this.#occupants.set(keyOf(client), { abandon });
  }

  leave(client: Endpoint): void {
    this.#occupants.delete(keyOf(client));
  }

  openChannel(client: Endpoint, onPacket: PacketHandler): Channel {
    const socket = this.#socket;
    const occupant = this.#occupants.get(keyOf(client));
    if (occupant) occupant.onPacket = onPacket;
    return {
      port: socket.address().port,
      send(packets) {
        for (const packet of packets) send(socket, packet, client);
      },
      close: async (lastPacket) => lastPacket && sendAndWait(socket, lastPacket, client),
    };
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
