import type { Socket } from 'node:dgram';
import { decodePacket, type Malformed, type Packet } from '../protocol/packet.ts';
import {
  answerToStranger,
  closeSocket,
  type Endpoint,
  sameEndpoint,
  send,
  sendAndWait,
  treatErrorsAsLoss,
  turnAwayStranger,
} from '../sockets.ts';
import type { Link, LinkOptions } from './types.ts';

/** One transfer's path to its client. A transfer knows nothing else about sockets. */
export interface Channel {
  readonly port: number;
  send(packets: Buffer[]): void;
  readonly prepare?: Link['prepare'];
  close(lastPacket?: Buffer): Promise<void>;
}

export type PacketHandler = (packet: Packet | Malformed, bytes: Buffer) => void;

/** A channel on a socket of its own. It is not connected, or the kernel would hide the strangers who are owed error 5. */
export function ownChannel(socket: Socket, client: Endpoint, onPacket: PacketHandler): Channel {
  treatErrorsAsLoss(socket);
  socket.on('message', (bytes, from) => {
    if (sameEndpoint(from, client)) onPacket(decodePacket(bytes), bytes);
    else turnAwayStranger(socket, decodePacket(bytes), from);
  });
  const channel = borrowedChannel(socket, client);
  return {
    ...channel,
    async close(lastPacket) {
      if (lastPacket) await channel.close(lastPacket);
      await closeSocket(socket);
    },
  };
}

/** A channel on a socket that the server's owner makes. */
export function linkChannel(
  openLink: (options: LinkOptions) => Link,
  ends: Pick<LinkOptions, 'local' | 'peer'>,
  onPacket: PacketHandler,
): Channel {
  const link = openLink({
    ...ends,
    onPacket: (bytes) => onPacket(decodePacket(bytes), bytes),
    answerStranger: (bytes) => answerToStranger(decodePacket(bytes)),
  });
  return {
    port: link.port,
    send: (packets) => link.send(packets),
    prepare: link.prepare?.bind(link),
    async close(lastPacket) {
      if (lastPacket) link.send([lastPacket]);
      link.close();
    },
  };
}

/** A channel on a socket that someone else reads and closes. */
export function borrowedChannel(socket: Socket, client: Endpoint): Channel {
  return {
    port: socket.address().port,
    send(packets) {
      for (const packet of packets) send(socket, packet, client);
    },
    close: async (lastPacket) => lastPacket && sendAndWait(socket, lastPacket, client),
  };
}
