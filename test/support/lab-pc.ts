// Virtual PCs with real firmware, and the Linux that they boot.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { type Host, succeed } from './lab-host.ts';
import type { Lab } from './lab.ts';
import { scratchFolder } from './scratch.ts';

/** Debian's network installer: a signed kernel, and PXELINUX. */
export const NETBOOT_TREE = '/usr/lib/debian-installer/images/12/amd64/text';
export const KERNEL = join(NETBOOT_TREE, 'debian-installer/amd64/linux');
export const SERIAL_CONSOLE = 'console=ttyS0 quiet panic=-1';

const BOOT_SECONDS = 240;
/** For a test that boots one machine. */
export const BOOT_TEST = { timeout: (BOOT_SECONDS + 120) * 1000 };

/** It replaces the first initrd's `/init` but runs on that one's BusyBox, so it speaks only if both came, in order. */
const SECOND_INIT = `#!/bin/busybox sh
/bin/busybox mount -t proc proc /proc
echo "cmdline: $(/bin/busybox cat /proc/cmdline)"
echo LAB-OK-both-initrds
/bin/busybox poweroff -f
`;

/** Two initrds with the same file name. Together they print the kernel's command line. */
export async function makeInitrds(lab: Lab): Promise<string[]> {
  const [first, second] = [scratchFolder(), scratchFolder()];
  await lab.call(['lab_initrd', join(first, 'initrd.img')]);
  mkdirSync(join(second, 'root'));
  writeFileSync(join(second, 'root/init'), SECOND_INIT, { mode: 0o755 });
  const pack = 'set -o pipefail; echo init | busybox cpio -o -H newc | gzip >../initrd.img';
  await succeed(['bash', '-c', pack], { cwd: join(second, 'root') });
  return [first, second].map((folder) => join(folder, 'initrd.img'));
}

export interface Pc {
  kind: 'bios' | 'uefi' | 'uefi-http' | 'uefi-secure' | 'uefi-pxe6';
  mac: string;
  model?: string;
}

/** Starts a PC, and gives its serial console up to `marker`. Rejects with the console if that never comes. */
export async function runPc(lab: Lab, { kind, mac, model = 'Plain' }: Pc, marker: string): Promise<string> {
  const smbios = `type=1,manufacturer=Acme,product=${model},serial=S-${mac.slice(-2)}`;
  const uuid = `00112233-4455-6677-8899-${mac.replaceAll(':', '')}`;
  const screen = (): string => stripVTControlCharacters(readFileSync(join(lab.folder, 'serial.log'), 'latin1'));
  try {
    await lab.call(['lab_boot', kind, marker, `${BOOT_SECONDS}`, '-smbios', smbios, '-uuid', uuid], {
      env: { LAB_MAC: mac },
      timeout: (BOOT_SECONDS + 30) * 1000,
    });
  } catch (cause) {
    throw new Error(`The ${kind} machine never printed "${marker}":\n${screen().slice(-4000)}`, { cause });
  }
  return screen();
}

/** Boots a PC into the initrds of `makeInitrds`. */
export async function bootLinux(lab: Lab, pc: Pc): Promise<{ screen: string; cmdline: string }> {
  const screen = await runPc(lab, pc, 'LAB-OK-both-initrds');
  return { screen, cmdline: /cmdline: (.*)/.exec(screen)?.[1] ?? '' };
}

export const FROM_THE_SITE = /^10\.77\.0\.2\d$/;

/** The site's own DHCP server, giving 10.77.0.20 to 10.77.0.29. `config` is added to its configuration. */
export function startSiteDhcp(host: Host, config = ''): ReturnType<Host['start']> {
  const file = join(scratchFolder(), 'dnsmasq.conf');
  writeFileSync(file, `port=0\nleasefile-ro\nno-ping\ninterface=lan0\ndhcp-range=10.77.0.20,10.77.0.29\n${config}\n`);
  return host.start(['dnsmasq', '--no-daemon', `--conf-file=${file}`], /DHCP, IP range/);
}

/** A router that sets the "managed" flag, without which iPXE does not try DHCPv6, but itself answers no DHCPv6. */
export async function startIpv6Router(lab: Lab): ReturnType<Host['start']> {
  const router = await lab.addHost('router');
  await router.ip('addr add fd77::2/64 dev lan0 nodad');
  const options = ['--conf-file=/dev/null', '--port=0', '--leasefile-ro', '--interface=lan0'];
  const advertise = ['--enable-ra', '--dhcp-range=fd77::,static', '--dhcp-ignore=tag:!known'];
  return router.start(['dnsmasq', '--no-daemon', ...options, ...advertise], /router advertisement/);
}

/** Drops the IPv4 that PCs send, until the returned function is called. iPXE prefers IPv4 when it can get both. */
export async function blockIpv4(lab: Lab): Promise<() => Promise<void>> {
  const tc = async (line: string): Promise<void> => void (await lab.srv.succeed(['tc', ...line.split(' ')]));
  await tc('qdisc add dev tap0 ingress');
  // Not every kernel has tc's drop action, and nothing is served on lo.
  await tc('filter add dev tap0 ingress protocol ip u32 match u32 0 0 action mirred egress redirect dev lo');
  return () => tc('qdisc del dev tap0 ingress');
}
