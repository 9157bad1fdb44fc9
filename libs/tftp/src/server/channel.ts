import { decodePacket, type Malformed, type Packet } from '../protocol/packet.ts';
import {
  closeSocket,
  type Endpoint,
  sameEndpoint,
  send,
  sendAndWait,
  type SocketFactory,
  treatErrorsAsLoss,
  turnAwayStranger,
} from '../sockets.ts';

/** One transfer's path to its client. A transfer knows nothing else about sockets. */
export interface Channel {
  readonly port: number;
  send(packets: Buffer[]): void;
  close(lastPacket?: Buffer): Promise<void>;
}

export type PacketHandler = (packet: Packet | Malformed, bytes: Buffer) => void;

/**
 * A channel on a port of its own. It is bound to the address that got the request, because firmware drops data
 * from any other. It is not connected, because the kernel would then hide the strangers who are owed error 5.
 */
export async function openChannel(
  bind: SocketFactory,
  localAddress: string,
  client: Endpoint,
  onPacket: PacketHandler,
): Promise<Channel> {
  const socket = await bind(localAddress, 0);
  treatErrorsAsLoss(socket);
  socket.on('message', (bytes, from) => {
    if (sameEndpoint(from, client)) onPacket(decodePacket(bytes), bytes);
    else turnAwayStranger(socket, decodePacket(bytes), from);
  });
  return {
    port: socket.address().port,
    send(packets) {
      for (const packet of packets) send(socket, packet, client);
    },
    async close(lastPacket) {
      if (lastPacket) await sendAndWait(socket, lastPacket, client);
      await closeSocket(socket);
    },
  };
}
