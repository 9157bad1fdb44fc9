// A DHCP client that a test steers packet by packet.
import { randomInt } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { decodeDhcp, type DhcpPacket, encodeDhcp, MessageType, optionData, requestFrom } from '@bootline/dhcp';
import { randomMac } from './loopback-mac.ts';
import { atEnd } from './scratch.ts';
import type { TestServer } from './server.ts';

const ANSWER_MS = 10_000;
const SILENCE_MS = 400;

export type Options = Record<number, Buffer>;
export type Fields = Partial<Omit<DhcpPacket, 'options'>>;

export const ip = (address: string) => Buffer.from(address.split('.').map(Number));

/** Without a type it is plain BOOTP. */
export function dhcpRequest(mac: string, type: number | undefined, options: Options = {}, fields: Fields = {}) {
  const list = Object.entries(options).map(([code, data]) => ({ code: Number(code), data }));
  if (type) list.unshift({ code: 53, data: Buffer.of(type) });
  const bytes = encodeDhcp(requestFrom(mac, { xid: randomInt(2 ** 32), ...fields, options: list }));
  if (fields.plan9) bytes.fill(0, 236).write('p9  ', 236);
  return bytes;
}

export function readReply(bytes: Buffer) {
  const decoded = decodeDhcp(bytes);
  if (!decoded.ok) throw new Error(decoded.message);
  const option = (code: number) => optionData(decoded.packet, code);
  return { ...decoded.packet, bytes, option, type: option(53)?.[0] };
}

/** On loopback every answer comes back to the sender, so `giaddr` is only a claim and nothing is sent to it. */
export async function loopbackClient({ ports }: Pick<TestServer, 'ports'>, usual: Fields = {}, mac = randomMac()) {
  const socket = createSocket('udp4').bind(0, '127.0.0.1');
  await once(socket, 'listening');
  atEnd(() => socket.close());

  const tell = (type: number | undefined, options?: Options, fields?: Fields) =>
    socket.send(dhcpRequest(mac, type, options, { ...usual, ...fields }), ports.dhcp, '127.0.0.1');
  async function exchange(waitMs: number, ...request: Parameters<typeof tell>) {
    tell(...request);
    const received = await once(socket, 'message', { signal: AbortSignal.timeout(waitMs) }).catch(() => undefined);
    return received && readReply(received[0]);
  }
  async function ask(...request: Parameters<typeof tell>) {
    const reply = await exchange(ANSWER_MS, ...request);
    if (!reply) throw new Error('The server did not answer.');
    return reply;
  }
  return {
    mac,
    tell,
    ask,
    /** For when silence is expected: gives undefined. */
    briefly: (...request: Parameters<typeof tell>) => exchange(SILENCE_MS, ...request),
    /** DISCOVER and REQUEST. Gives the ACK, or the NAK. */
    async acquire(options: Options = {}) {
      const offer = await ask(MessageType.Discover, options);
      return ask(MessageType.Request, { ...options, 50: ip(offer.yiaddr), 54: offer.option(54)! });
    },
    renew: (ciaddr: string) => ask(MessageType.Request, {}, { ciaddr }),
  };
}
