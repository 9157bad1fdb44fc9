// Asks whether an address on our own link is in use, with no raw socket: one datagram makes the kernel send ARP.
import type { Socket } from 'node:dgram';
import { readFile } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { bindUdp } from '@bootline/os';

const WAIT_MS = 100;
const DISCARD_PORT = 9;
/** An unanswered probe fills a place in the kernel's neighbour table, which has 1024, for three seconds. */
const WINDOW_MS = 3000;
export const MAX_PROBES_PER_WINDOW = 128;
const COMPLETE_ENTRY = 0x2;

export interface Probe {
  address: string;
  device: string;
  /** Our own address in the same subnet. */
  from: string;
  /** The client that is to get the address. */
  mac: string;
  /** The kernel goes on naming an address's last holder for a while after it has left. */
  lastHolder: string | undefined;
}

export class ConflictCheck {
  private windowStart = -Infinity;
  private probes = 0;
  private neighbours: Promise<string> | undefined;

  /** False when too many were made just now. */
  admit(): boolean {
    const now = performance.now();
    if (now - this.windowStart >= WINDOW_MS) [this.windowStart, this.probes] = [now, 0];
    return ++this.probes <= MAX_PROBES_PER_WINDOW;
  }

  /** The hardware address of whoever else is there, empty if that is not known; undefined if nobody is. */
  async occupant(probe: Probe): Promise<string | undefined> {
    const { address, device, from } = probe;
    const socket = await bindUdp({ address: from, port: 0, device });
    const answered = await knock(socket, address).finally(() => socket.close());
    const neighbour = findNeighbour(await this.readNeighbours(), address, device);
    if (neighbour === probe.mac) return undefined;
    if (answered) return neighbour ?? '';
    return neighbour === probe.lastHolder ? undefined : neighbour;
  }

  /** Probes that end together share a reading. Other systems than Linux have no such file. */
  private readNeighbours(): Promise<string> {
    return (this.neighbours ??= readFile('/proc/net/arp', 'latin1')
      .catch(() => '')
      .finally(() => (this.neighbours = undefined)));
  }
}

/** A host without a firewall says that the port is closed. */
async function knock(socket: Socket, address: string): Promise<boolean> {
  let answered = false;
  socket.on('error', (error: NodeJS.ErrnoException) => (answered ||= error.code === 'ECONNREFUSED'));
  socket.once('connect', () => socket.send(Buffer.alloc(1)));
  socket.connect(DISCARD_PORT, address);
  await sleep(WAIT_MS);
  return answered;
}

function findNeighbour(table: string, address: string, device: string): string | undefined {
  for (const line of table.split('\n')) {
    if (!line.startsWith(`${address} `)) continue;
    const [, , flags, mac, , entryDevice] = line.split(/ +/);
    if (entryDevice === device && Number(flags) & COMPLETE_ENTRY) return mac;
  }
  return undefined;
}
