// A stand-in for an unattended installer, and for the disk that a PC starts from afterwards.
import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { succeed } from './lab-host.ts';
import { KERNEL, makeInitrds, NETBOOT_TREE } from './lab-pc.ts';
import type { Lab } from './lab.ts';
import { scratchFolder } from './scratch.ts';

/** In the order in which they need each other. */
const DRIVERS =
  'virtio virtio_ring virtio_pci_legacy_dev virtio_pci_modern_dev virtio_pci failover net_failover virtio_net';

/** Fetches its system as live-boot would, runs its answer file as a script, and restarts. It writes no disk. */
const INIT = `#!/bin/busybox sh
/bin/busybox mount -t proc proc /proc
/bin/busybox --install -s /bin
echo "cmdline: $(cat /proc/cmdline)"
for driver in ${DRIVERS}; do insmod "$(find /lib/modules -name $driver.ko)"; done
printf '#!/bin/sh\\n[ $1 = bound ] && ip addr add $ip/$mask dev eth0 && ip route add default via $router' >/lease
chmod +x /lease
ip link set eth0 up
udhcpc -q -n -t 20 -s /lease
echo "system: $(wget -qO- "$fetch" | sha256sum)"
wget -qO- "$answers" | sh
reboot -f
`;

/** Laid out as a Debian live ISO. It expects `answers=URL` on its command line. */
export async function makeInstallerIso(lab: Lab, system: Buffer): Promise<string> {
  const [drivers, tree] = [scratchFolder(), scratchFolder()];
  const unpack = 'zcat "$0" | cpio -id --quiet "$@"';
  const patterns = DRIVERS.split(' ').map((name) => `*/${name}.ko`);
  await succeed(['sh', '-c', unpack, join(NETBOOT_TREE, 'debian-installer/amd64/initrd.gz'), ...patterns], {
    cwd: drivers,
  });
  const initrds = await makeInitrds(lab, INIT, drivers);

  mkdirSync(join(tree, 'live'));
  copyFileSync(KERNEL, join(tree, 'live/vmlinuz'));
  writeFileSync(join(tree, 'live/initrd.img'), Buffer.concat(initrds.map((path) => readFileSync(path))));
  writeFileSync(join(tree, 'live/filesystem.squashfs'), system);
  const iso = join(scratchFolder(), 'Desktop.iso');
  await succeed(['xorriso', '-as', 'mkisofs', '-R', '-J', '-V', 'Debian live', '-o', iso, tree]);
  return iso;
}

/** A disk whose boot sector writes `words` to the serial port, and halts. */
export function makeDisk(words: string): string {
  const movDxToPort = [0xba, 0xf8, 0x03];
  const movAlAndOut = (byte: number) => [0xb0, byte, 0xee];
  const haltForEver = [0xf4, 0xeb, 0xfd];
  const disk = Buffer.alloc(2 ** 20);
  disk.set([...movDxToPort, ...[...Buffer.from(words)].flatMap(movAlAndOut), ...haltForEver]);
  disk.writeUInt16LE(0xaa55, 510);
  const path = join(scratchFolder(), 'disk.img');
  writeFileSync(path, disk);
  return path;
}
