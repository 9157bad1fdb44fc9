// Times DHCP on the server's own interface, where the played machines' busy process cannot add to it.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Host } from '../../support/lab-host.ts';
import { scratchFolder } from '../../support/scratch.ts';

const FILE_HEADER = 24;
const RECORD_HEADER = 16;
/** Ethernet, IPv4 and UDP. */
const BOOTP_AT = 14 + 20 + 8;
const SNAP_LENGTH = BOOTP_AT + 34;

/** Gives a function that ends the capture, and gives each request's wait for its reply, in milliseconds. */
export async function timeDhcp(host: Host, device: string, port = 67) {
  const file = join(scratchFolder(), 'dhcp.pcap');
  const flags = ['-Z', 'root', '-B', '16384', '-s', `${SNAP_LENGTH}`, '-i', device, '-w', file];
  const capture = await host.start(['tcpdump', ...flags, `udp port ${port}`], /listening on/);
  return async () => {
    // The kernel hands tcpdump its packets up to a second late.
    await sleep(1500);
    await capture.stop();
    const bytes = readFileSync(file);
    const askedAt = new Map<string, number>();
    const waits = [];
    for (let at = FILE_HEADER; at < bytes.length; at += RECORD_HEADER + bytes.readUInt32LE(at + 8)) {
      const ms = bytes.readUInt32LE(at) * 1000 + bytes.readUInt32LE(at + 4) / 1000;
      const bootp = bytes.subarray(at + RECORD_HEADER + BOOTP_AT);
      const mac = bootp.toString('hex', 28, 34);
      // A machine has one question out at a time. If it asks again, its wait still runs from the first.
      if (bootp[0] === 1) askedAt.set(mac, askedAt.get(mac) ?? ms);
      else if (askedAt.has(mac)) waits.push(ms - askedAt.get(mac)!);
      if (bootp[0] === 2) askedAt.delete(mac);
    }
    return waits;
  };
}
