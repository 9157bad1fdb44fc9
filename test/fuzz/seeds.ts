import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { sparse } from './sparse-disc.ts';

const SAMPLES = '../shared/samples';
const MENUS = {
  'boot/grub/grub.cfg':
    'set a=b\nsource /boot/grub/more.cfg\nmenuentry "x" {\nlinux /k/alias ${a} $a\ninitrd /k/initrd\n}',
  'isolinux/isolinux.cfg':
    'include more.cfg\ndefault x\nlabel x\nmenu default\nkernel /k/linux\nappend initrd=/k/initrd quiet',
};
const SYSLOG = [
  '<14>ipxe: Booting',
  '<30>Jan  2 03:04:05 host anna[12]: retrieving\n<11>second\n',
  '<165>1 2026-01-02T03:04:05.003Z host app 1 ID47 [a@1 b="c\\"d"] \u001b[1mtext',
  '9 <13>short10 <13>longer',
  `5000 <13>${'long '.repeat(1000)}\n`,
];

const filesIn = (folder: string, pattern = /./): Buffer[] =>
  readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isFile() && pattern.test(entry.name))
    .map(({ name }) => readFileSync(join(folder, name)));

const packets = (pattern: RegExp): Buffer[] =>
  filesIn(join(SAMPLES, 'packets'), pattern).map((hex) => Buffer.from(String(hex).replace(/\s/g, ''), 'hex'));

function disc(folder: string, menu: keyof typeof MENUS, flags: string[]): Buffer {
  for (const [path, text] of Object.entries({ [menu]: MENUS[menu], 'k/linux': 'kernel', 'k/initrd': 'initrd' })) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
  symlinkSync('../k/linux', join(folder, 'k/alias'));
  return sparse(execFileSync('genisoimage', ['-quiet', '-no-pad', ...flags, folder], { stdio: 'pipe' }));
}

/** Real packets and files wherever we have them. */
export const SEEDS: Record<string, (scratch: string) => Buffer[]> = {
  dhcp: () => packets(/(discover|request|ack|offer-\w+)\.hex$/),
  dhcp6: () => packets(/solicit\.hex$/),
  bsdp: () => packets(/bsdp.*\.hex$/),
  tftp: () => [
    ...packets(/(rrq|tftp).*\.hex$/),
    ...['\0\x06blksize\x00512\0', '\0\x03\0\x01a\r\n'].map((text) => Buffer.from(text)),
  ],
  syslog: () => SYSLOG.map((line) => Buffer.from(line)),
  iso: (scratch) =>
    [['-R'], ['-J'], ['-udf'], []].map((flags, n) =>
      disc(join(scratch, String(n)), n % 2 ? 'isolinux/isolinux.cfg' : 'boot/grub/grub.cfg', flags),
    ),
  importers: () => [...filesIn('libs/importers/fixtures'), ...filesIn(join(SAMPLES, 'imports'), /(?<!\.md)$/)],
};
