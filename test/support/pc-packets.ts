import { randomInt } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { decodeDhcp, type DhcpPacket, encodeDhcp, optionData, requestFrom } from '@bootline/dhcp';
import { atEnd } from './scratch.ts';

const ANSWER_MS = 10_000;
const SILENCE_MS = 400;

export type Options = Record<number, string | number[] | Buffer>;

export const DISCOVER = { 53: [1] };
export const firmware = (architecture: number, kind = 'PXEClient'): Options => ({
  60: `${kind}:Arch:${String(architecture).padStart(5, '0')}:UNDI:003001`,
  93: [architecture >> 8, architecture & 0xff],
});
/** Option 175 lists what was compiled in: HTTP, bzImage, EFI and menus. */
export const IPXE: Options = { 77: 'iPXE', 175: [0x13, 1, 1, 0x18, 1, 1, 0x24, 1, 1, 0x27, 1, 1] };
export const IPXE_WITHOUT_HTTP: Options = { 77: 'iPXE', 175: [0x18, 1, 1] };

/** Sends hand-made DHCP requests on loopback, where every answer comes back to the sender. */
export async function dhcpSender(port: number) {
  const socket = createSocket('udp4').bind(0, '127.0.0.1');
  await once(socket, 'listening');
  atEnd(() => socket.close());

  async function exchange(mac: string, given: Options, fields: Partial<DhcpPacket>, wait: number) {
    const options = Object.entries(given).map(([code, data]) => ({ code: Number(code), data: Buffer.from(data) }));
    socket.send(encodeDhcp(requestFrom(mac, { xid: randomInt(2 ** 32), options, ...fields })), port, '127.0.0.1');
    const received = await once(socket, 'message', { signal: AbortSignal.timeout(wait) }).catch(() => undefined);
    const decoded = received && decodeDhcp(received[0]);
    if (!decoded?.ok) return undefined;
    return { ...decoded.packet, option: (code: number) => optionData(decoded.packet, code) };
  }
  return {
    async ask(mac: string, options: Options, fields: Partial<DhcpPacket> = {}) {
      const reply = await exchange(mac, options, fields, ANSWER_MS);
      if (!reply) throw new Error('The server did not answer.');
      return reply;
    },
    /** For when silence is expected: it gives undefined. */
    briefly: (mac: string, options: Options, fields: Partial<DhcpPacket> = {}) =>
      exchange(mac, options, fields, SILENCE_MS),
  };
}
