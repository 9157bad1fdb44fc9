// Virtual PCs with real firmware, and the Linux that they boot.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { type Host, succeed } from './lab-host.ts';
import type { Lab } from './lab.ts';
import { scratchFolder } from './scratch.ts';

/** Debian's network installer: a signed kernel, and PXELINUX. */
export const NETBOOT_TREE = '/usr/lib/debian-installer/images/12/amd64/text';
export const KERNEL = join(NETBOOT_TREE, 'debian-installer/amd64/linux');
export const SERIAL_CONSOLE = 'console=ttyS0 quiet panic=-1';
/** Also leaves out the kernel's checks of itself, which are slow to emulate. */
export const LAB_CMDLINE = `${SERIAL_CONSOLE} cryptomgr.notests mitigations=off rodata=off`;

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

/** Two initrds with the same file name, which print the kernel's command line. The second holds `init` and all of `root`. */
export async function makeInitrds(lab: Lab, init = SECOND_INIT, root = scratchFolder()): Promise<string[]> {
  const [first, second] = [join(scratchFolder(), 'initrd.img'), join(scratchFolder(), 'initrd.img')];
  await lab.call(['lab_initrd', first]);
  writeFileSync(join(root, 'init'), init, { mode: 0o755 });
  await succeed(['bash', '-c', 'set -o pipefail; find . | busybox cpio -o -H newc | gzip >"$0"', second], {
    cwd: root,
  });
  return [first, second];
}

export interface Pc {
  kind: 'bios' | 'uefi' | 'uefi-http' | 'uefi-secure' | 'uefi-pxe6';
  mac: string;
  model?: string;
  /** A raw image, second in its boot order. A PC that has one may restart. */
  disk?: string;
}

/** Starts a PC, and gives its serial console up to `marker`. Rejects with the console if that never comes. */
export async function runPc(lab: Lab, { kind, mac, model = 'Plain', disk }: Pc, marker: string): Promise<string> {
  const smbios = `type=1,manufacturer=Acme,product=${model},serial=S-${mac.slice(-2)}`;
  const uuid = `00112233-4455-6677-8899-${mac.replaceAll(':', '')}`;
  const drive = [
    '-drive',
    `file=${disk},format=raw,if=none,id=disk`,
    '-device',
    'virtio-blk-pci,drive=disk,bootindex=2',
  ];
  const hardware = ['-smbios', smbios, '-uuid', uuid, ...(disk ? [...drive, '-action', 'reboot=reset'] : [])];
  const screen = (): string => stripVTControlCharacters(readFileSync(join(lab.folder, 'serial.log'), 'latin1'));
  try {
    await lab.call(['lab_boot', kind, marker, `${BOOT_SECONDS}`, ...hardware], {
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

/**
 * An IPv6 router that itself answers no DHCPv6. With none, iPXE waits for one for 14 s, and keeps a core busy meanwhile.
 * `managed` sets the flag without which iPXE does not try DHCPv6.
 */
export async function startIpv6Router(router: Host, { managed = false } = {}): ReturnType<Host['start']> {
  await router.ip('addr replace fd77::2/64 dev lan0 nodad');
  const options = ['--conf-file=/dev/null', '--port=0', '--leasefile-ro', '--interface=lan0'];
  const advertise = managed
    ? ['--enable-ra', '--dhcp-range=fd77::,static', '--dhcp-ignore=tag:!known']
    : ['--dhcp-range=fd77::,ra-only'];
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
