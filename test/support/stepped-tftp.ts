import { createSocket } from 'node:dgram';
import { on, once } from 'node:events';
import { decodePacket, encodePacket, type Packet } from '@bootline/tftp';
import { atEnd } from './scratch.ts';

/** A TFTP read that goes only as far as the test takes it. It asks for the size, so its first answer is an OACK. */
export async function steppedRead(port: number, file: string) {
  const socket = createSocket('udp4').bind(0, '127.0.0.1');
  await once(socket, 'listening');
  atEnd(() => socket.close());
  const messages = on(socket, 'message');
  const send = (packet: Packet) => socket.send(encodePacket(packet), port, '127.0.0.1');
  async function receive() {
    const [bytes, from] = (await messages.next()).value;
    port = from.port;
    return decodePacket(bytes);
  }

  send({ type: 'read', file: Buffer.from(file), mode: 'octet', options: new Map([['tsize', '0']]) });
  const opening = await receive();
  let block = 0;
  return {
    opening,
    receive,
    /** As firmware ends a size probe. */
    cancel: () => send({ type: 'error', code: 8, message: 'Only the size' }),
    /** Acknowledges every block of 512 bytes up to this one, or to the file's end. */
    async takeUpTo(last: number) {
      for (let ended = false; ;) {
        send({ type: 'ack', block });
        if (ended || block === last) return;
        let packet = await receive();
        while (packet.type !== 'error' && (packet.type !== 'data' || packet.block !== block + 1))
          packet = await receive();
        if (packet.type === 'error') throw new Error(packet.message);
        block++;
        ended = packet.data.length < 512;
      }
    },
  };
}
