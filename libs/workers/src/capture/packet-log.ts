import { crc32 } from 'node:zlib';
import { maskSecrets, type PacketRoute, type SpooledPacket } from '@bootline/capture';
import { LRUCache } from 'lru-cache';
import { LEAST_JUMP_MS } from '../clock.ts';
import { Allowance } from '../runtime/allowance.ts';

/** For each boot in each worker. A PC's three DHCP rounds take about 20, and a TFTP file 2 to 7. */
export const MAX_PACKETS_PER_BOOT = 128;
export const MAX_BYTES_PER_BOOT = 64 * 1024;
export const PACKETS_AT_ONCE = 20_000;
const PACKETS_PER_SECOND = 500;
const MAX_OPEN_BOOTS = 5000;
/** Counts are written this seldom, so that a flood of repeats is not a flood of writes. */
const RECOUNT_MS = 2000;

/** DHCP's `secs`, the one field that a retransmission changes. */
const SECS = { start: 8, end: 10 };
const LEFT_OUT = -1;

interface BootLog {
  /** By checksum: keeping the bytes of every open boot would cost far more than a rare miscounted repeat. */
  tallies: Map<number, SpooledPacket>;
  bytes: number;
}

/** Gathers each boot's control packets for the spool. A repeat, or a packet past a limit, costs a count. */
export class PacketLog {
  private readonly boots = new LRUCache<string, BootLog>({ max: MAX_OPEN_BOOTS });
  private fresh: { tally: SpooledPacket; route: PacketRoute; bytes: Buffer }[] = [];
  private readonly recounted = new Set<SpooledPacket>();
  private recountAt = 0;
  private readonly allowance = new Allowance(PACKETS_AT_ONCE, PACKETS_PER_SECOND);
  private latestAt = 0;
  private sequence = 0;

  constructor(
    private readonly stream: string,
    private readonly onDirty: () => void,
  ) {}

  get idle(): boolean {
    return this.fresh.length === 0 && this.recounted.size === 0;
  }

  /** `bytes` must not change afterwards. */
  add(bootId: string, route: PacketRoute, bytes: Buffer, at: number): void {
    let log = this.boots.get(bootId);
    if (!log) this.boots.set(bootId, (log = { tallies: new Map(), bytes: 0 }));
    let key = fingerprint(route, bytes);
    if (!log.tallies.has(key) && !this.admits(log, bytes, at)) key = LEFT_OUT;

    let tally = log.tallies.get(key);
    if (!tally) {
      const id = `${this.stream}-${(this.sequence++).toString(36).padStart(8, '0')}`;
      log.tallies.set(key, (tally = { bootId, id, at, lastAt: at, count: 0 }));
    }
    tally.count++;
    tally.lastAt = at;
    if (tally.count === 1 && key !== LEFT_OUT) this.fresh.push({ tally, route, bytes });
    else this.recounted.add(tally);
    this.onDirty();
  }

  /** Secrets are masked here, so that they never reach the disk. */
  takeDue(now: number): SpooledPacket[] {
    const due = this.fresh.map(({ tally, route, bytes }): SpooledPacket => {
      const { bootId, id, at, lastAt, count } = tally;
      return { bootId, id, at, lastAt, count, route, bytes: maskSecrets(route.service, bytes).toString('base64') };
    });
    this.fresh = [];
    if (this.recounted.size === 0 || Math.abs(now - this.recountAt) < RECOUNT_MS) return due;
    this.recountAt = now;
    for (const tally of this.recounted) due.push({ ...tally });
    this.recounted.clear();
    return due;
  }

  private admits(log: BootLog, { length }: Buffer, now: number): boolean {
    const kept = log.tallies.size - Number(log.tallies.has(LEFT_OUT));
    if (kept >= MAX_PACKETS_PER_BOOT || log.bytes + length > MAX_BYTES_PER_BOOT) return false;
    // A request that waited in a queue is logged after later packets.
    this.latestAt = this.latestAt - now > LEAST_JUMP_MS ? now : Math.max(now, this.latestAt);
    if (!this.allowance.take(this.latestAt)) return false;
    log.bytes += length;
    return true;
  }
}

function fingerprint({ service, client, server }: PacketRoute, bytes: Buffer): number {
  const ports = client.port * 0x10000 + server.port;
  // The seed goes through a round of its own, or a change in the ports could cancel one in the first bytes.
  if (service === 'tftp' || service === 'dhcpv6') return crc32(bytes, crc32(service, ports));
  const timed = bytes.length >= SECS.end && bytes.readUInt16BE(SECS.start) !== 0;
  return crc32(timed ? Buffer.from(bytes).fill(0, SECS.start, SECS.end) : bytes, crc32(service, ports));
}
