export type LoaderProgram = 'ipxe' | 'shim' | 'grub';

/** Alpine's builds hold a script that goes to Alpine's own servers, so they come last and carry a warning. */
export const ALPINE_IPXE = '/usr/share/alpine-ipxe';

/** Folders, best first. A `*` stands for every folder at that level. */
export const IPXE_FOLDERS = [
  // Debian and Ubuntu
  '/usr/lib/ipxe',
  '/usr/lib/ipxe/*',
  // Fedora, RHEL, openSUSE and Arch
  '/usr/share/ipxe',
  '/usr/share/ipxe/*',
  ALPINE_IPXE,
];

/** Each entry is one source. A shim trusts only its own distribution's GRUB, so both are taken from the same entry. */
export const SECURE_BOOT_SOURCES = [
  // Debian and Ubuntu: shim-signed with grub-efi-*-signed
  ['/usr/lib/shim', '/usr/lib/grub/*'],
  // debian-installer-*-netboot-*
  ['/usr/lib/debian-installer/images/*/*/text/debian-installer/*'],
  // Fedora and RHEL: shim-* with grub2-efi-*
  ['/usr/lib/efi/shim/*/EFI/*', '/usr/lib/efi/grub2/*/EFI/*'],
  ['/usr/lib/bootupd/updates/EFI/*'],
  ...['fedora', 'redhat', 'centos', 'almalinux', 'rocky'].map((vendor) => [`/boot/efi/EFI/${vendor}`]),
  // openSUSE: shim with grub2-*-efi, then tftpboot-installation-*
  ['/usr/share/efi/*'],
  ['/usr/share/tftpboot-installation/*/EFI/BOOT'],
];

const PROCESSOR = '([-_]?(x64|x86_64|amd64|ia32|i386|aa64|arm64|aarch64))?';
const named = (...patterns: string[]): RegExp[] => patterns.map((pattern) => new RegExp(`^${pattern}$`, 'i'));

/** Names, best first. A name only makes a file a candidate: its contents say what it is and for which processor. */
export const FILE_NAMES: Record<LoaderProgram, RegExp[]> = {
  // The builds that use the firmware's own driver work with any card that could fetch them.
  ipxe: named(
    'undionly\\.kk?pxe',
    'ipxe\\.k?pxe',
    `(ipxe-)?snponly${PROCESSOR}\\.efi`,
    `snp${PROCESSOR}\\.efi`,
    `ipxe${PROCESSOR}\\.efi`,
  ),
  shim: named(
    `shim${PROCESSOR}\\.efi\\.signed\\.latest`,
    `shim${PROCESSOR}\\.efi\\.signed`,
    `(shim|bootnet|boot)${PROCESSOR}\\.efi`,
  ),
  grub: named(`grubnet${PROCESSOR}\\.efi(\\.signed)?`, `grub${PROCESSOR}\\.efi(\\.signed)?`),
};
