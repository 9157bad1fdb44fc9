import { error, warning } from '../problem.ts';
import { ISO_PATH } from '../source/types.ts';
import { ANSWER, BOOTIF, type Recipe } from './recipe.ts';

const TREE = '{{ tree_url }}';
const ISO = `{{ files["${ISO_PATH}"] }}`;
const FROM_SERVER = 'It reads the rest of the ISO from this server.';
const INTO_MEMORY = 'It copies its system from this server into memory.';

const PXEBOOT = [{ kernel: 'images/pxeboot/vmlinuz', initrd: 'images/pxeboot/initrd.img' }];
const LIVE = [{ kernel: 'live/vmlinuz*', initrd: 'live/initrd.img*' }];
const SUSE = [{ kernel: 'boot/*/loader/linux', initrd: 'boot/*/loader/initrd' }];

/** The first whose marks are all there is used, so a specific layout comes before the general one that it extends. */
export const DISC_RECIPES: Recipe[] = [
  {
    title: 'Windows Setup or WinPE',
    how: 'It starts through wimboot.',
    installer: true,
    marks: ['sources/boot.wim'],
    // wimboot 2.7.1 and later takes BCD and boot.sdi from the WIM.
    boot: [{ kernel: null, initrd: 'sources/boot.wim' }],
    cmdline: '',
    problems: [
      warning(
        'This gets as far as WinPE. To install Windows, put the files of the ISO on an SMB share and run setup.exe from there.',
      ),
    ],
  },
  {
    title: 'A Proxmox installer',
    how: 'The whole ISO is loaded into memory as a second initrd.',
    installer: true,
    marks: ['boot/linux26'],
    boot: [{ kernel: 'boot/linux26', initrd: 'boot/initrd.img' }],
    cmdline: 'ramdisk_size=16777216 rw quiet splash=silent',
    isoInInitrd: 'proxmox.iso',
  },
  {
    title: 'Fedora CoreOS',
    how: INTO_MEMORY,
    installer: false,
    marks: ['images/pxeboot/rootfs.img'],
    boot: PXEBOOT,
    cmdline: `coreos.live.rootfs_url=${TREE}/images/pxeboot/rootfs.img`,
    unattended: `ignition.firstboot ignition.platform.id=metal ignition.config.url=${ANSWER}`,
  },
  {
    title: 'An installer of the Fedora and RHEL family',
    how: FROM_SERVER,
    installer: true,
    marks: ['images/pxeboot/vmlinuz', '**/repodata/repomd.xml'],
    boot: PXEBOOT,
    cmdline: `ip=dhcp inst.repo=${TREE} ${BOOTIF}`,
    unattended: `inst.ks=${ANSWER}`,
  },
  {
    title: 'A live system of the Fedora and RHEL family',
    how: INTO_MEMORY,
    installer: false,
    marks: ['images/pxeboot/vmlinuz', 'LiveOS/squashfs.img'],
    boot: PXEBOOT,
    cmdline: `ip=dhcp root=live:${TREE}/LiveOS/squashfs.img rd.live.image ${BOOTIF}`,
  },
  {
    title: 'A boot-only installer of the Fedora and RHEL family',
    how: FROM_SERVER,
    installer: true,
    marks: ['images/pxeboot/vmlinuz'],
    boot: PXEBOOT,
    cmdline: `ip=dhcp inst.stage2=${TREE} ${BOOTIF}`,
    unattended: `inst.ks=${ANSWER}`,
    problems: [warning('The ISO holds no packages. Add inst.repo= with the URL of a mirror to the command line.')],
  },
  {
    title: 'An Ubuntu installer',
    how: 'It copies the whole ISO into memory: a server needs about 4 GB, a desktop 8 GB.',
    installer: true,
    marks: ['casper/*', '.disk/info'],
    boot: ['initrd', 'initrd.lz', 'initrd.gz'].map((name) => ({ kernel: 'casper/vmlinuz', initrd: `casper/${name}` })),
    // Without cloud-config-url, cloud-init takes url= for its own and fetches the ISO again.
    cmdline: `ip=dhcp url=${ISO} cloud-config-url=/dev/null ${BOOTIF}`,
    unattended: 'autoinstall ds=nocloud-net;s={{ answers_url }}',
  },
  {
    title: 'Clonezilla',
    how: INTO_MEMORY,
    installer: false,
    marks: ['live/filesystem.squashfs', '**/Clonezilla-Live-Version'],
    boot: LIVE,
    cmdline: `boot=live union=overlay username=user config components noswap fetch=${TREE}/live/filesystem.squashfs ${BOOTIF}`,
  },
  {
    title: 'A Debian live system',
    how: INTO_MEMORY,
    installer: false,
    marks: ['live/filesystem.squashfs'],
    boot: LIVE,
    cmdline: `boot=live fetch=${TREE}/live/filesystem.squashfs ${BOOTIF}`,
  },
  {
    title: "Debian's installer for discs",
    how: 'It cannot install over the network; its netboot files can.',
    installer: true,
    marks: ['install.*/vmlinuz', 'dists/*/Release'],
    boot: [{ kernel: 'install.*/vmlinuz', initrd: 'install.*/initrd.gz' }],
    cmdline: '',
    unattended: `auto=true priority=critical preseed/url=${ANSWER}`,
    problems: [
      error(
        "The initrd on this ISO looks for a disc and stops. Use netboot.tar.gz, or the netboot pair linux and initrd.gz, from a mirror's dists/SUITE/main/installer-amd64/current/images/netboot/.",
      ),
    ],
  },
  {
    title: 'SystemRescue',
    how: INTO_MEMORY,
    installer: false,
    marks: ['sysresccd/**/*'],
    boot: [{ kernel: 'sysresccd/boot/*/vmlinuz', initrd: 'sysresccd/boot/*/sysresccd.img' }],
    cmdline: `ip=dhcp archisobasedir=sysresccd archiso_http_srv=${TREE}/ ${BOOTIF}`,
    unattended: 'ar_source={{ answers_url }}',
  },
  {
    title: 'Arch Linux',
    how: INTO_MEMORY,
    installer: false,
    marks: ['arch/x86_64/airootfs.*'],
    boot: [{ kernel: 'arch/boot/x86_64/vmlinuz-*', initrd: 'arch/boot/x86_64/initramfs-*.img' }],
    cmdline: `ip=dhcp archisobasedir=arch archiso_http_srv=${TREE}/ ${BOOTIF}`,
    unattended: `script=${ANSWER}`,
  },
  {
    title: 'An openSUSE installer (Agama)',
    how: 'It copies the whole ISO into memory.',
    installer: true,
    marks: ['boot/*/loader/linux', 'LiveOS/*'],
    boot: SUSE,
    cmdline: `root=live:${ISO}`,
    unattended: `inst.auto=${ANSWER}`,
  },
  {
    title: 'An openSUSE installer (YaST)',
    how: FROM_SERVER,
    installer: true,
    marks: ['boot/*/loader/linux'],
    boot: SUSE,
    cmdline: `install=${TREE}`,
    unattended: `autoyast=${ANSWER}`,
  },
  ...['lts', 'virt'].map((flavour) => ({
    title: 'Alpine Linux',
    how: FROM_SERVER,
    installer: false,
    marks: [`boot/vmlinuz-${flavour}`, `boot/modloop-${flavour}`],
    boot: [{ kernel: `boot/vmlinuz-${flavour}`, initrd: `boot/initramfs-${flavour}` }],
    cmdline: `ip=dhcp modules=loop,squashfs alpine_repo=${TREE}/apks modloop=${TREE}/boot/modloop-${flavour} ${BOOTIF}`,
    unattended: `apkovl=${ANSWER}`,
    problems: [
      warning(
        "The initramfs on Alpine's ISO may lack network drivers. If it finds no network, use the netboot archive.",
      ),
    ],
  })),
  {
    title: 'Flatcar Container Linux',
    how: 'It runs from its initrd.',
    installer: false,
    marks: ['flatcar/cpio.gz'],
    boot: [{ kernel: 'flatcar/vmlinuz', initrd: 'flatcar/cpio.gz' }],
    cmdline: 'flatcar.first_boot=1',
    unattended: `ignition.config.url=${ANSWER}`,
  },
  {
    title: 'Talos Linux',
    how: 'It installs itself as soon as it has a configuration.',
    installer: true,
    marks: ['boot/initramfs.xz'],
    boot: [{ kernel: 'boot/vmlinuz', initrd: 'boot/initramfs.xz' }],
    cmdline: 'talos.platform=metal slab_nomerge pti=on',
    unattended: `talos.config=${ANSWER}`,
  },
];
