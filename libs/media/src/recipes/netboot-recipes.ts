import { warning } from '../problem.ts';
import { ANSWER, BOOTIF, type Recipe } from './recipe.ts';

const ALPINE_MIRROR = 'http://dl-cdn.alpinelinux.org/alpine/latest-stable/main';

/** For archives that are made for netbooting. Any folder may wrap them. */
export const NETBOOT_RECIPES: Recipe[] = [
  ...[
    ["Debian's network installer", 'debian-installer'],
    ["Ubuntu's older network installer", 'ubuntu-installer'],
  ].map(([title = '', folder]) => ({
    title,
    how: 'It fetches its packages from a mirror.',
    installer: true,
    marks: [`**/${folder}/*/linux`],
    boot: [{ kernel: `**/${folder}/*/linux`, initrd: `**/${folder}/*/initrd.gz` }],
    cmdline: BOOTIF,
    unattended: `auto=true priority=critical preseed/url=${ANSWER}`,
  })),
  ...['lts', 'virt'].map((flavour) => ({
    title: "Alpine Linux's netboot files",
    how: 'It fetches its packages from a mirror.',
    installer: false,
    marks: [`**/vmlinuz-${flavour}`, `**/modloop-${flavour}`],
    boot: [{ kernel: `**/vmlinuz-${flavour}`, initrd: `**/initramfs-${flavour}`, beside: `**/modloop-${flavour}` }],
    cmdline: `ip=dhcp modules=loop,squashfs alpine_repo=${ALPINE_MIRROR} modloop={{ files["modloop-${flavour}"] }} ${BOOTIF}`,
    unattended: `apkovl=${ANSWER}`,
    problems: [
      warning('alpine_repo names the latest stable release. For an older one, change it in the command line.'),
    ],
  })),
];
