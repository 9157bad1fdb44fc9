// What really crosses a lab's links, as the kernel and tcpdump see it.
import { randomUUID } from 'node:crypto';
import type { Host } from './lab-host.ts';

/** Starts capturing. The function that it gives waits for the first packet that passes, and gives tcpdump's reading. */
export async function captureFirst(host: Host, device: string, filter: string) {
  const flags = ['-n', '-e', '-vv', '--immediate-mode', '-c', '1', '-i', device];
  const tcpdump = await host.start(['tcpdump', ...flags, filter], /listening on/);
  return () => tcpdump.exited.then(tcpdump.output);
}

/**
 * Counts the UDP and TCP packets that a host sends beyond loopback from now on.
 * Resets are left out: they are the kernel's answer for a port that nobody has opened.
 */
export async function countSent(host: Host) {
  const table = `inet sent_${randomUUID().slice(0, 8)}`;
  const rules = ['meta l4proto udp', 'tcp flags & rst == 0'].map((match) => `oifname != "lo" ${match} counter;`);
  const chain = `chain output { type filter hook output priority 0; ${rules.join(' ')} }`;
  await host.succeed(['nft', `add table ${table} { ${chain}; }`]);
  return async () => {
    const listing = await host.succeed(['nft', `list table ${table}`]);
    const [udp, tcp] = [...listing.matchAll(/packets (\d+)/g)].map(([, count]) => Number(count));
    return { udp, tcp };
  };
}

/** The host's open UDP ports and listening TCP ports, such as `udp 0.0.0.0%br0:67`, sorted. */
export async function listeningOn(host: Host) {
  const lines = (await host.succeed(['ss', '-Hlntu'])).split('\n').filter(Boolean);
  return lines
    .map((line) => line.split(/ +/))
    .map((columns) => `${columns[0]} ${columns[4]}`)
    .sort();
}
