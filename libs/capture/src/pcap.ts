// pcapng, not the older format, because its comments can say what was repeated, renumbered or left out.
import { SERVER_PORT } from '@bootline/dhcp';
import { DHCP6_SERVER_PORT } from '@bootline/dhcp/internal';
import { BOOT_SERVER_PORT } from '@bootline/pxe';
import { TFTP_PORT } from '@bootline/tftp/internal';
import { datagram } from './datagram.ts';
import { type CapturedPacket, endsOf, type PacketService } from './packet.ts';

const Block = { Section: 0x0a0d0d0a, Interface: 1, Packet: 6 } as const;
const BYTE_ORDER_MAGIC = 0x1a2b3c4d;
const VERSION_1_0 = 1;
const UNKNOWN_LENGTH = [0xffffffff, 0xffffffff];
const COMMENT = 1;
/** Packets begin with their IP header. A socket does not show the Ethernet one, and we do not invent it. */
const LINKTYPE_RAW = 101;
const SNAP_LENGTH = 0x40000;

/** Wireshark picks a dissector by port, so a server on other ports is written as if it were on these. */
const USUAL_PORTS: Record<PacketService, number> = {
  dhcp: SERVER_PORT,
  pxe: BOOT_SERVER_PORT,
  dhcpv6: DHCP6_SERVER_PORT,
  tftp: TFTP_PORT,
};

export function writePcap(packets: readonly CapturedPacket[], comment: string): Buffer {
  return Buffer.concat([
    block(Block.Section, integers(BYTE_ORDER_MAGIC, VERSION_1_0, ...UNKNOWN_LENGTH), comment),
    block(Block.Interface, integers(LINKTYPE_RAW, SNAP_LENGTH)),
    ...packets.map(packetBlock),
  ]);
}

function packetBlock({ route, bytes, at, lastAt, count }: CapturedPacket): Buffer {
  const port = route.transferPort ? route.server.port : USUAL_PORTS[route.service];
  const frame = datagram(...endsOf({ ...route, server: { ...route.server, port } }), bytes);
  const microseconds = at * 1000;
  const head = integers(0, Math.floor(microseconds / 2 ** 32), microseconds % 2 ** 32, frame.length, frame.length);
  const notes = [
    port !== route.server.port && `The server's port was ${route.server.port}.`,
    count > 1 && `Seen ${count} times, the last ${lastAt - at} ms later.`,
  ];
  return block(Block.Packet, Buffer.concat([head, padded(frame)]), notes.filter(Boolean).join(' '));
}

function block(type: number, body: Buffer, comment = ''): Buffer {
  const text = Buffer.from(comment);
  const options = comment ? [integers(COMMENT + text.length * 0x10000), padded(text), integers(0)] : [];
  const content = Buffer.concat([body, ...options]);
  const length = content.length + 12;
  return Buffer.concat([integers(type, length), content, integers(length)]);
}

function integers(...values: number[]): Buffer {
  const bytes = Buffer.alloc(4 * values.length);
  values.forEach((value, index) => bytes.writeUInt32LE(value, 4 * index));
  return bytes;
}

const padded = (bytes: Buffer): Buffer => Buffer.concat([bytes], Math.ceil(bytes.length / 4) * 4);
