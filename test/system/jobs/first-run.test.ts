// A new administrator's first hour, beside the site's DHCP server: each test carries on from the one before.
import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isoBytes, linuxKernel, writeBundle } from '@bootline/media/testing';
import type { Page } from 'playwright-core';
import { afterEach, beforeAll, expect, it } from 'vitest';
import { expectText, openConsole, openSection } from '../../support/browser.ts';
import { BOOTLINE } from '../../support/command.ts';
import { newDataFolder } from '../../support/data-folder.ts';
import { startDhcpClient } from '../../support/lab-dhcp.ts';
import { type Host, succeed } from '../../support/lab-host.ts';
import {
  BOOT_TEST,
  FROM_THE_SITE,
  KERNEL,
  makeInitrds,
  runPc,
  startIpv6Router,
  startSiteDhcp,
} from '../../support/lab-pc.ts';
import { type LabServer, serveIn, startLab } from '../../support/lab-server.ts';
import { countSent, listeningOn } from '../../support/lab-wire.ts';
import { CLIENT, type Lab, LAB_SOURCES } from '../../support/lab.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { ADMIN_TOKEN, eventually, launch } from '../../support/server.ts';
import {
  bootAsWorkstation,
  bootFromMenu,
  HOSTILE_LABEL,
  MODEL,
  WORKSTATION_CMDLINE,
} from '../../support/workstation.ts';

const BIOS = { kind: 'bios', mac: '52:54:00:77:11:01', model: MODEL } as const;
const UEFI = { kind: 'uefi', mac: '52:54:00:77:11:02', model: MODEL } as const;
/** Root without its capabilities: unlike another user, it can read the checkout wherever that is. */
const UNPRIVILEGED = ['setpriv', '--inh-caps=-all', '--bounding-set=-all'];
const NOTHING = { udp: 0, tcp: 0 };

let lab: Lab;
let laptop: Host;
let server: LabServer;
let page: Page;
let faults: string[];
let command: string;
let restarted: Awaited<ReturnType<typeof launch>>;

const button = (name: string) => page.getByRole('button', { name, exact: true });
const step = (name: string) => page.getByRole('listitem', { name, exact: true });
const uploads = () => page.getByRole('region', { name: 'Uploads' });
const beyondLoopback = async () => (await listeningOn(lab.srv)).filter((socket) => !socket.includes(' 127.0.0.1:'));
const probe = (...args: string[]) => laptop.run([...BOOTLINE, 'probe', ...args, '--interface', 'lan0']);

/** All that an ordinary client is told. */
async function takeLease() {
  const client = startDhcpClient(laptop, 'udhcpc');
  const lease = await client.event('bound');
  await client.stop();
  return lease;
}

async function startWithPrivilege() {
  // This test is root already, so it leaves out sudo and its option.
  const line = command.replace(/ sudo --preserve-env=\S+/, ' exec');
  restarted = await launch(lab.srv.command(['sh', '-c', line]), { BOOTLINE_ADMIN_TOKEN: ADMIN_TOKEN });
  await expectText(page.getByRole('status', { name: 'Connection' }), /Live/);
}

function forgiveRestart() {
  expect(faults.splice(0).filter((fault) => !/net::ERR_|WebSocket|status of (400|503)/.test(fault))).toEqual([]);
}

function fileOf(name: string, bytes: Buffer) {
  const path = join(scratchFolder(), name);
  writeFileSync(path, bytes);
  return path;
}

/** Of no family, so that its own menu names two initrds, and says that it installs. */
async function makeInstallerIso() {
  const tree = scratchFolder();
  for (const folder of ['isolinux', 'a', 'b']) mkdirSync(join(tree, folder));
  const [first, second] = await makeInitrds(lab);
  copyFileSync(KERNEL, join(tree, 'linux'));
  copyFileSync(first!, join(tree, 'a/initrd.img'));
  copyFileSync(second!, join(tree, 'b/initrd.img'));
  const menu = 'label install\nkernel /linux\nappend initrd=/a/initrd.img,/b/initrd.img\n';
  writeFileSync(join(tree, 'isolinux/isolinux.cfg'), menu);
  const iso = join(scratchFolder(), 'Workstation.iso');
  await succeed(['xorriso', '-as', 'mkisofs', '-R', '-o', iso, tree]);
  return iso;
}

beforeAll(async () => {
  lab = await startLab();
  laptop = await lab.addHost('laptop');
  await startIpv6Router(await lab.addHost('router'));
  await startSiteDhcp(lab.cli, 'dhcp-option=option:dns-server,10.77.0.53\ndomain=site.example');
  const dataDir = await newDataFolder();
  server = await serveIn(lab, { library: scratchFolder(), interfaces: [], wrapper: UNPRIVILEGED, dataDir });
  ({ page, faults } = await openConsole(server));
});

afterEach(() => {
  expect(faults.splice(0)).toEqual([]);
});

it('installs beside an existing DHCP server, and disturbs nothing', BOOT_TEST, async () => {
  const sent = await countSent(lab.srv);
  const leaseBefore = await takeLease();
  expect(leaseBefore).toMatchObject({ address: expect.stringMatching(FROM_THE_SITE), serverid: CLIENT });
  expect(await beyondLoopback()).toEqual([]);

  await page.getByRole('link', { name: 'Boot a machine' }).click();
  await expectText(step('Choose the interface'), /port 67 .* may not open.*br0\s+10\.77\.0\.1\/24/s);
  expect(await button('Use br0').count()).toBe(0);
  command = await page.getByRole('figure').locator('code').innerText();
  await expect(server.api('POST /interfaces', { body: { name: 'br0' } })).rejects.toThrow(command);
  await server.stop();
  await startWithPrivilege();

  await button('Use br0').click();
  forgiveRestart();
  await expectText(step('Choose the mode'), /watch mode.*No DHCP server has been heard yet/s);
  // The loopback ports are closed, and only DHCP's are open in their place.
  expect((await listeningOn(lab.srv)).filter((socket) => !/%br0:(67|68|547|4011)$/.test(socket))).toEqual([
    'tcp 127.0.0.1:8080',
  ]);
  expect(await takeLease()).toEqual(leaseBefore);
  await expectText(step('Choose the mode'), /A DHCP server is at work here: 10\.77\.0\.9/);
  expect(await sent()).toEqual(NOTHING);

  await button('Use proxy mode').click();
  await expectText(step('Choose the mode'), /is in proxy mode/);
  await page.getByLabel('Files to upload').setInputFiles(await makeInstallerIso());
  await expectText(step('Add an image'), /Workstation \(installer\)/);
  await button('Dismiss Workstation.iso').click();
  await expectText(step('Start the machine'), /Waiting for a machine/);
  expect(await takeLease()).toEqual(leaseBefore);
  // It has an address from the site, and gives up: nobody told it what to boot.
  expect(await runPc(lab, BIOS, 'Nothing to boot')).toMatch(/net0: 10\.77\.0\.2\d/);
  await expectText(step('Start the machine'), new RegExp(`${BIOS.mac}.*BIOS`, 's'));
  expect(await sent()).toEqual(NOTHING);
});

it('boots a BIOS and a UEFI machine into an installer', { timeout: 2 * BOOT_TEST.timeout }, async () => {
  const { api } = server;
  // These make the kernel speak where the lab listens, and give the loaders awkward words to pass on.
  const { id } = (await api('GET /images')).items[0]!;
  await api('PATCH /images/:id', { params: { id }, body: { cmdline: WORKSTATION_CMDLINE } });
  const [machine] = (await api('GET /machines')).items;
  await api('PATCH /machines/:id', { params: machine!, body: { labels: [HOSTILE_LABEL] } });

  // A choice can be taken back.
  await button(`Boot ${BIOS.mac} once`).click();
  await button('Make the installer their default').click();
  await button('Take the image back').click();
  await button('Apply the change').click();
  await eventually(async () => expect((await api('GET /machines')).items).toMatchObject([{ bootOnce: null }]));

  await button(`Boot ${BIOS.mac} once`).click();
  await expectText(page.getByRole('alertdialog'), /An installer becomes the default of 1 machine/);
  await button('Make the installer their default').click();
  await expectText(step('Watch it boot'), /Start it from the network again/);
  await bootAsWorkstation(lab, server, BIOS, FROM_THE_SITE, [{ cause: { code: 'not-entitled' } }]);
  await expectText(step('Watch it boot'), /Workstation.*Served/s);

  // The next machine gets it by its model, from a menu.
  const script = '#!ipxe\necho wrong-image';
  const other = await api('POST /images', { body: { kind: 'ipxe', name: "A rescue ; exit || it's ${mac}", script } });
  const rule = { name: 'By model', match: { models: [MODEL] }, imageIds: [other.id, id], defaultImageId: id };
  await api('POST /entitlements', { body: { effect: 'allow', ...rule } });
  const network = (await api('GET /networks')).items[0]!;
  await api('PATCH /networks/:id', { params: network, body: { menuSeconds: 1 } });
  await bootFromMenu(lab, server, UEFI, FROM_THE_SITE);
  await expectText(step('Start the machine'), new RegExp(`${UEFI.mac}.*UEFI x64`, 's'));

  // The first has that menu too by now, and is not installed twice.
  expect(await runPc(lab, BIOS, 'Booting from disk')).toContain('Boot from disk');
});

it('adds a Linux ISO, a rescue tool and an old .nbi', async () => {
  const ubuntu = { 'casper/vmlinuz': linuxKernel(), 'casper/initrd': 'initrd', '.disk/info': 'Ubuntu-Server' };
  const rescue = { 'sysresccd/boot/x86_64/vmlinuz': linuxKernel(), 'sysresccd/boot/x86_64/sysresccd.img': 'initrd' };
  const plist = readFileSync(join(LAB_SOURCES, '../samples/nbi/bsdpserver-netrestore-10.5.plist'));
  const { directory } = await writeBundle(join(scratchFolder(), 'NetRestore.nbi'), {
    plist: { Architectures: ['ppc', 'i386'], RootPath: 'NetInstall-Restore.dmg' },
    files: { 'NBImageInfo.plist': plist },
  });

  await openSection(page, 'Images');
  const files = [fileOf('ubuntu.iso', isoBytes(ubuntu)), fileOf('systemrescue.iso', isoBytes(rescue))];
  // A real program in a kernel's format, as memory testers are.
  await page.getByLabel('Files to upload').setInputFiles([...files, '/boot/ipxe.lkrn', '/usr/lib/ipxe/snponly.efi']);
  await page.getByLabel('Folder to upload').setInputFiles(directory);
  await eventually(
    async () => expect(await uploads().getByRole('link').count(), await uploads().innerText()).toBe(5),
    60_000,
  );
  await expectText(uploads(), /An Ubuntu installer/);
  await expectText(uploads(), /SystemRescue\. It copies/);

  const added = (await server.api('GET /images')).items;
  expect(added.map(({ access }) => access)).not.toContain('open');
  // Its plist says NFS, but no NFS server could export an upload.
  expect(added.find(({ kind }) => kind === 'nbi')).toMatchObject({ nbi: { type: 'HTTP' } });
  const idOf = (name: string) => added.find((image) => image.name === name)!.id;
  const plays = [
    ['ubuntu', ['pxe'], /url=http:\S+\/image\.iso/],
    ['systemrescue', ['pxe', '--firmware', 'bios'], /archiso_http_srv=/],
    ['ipxe.lkrn', ['pxe', '--firmware', 'bios'], /Would start kernel with 0 initrds/],
    ['snponly', ['pxe'], /Would start program\.efi/],
    ['NetRestore-10.5.8', ['mac'], /NetRestore-10\.5\.8/],
  ] as const;
  for (const [index, [name, args, told]] of plays.entries()) {
    const mac = `52:54:00:77:12:0${index}`;
    await server.api('POST /machines', { body: { macs: [mac], bootOnce: idOf(name) } });
    const played = await probe(...args, '--mac', mac);
    expect(played).toMatchObject({ status: 0, stdout: expect.stringMatching(told) });
    await server.expectBoots(mac, { state: 'served', imageName: name });
  }
});

it('tells a leased address, and hands out none on a second interface unless that is confirmed', async () => {
  const { api } = server;
  await lab.addHost('annex');
  await lab.srv.ip('link set v-annex nomaster', 'addr add 192.0.2.5/24 dev v-annex valid_lft 900 preferred_lft 900');
  await lab.srv.ip('route add default via 192.0.2.1');
  expect((await api('GET /interfaces')).items).toMatchObject([
    { name: 'br0', servedBy: 'api', dynamic: false, defaultRoute: false },
    { name: 'v-annex', servedBy: null, dynamic: true, defaultRoute: true },
  ]);
  const pool = { first: '192.0.2.100', last: '192.0.2.110' };
  await api('POST /networks', { body: { cidr: '192.0.2.0/24', mode: 'pool', pool } });
  const onAnnex = async () => (await listeningOn(lab.srv)).filter((socket) => socket.includes('v-annex'));

  await expect(api('POST /interfaces', { body: { name: 'v-annex' } })).rejects.toThrow(/would hand out addresses/);
  expect(await onAnnex()).toEqual([]);
  await api('POST /interfaces', { body: { name: 'v-annex', handOutAddresses: true } });
  expect(await onAnnex()).toContain('udp 0.0.0.0%v-annex:67');
  await api('DELETE /interfaces/:id', { params: { id: 'v-annex' } });
  expect(await onAnnex()).toEqual([]);
  expect(await beyondLoopback()).toContain('udp 0.0.0.0%br0:67');
});

it('keeps the interface over a restart, even without the privilege, and gives it up in the console', async () => {
  await restarted.stop();
  server = await server.restart();
  const { checks } = await server.api('GET /readiness', { query: { minLevel: 'error' } });
  expect(checks).toContainEqual(expect.objectContaining({ code: 'privileges' }));
  await expect(server.api('POST /interfaces', { body: { name: 'br9' } })).rejects.toThrow(/These are: br0/);

  await openSection(page, 'Networks');
  await button('Stop serving br0').click();
  await button('Stop serving').click();
  await page.getByRole('dialog').waitFor({ state: 'hidden' });
  forgiveRestart();
  expect(await beyondLoopback()).toEqual([]);
  expect(await listeningOn(lab.srv)).toContain('udp 127.0.0.1:6767');
  expect((await server.api('GET /audit', { query: { resourceId: 'br0' } })).items).toMatchObject([
    { actor: 'admin', action: 'delete', name: 'br0' },
    { actor: 'admin', action: 'create', name: 'br0' },
  ]);
});
