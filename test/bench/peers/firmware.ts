// A whole boot of real firmware, from power to the kernel's first program.
import { chmodSync, copyFileSync, openAsBlob, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { KERNEL, type Pc, runPc, SERIAL_CONSOLE } from '../../support/lab-pc.ts';
import { serveIn, startLab } from '../../support/lab-server.ts';
import type { Lab } from '../../support/lab.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { contest, type Plan } from './contest.ts';

const POOL = ['10.77.0.100', '10.77.0.199'];
const UEFI_LOADER = '/usr/lib/ipxe/snponly.efi';
const CMDLINE = `${SERIAL_CONSOLE} lab.marker=up`;

async function fromBootline(initrd: string) {
  const lab = await startLab();
  const { api } = await serveIn(lab, { library: scratchFolder(), args: ['--mode', 'pool', '--pool', POOL.join('-')] });
  const upload = async (path: string) =>
    (await api('POST /files', { query: { name: basename(path) }, upload: await openAsBlob(path) })).id;
  const files = { kernel: await upload(KERNEL), initrds: [await upload(initrd)], cmdline: CMDLINE };
  const { id } = await api('POST /images', { body: { kind: 'linux', name: 'Linux', ...files } });
  const rule = { name: 'All', match: {}, imageIds: [id], defaultImageId: id };
  await api('POST /entitlements', { body: { ...rule, effect: 'allow' } });
  return lab;
}

/** The usual recipe: the same iPXE, and a script that fetches the kernel by TFTP, which is all that dnsmasq speaks. */
async function fromDnsmasq(lab: Lab, initrd: string) {
  const root = scratchFolder();
  chmodSync(root, 0o755);
  for (const path of [UEFI_LOADER, KERNEL, initrd]) copyFileSync(path, join(root, basename(path)));
  const script = `#!ipxe\nkernel linux initrd=initrd.img ${CMDLINE}\ninitrd initrd.img\nboot\n`;
  writeFileSync(join(root, 'boot.ipxe'), script);
  const plain = ['--no-daemon', '--conf-file=/dev/null', '--port=0', '--leasefile-ro', '--no-ping', '--interface=br0'];
  const files = [
    '--dhcp-userclass=set:ipxe,iPXE',
    '--dhcp-boot=tag:ipxe,boot.ipxe',
    '--dhcp-boot=tag:!ipxe,snponly.efi',
  ];
  const serving = [`--dhcp-range=${POOL.join(',')}`, '--enable-tftp', `--tftp-root=${root}`];
  await lab.srv.start(['dnsmasq', ...plain, ...files, ...serving], /TFTP root/);
  return lab;
}

export async function compareFirmwareBoots(plan: Plan) {
  const lab = await startLab();
  const initrd = join(scratchFolder(), 'initrd.img');
  await lab.call(['lab_initrd', initrd]);
  const [ours, theirs] = [await fromBootline(initrd), await fromDnsmasq(lab, initrd)];

  let machines = 0;
  async function boot(lab: Lab, kind: Pc['kind']) {
    const mac = `52:54:00:77:02:${(++machines).toString(16).padStart(2, '0')}`;
    const startedAt = performance.now();
    await runPc(lab, { kind, mac }, 'LAB-OK-up');
    return (performance.now() - startedAt) / 1000;
  }

  for (const kind of ['bios', 'uefi'] as const) {
    const runs = { Bootline: () => boot(ours, kind), dnsmasq: () => boot(theirs, kind) };
    await contest(plan, { name: `QEMU, ${kind}, power to init`, unit: 'seconds', lessIsBetter: true, runs });
  }
}
