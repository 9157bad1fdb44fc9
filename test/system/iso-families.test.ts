import { readFileSync } from 'node:fs';
import { ISO_PATH } from '@bootline/media';
import { checkTemplate, imageUrls, renderTemplate } from '@bootline/templates';
import { expect, test } from 'vitest';
import { run } from '../support/command.ts';
import { makeIso, recogniseFile, XORRISO } from '../support/media-tools.ts';

const BOOTIF = 'BOOTIF=01-52-54-00-12-34-56';
const [TREE, ISO, ANSWERS] = ['http://s/tree', 'http://s/image.iso', 'http://s/answers/'];
const ANSWER = `${ANSWERS}a.cfg`;
const PXEBOOT = 'images/pxeboot/vmlinuz images/pxeboot/initrd.img';
const SUSE = 'boot/x86_64/loader/linux boot/x86_64/loader/initrd';

interface Family {
  title: string;
  /** The kernel, the initrd, then the rest. */
  layout: string;
  installer: boolean;
  cmdline: string;
  unattended?: string;
  problem?: [severity: string, message: RegExp];
}

const FAMILIES: Family[] = [
  {
    title: 'Proxmox',
    layout: 'boot/linux26 boot/initrd.img .disk/info pve-installer.squashfs dists/bookworm/Release',
    installer: true,
    cmdline: 'ramdisk_size=16777216 rw quiet splash=silent',
  },
  {
    title: 'Fedora CoreOS',
    layout: `${PXEBOOT} images/pxeboot/rootfs.img images/ignition.img coreos/features.json`,
    installer: false,
    cmdline: `coreos.live.rootfs_url=${TREE}/images/pxeboot/rootfs.img`,
    unattended: `ignition.firstboot ignition.platform.id=metal ignition.config.url=${ANSWER}`,
  },
  {
    title: 'An installer of the Fedora',
    layout: `${PXEBOOT} .treeinfo images/install.img BaseOS/repodata/repomd.xml`,
    installer: true,
    cmdline: `ip=dhcp inst.repo=${TREE} ${BOOTIF}`,
    unattended: `inst.ks=${ANSWER}`,
  },
  {
    title: 'live system of the Fedora',
    layout: `${PXEBOOT} LiveOS/squashfs.img`,
    installer: false,
    cmdline: `ip=dhcp root=live:${TREE}/LiveOS/squashfs.img rd.live.image ${BOOTIF}`,
  },
  {
    title: 'boot-only installer',
    layout: `${PXEBOOT} images/install.img`,
    installer: true,
    cmdline: `ip=dhcp inst.stage2=${TREE} ${BOOTIF}`,
    unattended: `inst.ks=${ANSWER}`,
    problem: ['warning', /Add inst.repo=/],
  },
  {
    title: 'Ubuntu',
    layout: 'casper/vmlinuz casper/initrd casper/hwe-vmlinuz casper/hwe-initrd .disk/info dists/noble/Release',
    installer: true,
    cmdline: `ip=dhcp url=${ISO} cloud-config-url=/dev/null ${BOOTIF}`,
    unattended: `autoinstall ds=nocloud-net;s=${ANSWERS}`,
  },
  {
    title: 'Clonezilla',
    layout: 'live/vmlinuz live/initrd.img live/filesystem.squashfs Clonezilla-Live-Version .disk/info',
    installer: false,
    cmdline: `boot=live union=overlay username=user config components noswap fetch=${TREE}/live/filesystem.squashfs ${BOOTIF}`,
  },
  {
    title: 'Debian live',
    layout:
      'live/vmlinuz-6.1.0-18-amd64 live/initrd.img-6.1.0-18-amd64 live/filesystem.squashfs install/vmlinuz dists/bookworm/Release',
    installer: false,
    cmdline: `boot=live fetch=${TREE}/live/filesystem.squashfs ${BOOTIF}`,
  },
  {
    title: "Debian's installer",
    layout: 'install.amd/vmlinuz install.amd/initrd.gz install.amd/gtk/initrd.gz dists/bookworm/Release .disk/info',
    installer: true,
    cmdline: '',
    unattended: `auto=true priority=critical preseed/url=${ANSWER}`,
    problem: ['error', /netboot.tar.gz, or the netboot pair/],
  },
  {
    title: 'SystemRescue',
    layout: 'sysresccd/boot/x86_64/vmlinuz sysresccd/boot/x86_64/sysresccd.img sysresccd/x86_64/airootfs.sfs',
    installer: false,
    cmdline: `ip=dhcp archisobasedir=sysresccd archiso_http_srv=${TREE}/ ${BOOTIF}`,
    unattended: `ar_source=${ANSWERS}`,
  },
  {
    title: 'Arch',
    layout: 'arch/boot/x86_64/vmlinuz-linux arch/boot/x86_64/initramfs-linux.img arch/x86_64/airootfs.sfs',
    installer: false,
    cmdline: `ip=dhcp archisobasedir=arch archiso_http_srv=${TREE}/ ${BOOTIF}`,
    unattended: `script=${ANSWER}`,
  },
  {
    title: 'Agama',
    layout: `${SUSE} LiveOS/squashfs.img`,
    installer: true,
    cmdline: `root=live:${ISO}`,
    unattended: `inst.auto=${ANSWER}`,
  },
  {
    title: 'YaST',
    layout: `${SUSE} boot/i386/loader/linux boot/i386/loader/initrd repodata/repomd.xml media.1/products`,
    installer: true,
    cmdline: `install=${TREE}`,
    unattended: `autoyast=${ANSWER}`,
  },
  ...['lts', 'virt'].map((flavour): Family => ({
    title: 'Alpine',
    layout: `boot/vmlinuz-${flavour} boot/initramfs-${flavour} boot/modloop-${flavour} .alpine-release apks/.boot_repository`,
    installer: false,
    cmdline: `ip=dhcp modules=loop,squashfs alpine_repo=${TREE}/apks modloop=${TREE}/boot/modloop-${flavour} ${BOOTIF}`,
    unattended: `apkovl=${ANSWER}`,
    problem: ['warning', /network drivers/],
  })),
  {
    title: 'Flatcar',
    layout: 'flatcar/vmlinuz flatcar/cpio.gz isolinux/isolinux.cfg',
    installer: false,
    cmdline: 'flatcar.first_boot=1',
    unattended: `ignition.config.url=${ANSWER}`,
  },
  {
    title: 'Talos',
    layout: 'boot/vmlinuz boot/initramfs.xz boot/grub/grub.cfg',
    installer: true,
    cmdline: 'talos.platform=metal slab_nomerge pti=on',
    unattended: `talos.config=${ANSWER}`,
  },
];

/** Each file holds its own path. */
const filesOf = (layout: string) => Object.fromEntries(layout.split(' ').map((path) => [path, path]));

function rendered(template: string, answers: string[]) {
  const names = { answers, files: [ISO_PATH] };
  expect(checkTemplate('cmdline', template, names)).toBeUndefined();
  const unknown = { address: null, uuid: null, vendor: null, model: null, serial: null, name: null };
  const machine = { ...unknown, mac: '52:54:00:12:34:56', firmware: 'bios', labels: [] };
  const server = { address: 's', url: 'http://s' };
  return renderTemplate('cmdline', template, { ...machine, server, ...imageUrls('http://s/', names) });
}

const fitsPlainNames = ({ layout }: Family) => layout.split(/[ /]/).every((name) => /^\w{1,8}(\.\w{1,3})?$/.test(name));
const cases = FAMILIES.flatMap((family) =>
  (['Rock Ridge', 'Joliet', 'plain'] as const)
    .filter((naming) => naming !== 'plain' || fitsPlainNames(family))
    .map((naming) => ({ ...family, naming })),
);

test.each(cases)('$title, with $naming names', async ({ title, layout, naming, unattended, problem, ...family }) => {
  const found = await recogniseFile(await makeIso(filesOf(layout), XORRISO[naming]));
  if (found.kind !== 'linux') throw new Error(`Recognised as ${found.kind}`);
  expect(found).toMatchObject({ name: 'disc', verdict: expect.stringContaining(title), installer: family.installer });
  expect(found.problems).toEqual(problem ? [{ severity: problem[0], message: expect.stringMatching(problem[1]) }] : []);
  const paths = layout.split(' ');
  expect([found.kernel!, found.initrds[0]!].map(({ source }) => readFileSync(source, 'utf8'))).toEqual(
    paths.slice(0, 2),
  );
  const spelled = (text: string) => (naming === 'plain' ? text.replace('LiveOS', 'liveos') : text);
  expect(Object.keys(found.disc!).sort()).toEqual(paths.map(spelled).sort());
  expect(await rendered(found.cmdline, [])).toBe(spelled(family.cmdline));
  expect(await rendered(found.cmdline, ['a.cfg', 'b.cfg'])).toBe(
    `${spelled(family.cmdline)} ${unattended ?? ''}`.trim(),
  );
});

test("cpio finds the whole ISO in Proxmox's second initrd", async () => {
  const iso = await makeIso(filesOf(FAMILIES[0]!.layout));
  const found = await recogniseFile(iso);
  const source = found.kind === 'linux' ? found.initrds[1]!.source : '';
  const { status, bytes } = await run(['cpio', '-i', '--to-stdout', '-F', source, 'proxmox.iso']);
  expect([status, bytes.equals(readFileSync(iso))]).toEqual([0, true]);
});
