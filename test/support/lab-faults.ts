// Machines for a test to break: each has a namespace of its own, and other people's clients to speak for it.
import { randomUUID } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { CURL } from './lab-fetch.ts';
import type { Host } from './lab-host.ts';
import type { Lab } from './lab.ts';

/** What udhcpc must say to pass for iPXE: its user class, and its features. */
export const AS_IPXE = ['-x', '0x4d:69505845', '-x', '0xaf:130101180101240101270101'];

export function asFirmware(architecture: number) {
  const vendorClass = `PXEClient:Arch:${String(architecture).padStart(5, '0')}:UNDI:003001`;
  return ['-V', vendorClass, '-x', `0x5d:${architecture.toString(16).padStart(4, '0')}`];
}

const SCRIPT = `#!/bin/sh
[ "$1" = bound ] || exit 0
ip addr replace "$ip/24" dev lan0
echo "$boot_file"
`;

/** Adds the bridge `brN`, with the address 10.77.N.1. */
export const addSegment = (lab: Lab, number: number) =>
  lab.srv.ip(
    `link add br${number} type bridge`,
    `addr add 10.77.${number}.1/24 brd + dev br${number}`,
    `link set br${number} up`,
  );

/** Drops the packets that match, as they enter or leave the host. */
export function drop(host: Host, hook: 'input' | 'output', match: string) {
  const chain = `chain faults { type filter hook ${hook} priority 0; ${match} drop; }`;
  return host.succeed(['nft', `add table inet fault_${randomUUID().slice(0, 8)} { ${chain}; }`]);
}

let machines = 0;

/** `address` gives it one of its own, 10.77.SEGMENT.x. Otherwise it has to ask. */
export async function addMachine(lab: Lab, { segment = 0, address = false } = {}) {
  const number = 10 + machines++;
  const mac = `02:00:00:00:05:${number}`;
  const host = await lab.addHost(`m${number}`, address ? `10.77.${segment}.${number}/24` : '');
  await host.ip(`link set lan0 address ${mac}`);
  if (segment) await lab.srv.ip(`link set v-m${number} master br${segment}`);
  const script = join(lab.folder, `bound-${number}.sh`);
  writeFileSync(script, SCRIPT, { mode: 0o755 });
  const udhcpc = (...flags: string[]) => [
    'busybox',
    'udhcpc',
    '-i',
    'lan0',
    '-f',
    '-q',
    '-B',
    '-T',
    '1',
    '-s',
    script,
    ...flags,
  ];
  const urlOf = (file: string) => (file.includes('://') ? file : `tftp://10.77.${segment}.1/${encodeURI(file)}`);
  return {
    host,
    mac,
    address: `10.77.${segment}.${number}`,
    /** One round of DHCP. Gives the boot file's name. */
    dhcp: async (...flags: string[]) => (await host.succeed(udhcpc('-n', '-t', '30', ...flags))).trim(),
    /** Asks once a second until the lab ends, or it gets an address. */
    keepAsking: (...flags: string[]) => void host.spawn(udhcpc('-t', '120', '-n', ...flags), { stdio: 'ignore' }),
    /** A URL, or a TFTP name. A failure gives an empty text. */
    fetch: async (file: string, seconds = 30) =>
      (await host.run([...CURL, '--fail', '--globoff', '--max-time', `${seconds}`, urlOf(file)])).stdout,
  };
}

export type LabMachine = Awaited<ReturnType<typeof addMachine>>;
