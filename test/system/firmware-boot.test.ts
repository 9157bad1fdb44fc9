// SeaBIOS, OVMF, iPXE, shim, GRUB and PXELINUX against the built server. A machine takes a whole core, so most are
// in this one file, where they run one after another.
import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { NetworkPatch } from '@bootline/contract';
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { BOOTLINE } from '../support/command.ts';
import type { Host } from '../support/lab-host.ts';
import {
  blockIpv4,
  BOOT_TEST,
  bootLinux,
  FROM_THE_SITE,
  KERNEL,
  LAB_CMDLINE,
  makeInitrds,
  NETBOOT_TREE,
  type Pc,
  runPc,
  startIpv6Router,
  startSiteDhcp,
} from '../support/lab-pc.ts';
import { type LabServer, serveIn, startLab } from '../support/lab-server.ts';
import type { Lab } from '../support/lab.ts';
import { importFolder, writeFolder } from '../support/matchbox-folder.ts';
import { scratchFolder } from '../support/scratch.ts';
import { THOROUGH } from '../support/thorough.ts';
import { uploadFile } from '../support/uploads.ts';
import { addWorkstationImages, bootFromMenu, MODEL } from '../support/workstation.ts';

const FROM_OUR_POOL = /^10\.77\.0\.1\d\d$/;

let lab: Lab;
let initrdFiles: string[];
let router: Host;
let advertising: { stop: () => Promise<unknown> } | undefined;
let machines = 0;

const nextMac = (): string => `52:54:00:77:01:${String(++machines).padStart(2, '0')}`;

async function besideSiteDhcp(config?: string): Promise<void> {
  const { stop } = await startSiteDhcp(lab.cli, config);
  onTestFinished(async () => void (await stop()));
}

async function advertise(flags = {}): Promise<void> {
  await advertising?.stop();
  advertising = await startIpv6Router(router, flags);
}

beforeAll(async () => {
  lab = await startLab();
  router = await lab.addHost('router');
  await advertise();
  initrdFiles = await makeInitrds(lab);
});

const thorough = it.runIf(THOROUGH);

describe('bootline serve', () => {
  let server: LabServer;
  let networkId: string;

  async function setNetwork(body: NetworkPatch): Promise<void> {
    await server.api('PATCH /networks/:id', { params: { id: networkId }, body: { chain: 'ipxe', ...body } });
  }

  const bootWorkstation = (kind: Pc['kind'], address: RegExp) =>
    bootFromMenu(lab, server, { kind, mac: nextMac() }, address);

  beforeAll(async () => {
    server = await serveIn(lab, {
      library: scratchFolder(),
      args: ['--mode', 'pool', '--pool', '10.77.0.100-10.77.0.199'],
    });
    const { items } = await server.api('GET /networks');
    networkId = items.find(({ link }) => link?.name === 'br0')!.id;
    await setNetwork({ menuSeconds: 1 });
    await addWorkstationImages(server, initrdFiles);
    return () => server.stop();
  });

  describe('with its own pool', () => {
    // In jobs/, a BIOS boots from a pool behind a relay.
    it('boots UEFI over HTTP', BOOT_TEST, async () => {
      await setNetwork({ mode: 'pool' });
      expect(await bootWorkstation('uefi-http', FROM_OUR_POOL)).toMatch(/URI: http:\S+\/snponly\.efi/);
    });

    it('boots UEFI with Secure Boot on', BOOT_TEST, async () => {
      await setNetwork({ mode: 'pool', chain: 'secure-boot' });
      expect(await bootWorkstation('uefi-secure', FROM_OUR_POOL)).toContain('NBP filename is shimx64.efi');
    });

    thorough('boots UEFI over IPv6', BOOT_TEST, async () => {
      await setNetwork({ mode: 'pool', services: { dhcpv6: true } });
      onTestFinished(await blockIpv4(lab));
      await advertise({ managed: true });
      onTestFinished(() => advertise());
      expect(await bootWorkstation('uefi-pxe6', /^fd77::/)).toContain('Start PXE over IPv6');
    });
  });

  describe('as a proxy beside dnsmasq', () => {
    // The first run, in jobs/, boots a kernel on a BIOS and on UEFI in this mode.
    it('starts PXELINUX, which finds its tree', BOOT_TEST, async () => {
      await setNetwork({ mode: 'proxy' });
      await besideSiteDhcp();
      const mac = nextMac();
      // SeaBIOS copies the screen to the serial port too, and the end of its copy can land inside a sentence.
      const config = Buffer.from(`SERIAL 0\nCONSOLE 0\n${'SAY the tree was found\n'.repeat(10)}PROMPT 1\n`);
      const tree = [
        { path: 'ldlinux.c32', fileId: await uploadFile(server, join(NETBOOT_TREE, 'ldlinux.c32')) },
        { path: 'pxelinux.cfg/default', fileId: await uploadFile(server, 'default', config) },
      ];
      const file = await uploadFile(server, join(NETBOOT_TREE, 'pxelinux.0'));
      const { id } = await server.api('POST /images', { body: { kind: 'file', name: 'PXELINUX', file, tree } });
      await server.api('POST /entitlements', {
        body: { name: 'By MAC', effect: 'allow', match: { macs: [mac] }, imageIds: [id] },
      });

      await runPc(lab, { kind: 'bios', mac }, 'the tree was found');
      await server.expectBoots(mac, { state: 'served', cause: null, imageName: 'PXELINUX' });
    });
  });

  thorough('boots UEFI in mode off, sent here by the lines that it gives for dnsmasq', BOOT_TEST, async () => {
    await setNetwork({ mode: 'off' });
    const { items } = await server.api('GET /networks/:id/snippets', { params: { id: networkId } });
    await besideSiteDhcp(items.find((snippet) => snippet.server === 'dnsmasq')!.text);
    await bootWorkstation('uefi', FROM_THE_SITE);
  });
});

thorough('boots a BIOS from an imported Matchbox folder, sent to /boot.ipxe by dnsmasq', BOOT_TEST, async () => {
  const mac = nextMac();
  const boot = (stage: string) => ({
    kernel: '/assets/linux',
    initrd: ['/assets/first.img', '--name main /assets/second.img'],
    args: [LAB_CMDLINE, stage, 'config=http://old.example:8080/generic?uuid=${uuid}&mac=${mac:hexhyp}'],
  });
  const folder = writeFolder({
    'groups/default.json': { profile: 'other' },
    'groups/node.json': { profile: 'node', selector: { mac }, metadata: { disk: 'sdb' } },
    'profiles/other.json': { boot: boot('wrong-profile') },
    'profiles/node.json': { boot: boot('right-profile'), generic_id: 'node' },
    'generic/node': 'install to {{.disk}}',
    'assets/linux': readFileSync(KERNEL),
    'assets/first.img': readFileSync(initrdFiles[0]!),
    'assets/second.img': readFileSync(initrdFiles[1]!),
  });
  const args = ['--mode', 'off', '--matchbox', '--matchbox-assets', join(folder, 'assets')];
  const server = await serveIn(lab, { library: scratchFolder(), args });
  onTestFinished(async () => void (await server.stop()));
  expect(await importFolder(server, folder)).toMatchObject({ status: 0 });
  await besideSiteDhcp('dhcp-boot=http://10.77.0.1/boot.ipxe');

  const { cmdline } = await bootLinux(lab, { kind: 'bios', mac, model: MODEL });
  const uuid = `00112233-4455-6677-8899-${mac.replaceAll(':', '')}`;
  const url = `http://10.77.0.1/generic?uuid=${uuid}&mac=${mac.replaceAll(':', '-')}`;
  expect(cmdline).toContain(`${LAB_CMDLINE} right-profile config=${url}`);
  await server.expectBoots(mac, { state: 'served', imageName: 'node', firmware: 'bios', model: MODEL, uuid });
  expect(await lab.cli.succeed(['busybox', 'wget', '-qO-', url])).toBe('install to sdb');
});

it('bootline boot starts a kernel beside dnsmasq, with no set-up', BOOT_TEST, async () => {
  await besideSiteDhcp();
  const cmdline = `${LAB_CMDLINE} a="b c" extra={{ ID "${KERNEL}" }}`;
  const command = [...BOOTLINE, 'boot', KERNEL, ...initrdFiles, '--cmdline', cmdline, '--interface', 'br0'];
  const { stop } = await lab.srv.start(command, /br0/);
  onTestFinished(async () => void (await stop()));

  const booted = await bootLinux(lab, { kind: 'bios', mac: nextMac() });
  expect(booted.cmdline).toMatch(/ a="b c" extra=http:\/\/10\.77\.0\.1\S+/);
});

thorough('bootline boot --api starts what an outside Pixiecore API names', BOOT_TEST, async () => {
  await besideSiteDhcp();
  const mac = nextMac();
  const site = scratchFolder();
  mkdirSync(join(site, 'v1/boot'), { recursive: true });
  copyFileSync(KERNEL, join(site, 'vmlinuz'));
  const initrd = initrdFiles.map((path) => `file://${path}`);
  const cmdline = `${LAB_CMDLINE} a="b c" extra={{ URL "/vmlinuz" }}`;
  writeFileSync(join(site, 'v1/boot', mac), JSON.stringify({ kernel: '/vmlinuz', initrd, cmdline }));
  // On the server's loopback, where the machine cannot reach it: every file has to come through us.
  const web = lab.srv.spawn(['busybox', 'httpd', '-f', '-p', '127.0.0.1:4242', '-h', site]);
  const folders = initrdFiles.flatMap((path) => ['--outside-files', dirname(path)]);
  const command = [...BOOTLINE, 'boot', '--api', 'http://127.0.0.1:4242', ...folders, '--interface', 'br0'];
  const server = await lab.srv.start(command, /br0/);
  onTestFinished(async () => void (await Promise.all([server.stop(), web.stop()])));

  const booted = await bootLinux(lab, { kind: 'bios', mac });
  expect(booted.cmdline).toMatch(/ a="b c" extra=http:\/\/10\.77\.0\.1\/\S+\/vmlinuz/);
  expect(server.output()).toContain('"vmlinuz (Pixiecore API)" from the Pixiecore API at 127.0.0.1:4242');
});
