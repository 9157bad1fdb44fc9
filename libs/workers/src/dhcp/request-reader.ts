import { readBsdpRequest, type RequestReading } from '@bootline/bsdp';
import { decodeDhcp, type DhcpPacket, type Rejection } from '@bootline/dhcp';
import { glanceAtSender } from './glance.ts';

/** One may keep 16 kB alive with its answer. The memo starts afresh at this size. */
export const MAX_REMEMBERED_LISTS = 2048;
/** The one field that a retransmission changes. No answer depends on it. */
const SECS = { start: 8, end: 10 };

export interface Reading {
  packet: DhcpPacket;
  bsdp: RequestReading;
}

/** Decodes requests. Macs send each LIST several times, and a repeat gets the very same reading. */
export class RequestReader {
  private readonly lastLists = new Map<number, Reading & { bytes: Buffer }>();

  /** `bytes` must not change afterwards. */
  read(bytes: Buffer): Reading | Rejection {
    const sender = glanceAtSender(bytes);
    const last = this.lastLists.get(sender);
    if (last && isRepeat(bytes, last.bytes)) return last;

    const decoded = decodeDhcp(bytes);
    if (!decoded.ok) return decoded;
    const { packet } = decoded;
    const bsdp = readBsdpRequest(packet);
    const reading = { packet, bsdp, bytes };
    if (bsdp.kind === 'bsdp' && bsdp.request.type === 'list') {
      if (!last && this.lastLists.size >= MAX_REMEMBERED_LISTS) this.lastLists.clear();
      this.lastLists.set(sender, reading);
    }
    return reading;
  }
}

function isRepeat(bytes: Buffer, earlier: Buffer): boolean {
  if (bytes.length !== earlier.length) return false;
  for (let at = 0; at < SECS.start; at++) if (bytes[at] !== earlier[at]) return false;
  return bytes.compare(earlier, SECS.end, earlier.length, SECS.end) === 0;
}
