import { BsdpMessage, SubOption } from '@bootline/bsdp/internal';
import { ETHERNET, MessageType, Option } from '@bootline/dhcp';
import { formatHardwareAddress, Offset } from '@bootline/dhcp/internal';

const MAC_END = Offset.chaddr + ETHERNET.hlen;

/** The sender's MAC address as a number, straight from the bytes. Zero if the packet is too short to have one. */
export function glanceAtSender(bytes: Buffer): number {
  return bytes.length < MAC_END ? 0 : bytes.readUIntBE(Offset.chaddr, ETHERNET.hlen);
}

/** The same as text, which costs more. */
export function glanceAtMac(bytes: Buffer): string | undefined {
  return bytes.length < MAC_END ? undefined : formatHardwareAddress(bytes, Offset.chaddr, ETHERNET.hlen);
}

/**
 * Whether these bytes look like a LIST, at a fraction of the cost of decoding them, so that a busy server can put
 * them aside. It checks nothing: the packet must still be read properly before it is answered.
 */
export function looksLikeList(bytes: Buffer): boolean {
  const vendor = find(bytes, Offset.options, bytes.length, Option.VendorSpecific);
  if (vendor < 0) return false;
  const type = find(bytes, vendor + 2, vendor + 2 + (bytes[vendor + 1] ?? 0), SubOption.MessageType);
  return type >= 0 && bytes[type + 1] === 1 && bytes[type + 2] === BsdpMessage.List;
}

/** Whether these bytes look like a DISCOVER, from a Mac or any other client. It checks as little as `looksLikeList`. */
export function looksLikeDiscover(bytes: Buffer): boolean {
  const type = find(bytes, Offset.options, bytes.length, Option.MessageType);
  return type >= 0 && bytes[type + 2] === MessageType.Discover;
}

function find(bytes: Buffer, start: number, end: number, code: number): number {
  let at = start;
  while (at < end && bytes[at] !== Option.End) {
    if (bytes[at] === code) return at;
    at += bytes[at] === Option.Pad ? 1 : 2 + (bytes[at + 1] ?? 0);
  }
  return -1;
}
