import { MessageType, Option } from '@bootline/dhcp';
import { BsdpMessage, SubOption } from './vocabulary.ts';

const MAC_START = 28;
const MAC_BYTES = 6;
const OPTIONS_START = 240;

/** The sender's MAC address as a number, straight from the bytes. Zero if the packet is too short to have one. */
export function glanceAtSender(bytes: Buffer): number {
  return bytes.length < MAC_START + MAC_BYTES ? 0 : bytes.readUIntBE(MAC_START, MAC_BYTES);
}

/**
 * Whether these bytes look like a LIST, at a fraction of the cost of decoding them, so that a busy server can put
 * them aside. It checks nothing: the packet must still be read properly before it is answered.
 */
export function looksLikeList(bytes: Buffer): boolean {
  const vendor = find(bytes, OPTIONS_START, bytes.length, Option.VendorSpecific);
  if (vendor < 0) return false;
  const type = find(bytes, vendor + 2, vendor + 2 + (bytes[vendor + 1] ?? 0), SubOption.MessageType);
  return type >= 0 && bytes[type + 1] === 1 && bytes[type + 2] === BsdpMessage.List;
}

/** Whether these bytes look like a DISCOVER, from a Mac or any other client. It checks as little as `looksLikeList`. */
export function looksLikeDiscover(bytes: Buffer): boolean {
  const type = find(bytes, OPTIONS_START, bytes.length, Option.MessageType);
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
