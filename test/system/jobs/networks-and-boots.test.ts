// An administrator's work on a second VLAN, over plain HTTP: each test carries on from the one before.
import { createHash, randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { writeBundle, type WrittenBundle } from '@bootline/media/testing';
import type { Page } from 'playwright-core';
import { afterEach, beforeAll, expect, it } from 'vitest';
import { expectOneRefusal, expectText, openConsole, openSection, PLAIN_HOST, partsOf } from '../../support/browser.ts';
import { BOOTLINE } from '../../support/command.ts';
import { startDhcpClient } from '../../support/lab-dhcp.ts';
import { expectFilesOf } from '../../support/lab-fetch.ts';
import type { Host } from '../../support/lab-host.ts';
import { makeDisk, makeInstallerIso } from '../../support/lab-installer.ts';
import { discover, goClient } from '../../support/lab-macs.ts';
import { BOOT_TEST, LAB_CMDLINE, makeInitrds, runPc, startIpv6Router, startSiteDhcp } from '../../support/lab-pc.ts';
import { type LabServer, serveIn, startLab } from '../../support/lab-server.ts';
import { addVlan, VLAN } from '../../support/lab-vlan.ts';
import { captureFirst } from '../../support/lab-wire.ts';
import { CLIENT, type Lab, SERVER } from '../../support/lab.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { addWorkstationImages, bootFromMenu, MODEL } from '../../support/workstation.ts';

const IMAC = '10.78.0.9';
const PRINTER = '52:54:00:78:00:02';
const MISTYPED = '10.87.0.0/24';

let lab: Lab;
let vlan: Awaited<ReturnType<typeof addVlan>>;
let imac: Host;
let printer: Host;
let siteDhcp: Awaited<ReturnType<typeof startSiteDhcp>>;
let bundle: WrittenBundle;
let server: LabServer;
let page: Page;
let faults: string[];

const { button, link, field, card, row, dialog, main } = partsOf(() => page);
const firstReply = () => captureFirst(lab.srv, 'br0', `udp and src host ${SERVER}`);

async function saveDialog(label = 'Save') {
  await dialog().getByRole('button', { name: label, exact: true }).click();
  await dialog().waitFor({ state: 'hidden' });
}

async function findMachine(name: string) {
  await page.keyboard.press('ControlOrMeta+K');
  await dialog().getByRole('combobox').fill(name);
  await page.keyboard.press('Enter');
  await page.getByRole('heading', { level: 1, name }).waitFor();
}

async function takeLease() {
  const client = startDhcpClient(printer, 'udhcpc', ['-x', 'hostname:printer']);
  const lease = await client.event('bound');
  await client.stop();
  return lease;
}

beforeAll(async () => {
  lab = await startLab();
  vlan = await addVlan(lab);
  imac = await vlan.addHost('imac', IMAC);
  printer = await vlan.addHost('printer');
  await printer.ip(`link set lan0 address ${PRINTER}`);
  await startIpv6Router(await vlan.addHost('router6'));
  siteDhcp = await startSiteDhcp(lab.cli, 'dhcp-range=10.78.0.20,10.78.0.29,255.255.255.0');

  const library = scratchFolder();
  bundle = await writeBundle(join(library, 'Everyday.nbi'), { plist: { Index: 1001 } });
  server = await serveIn(lab, { library });
  await addWorkstationImages(server, await makeInitrds(lab));
  ({ page, faults } = await openConsole({ ...server, url: server.url.replace('127.0.0.1', PLAIN_HOST) }));
});

afterEach(() => {
  expect(faults.splice(0)).toEqual([]);
});

it('serves a second VLAN through a relay', BOOT_TEST, async () => {
  await openSection(page, 'Networks');
  await button('Add a relayed network').click();
  await field('Subnet').fill(MISTYPED);
  await saveDialog('Add network');
  await expectText(card('Readiness'), /No machine behind its relay has been heard/);
  await expectText(card('Relay'), /as well as to the site's DHCP server/);
  const shown = await card('Relay').getByText('dhcrelay').innerText();
  const [program, ...args] = shown.replace('VLAN_PORT', VLAN.routerPort).replace('UPLINK_PORT', 'lan0').split(' ');
  // -a adds option 82, and -D drops a reply that comes back without it.
  await vlan.router.start([program!, '-d', '--no-pid', '-a', '-D', ...args, CLIENT], /Sending on +Socket\/fallback/);

  // A Mac boots even so. Its LIST and SELECT are answered at its own address.
  const [request, reply] = [await captureFirst(lab.srv, 'br0', `udp and dst host ${SERVER}`), await firstReply()];
  const offer = await goClient(imac);
  expect(offer).toMatchObject({ server: SERVER, siaddr: SERVER, images: [{ index: 1001 }], selected: { index: 1001 } });
  expect(await request()).toContain(`Gateway-IP ${VLAN.router}`);
  expect(await reply()).toContain(`${SERVER}.67 > ${IMAC}.68`);
  await expectFilesOf(bundle, imac, offer);
  await server.expectBoots(offer.mac, { state: 'served', address: IMAC });

  await openSection(page, 'Networks');
  await expectText(page.getByRole('note'), /The relay at 10\.78\.0\.1 is in no network/);
  await button('Add its subnet').click();
  expect(await field('Subnet').inputValue()).toBe(VLAN.cidr);
  await dialog().getByLabel('Name').fill('Second floor');
  await saveDialog('Add network');
  await expectText(page.getByRole('heading', { level: 1 }), /Second floor/);
  const networkId = new URL(page.url()).searchParams.get('id');
  await button('Edit Booting PCs').click();
  await field('Menu time').fill('1');
  await saveDialog();

  // Its DISCOVER is answered through the relay.
  const { mac } = await goClient(imac);
  const relayed = await firstReply();
  const again = await discover(imac, mac);
  expect(again).toMatchObject({ index: 1001, server: SERVER, siaddr: SERVER });
  expect(await relayed()).toContain(`${SERVER}.67 > ${VLAN.router}.67`);
  expect(await relayed()).toMatch(/Agent-Information \(82\).*\s+Circuit-ID SubOption 1, length 9: v-router2/);
  await expectFilesOf(bundle, imac, again!);

  const pc = { kind: 'uefi', mac: '52:54:00:78:00:01' } as const;
  expect(await bootFromMenu(lab, server, pc, /^10\.78\.0\.2\d$/)).toContain('NBP filename is snponly.efi');
  await server.expectBoots(pc.mac, { networkId });
  expect(await takeLease()).toMatchObject({ serverid: CLIENT });
  await expectText(card('Mode'), /Other DHCP servers heard here\s+10\.77\.0\.9/);
  await page.getByRole('button', { name: /checks that passed/ }).click();
  await expectText(card('Readiness'), /Requests have arrived through its relay/);
});

it("names the site's DHCP server before it takes the VLAN's addresses over", async () => {
  await button('Change mode').click();
  await page.getByRole('radio', { name: /^Pool/ }).check();
  await expectText(dialog(), /Another DHCP server is at work here\s+10\.77\.0\.9/);
  await field('First address').fill('10.78.0.100');
  await field('Last address').fill('192.0.2.150');
  await dialog().getByRole('textbox', { name: 'Router' }).fill(VLAN.router);
  await button('Hand out addresses').click();
  expect(await dialog().locator('[type=checkbox]:invalid:focus').count()).toBe(1);
  await siteDhcp.stop();
  await page.getByLabel('I have checked').check();
  await button('Hand out addresses').click();
  await expectText(page.getByRole('group', { name: 'Pool' }).getByRole('alert'), /10\.78\.0\.0\/24/);
  await expectOneRefusal(faults);

  await field('Last address').fill('10.78.0.150');
  await saveDialog('Hand out addresses');
  await expectText(card('Leases'), /No leases now/);
  await expectText(card('Readiness'), /Another DHCP server has been heard here \(10\.77\.0\.9\)/);
  await button('Edit DHCP options').click();
  await field('MTU').fill('1450');
  await saveDialog();

  const lease = await takeLease();
  expect(lease).toMatchObject({ serverid: SERVER, router: VLAN.router, mtu: '1450' });
  await expectText(row(PRINTER), new RegExp(`${lease.address}.*printer.*Active.*in 1 h`, 's'));
  await expectText(card('Addresses'), /1 leased, pool of 51/);
  await page.getByRole('searchbox').fill('scanner');
  await expectText(card('Leases'), /No leases match/);
  await button('Clear filters').click();
});

it("reserves a lease's address, frees it, and gives that machine an option of its own", async () => {
  await row(PRINTER).getByRole('button', { name: 'Reserve' }).click();
  await dialog().getByLabel('Address').fill('10.78.0.50');
  await saveDialog('Reserve');
  await row(PRINTER).getByRole('button', { name: 'Free' }).click();
  await button('Free this address').click();
  await expectText(card('Leases'), /No leases now/);
  expect(await takeLease()).toMatchObject({ address: '10.78.0.50' });

  await row('10.78.0.50').getByRole('link', { name: 'printer' }).click();
  await page.getByRole('heading', { level: 1, name: 'printer' }).waitFor();
  await button('Edit DHCP options').click();
  await field('MTU').fill('1400');
  await saveDialog();
  await expectText(card('DHCP options'), /MTU\s+1400/);
  expect(await takeLease()).toMatchObject({ mtu: '1400' });
});

it("copies a network's lines for another server in mode off, and removes it", async () => {
  await openSection(page, 'Networks');
  await row(MISTYPED).getByRole('link').click();
  await button('Change mode').click();
  await page.getByRole('radio', { name: /^Off/ }).check();
  await saveDialog();
  const lines = card('Lines for your DHCP server').locator('pre');
  await expectText(lines, /dhcp-boot=/);
  await page.getByRole('tab', { name: 'ISC dhcpd' }).click();
  await expectText(lines, /next-server/);

  expect(await page.evaluate('typeof navigator.clipboard')).toBe('undefined');
  const shown = await lines.innerText();
  await button('Copy').click();
  await button('Copied').waitFor();
  await button('Remove').click();
  await button('Remove network').click();
  await expectText(page.getByRole('table', { name: 'Networks' }), /^(?!.*10\.87).*Second floor/s);

  await page.goto('/images/new');
  await field('Command line').press('ControlOrMeta+V');
  expect((await field('Command line').inputValue()).trim()).toBe(shown.trim());
});

it('finds out why one machine does not boot', async () => {
  const [found, stillLost] = ['52:54:00:78:00:03', '52:54:00:78:00:04'];
  await server.api('POST /machines', { body: { name: 'Reception', macs: [found], model: MODEL } });
  const match = { macs: [found, stillLost] };
  await server.api('POST /entitlements', { body: { name: 'Reported lost', effect: 'deny', match } });
  const start = (mac: string, ...more: string[]) =>
    lab.cli.run([...BOOTLINE, 'probe', 'pxe', '--interface', 'lan0', '--mac', mac, '--model', MODEL, ...more]);
  expect(await start(found, '--timeout', '1')).toMatchObject({ status: 1 });

  // All that was said is "Reception does not start".
  await findMachine('Reception');
  await expectText(page.getByRole('alert'), /Its last boot failed: No image allowed.*the rule "Reported lost"/s);
  await link('Open that boot').click();
  await expectText(card('What it was offered'), /Workstation\s+Hidden: the rule "Reported lost" denies it/);
  await link('Open the rule').click();
  await button(`Remove ${found}`).click();
  await dialog().getByRole('button', { name: 'Save' }).click();
  await button('Apply the change').click();
  await dialog().waitFor({ state: 'hidden' });

  await findMachine('Reception');
  await expectText(main(), /Its last boot failed/);
  expect(await start(found)).toMatchObject({ status: 0, stdout: expect.stringContaining('with 2 initrds') });
  await expectText(main(), /^(?!.*Its last boot failed).*Workstation\s+.*Served/s);
  const { offers } = await server.api('POST /explain', { body: { mac: stillLost, model: MODEL, firmware: 'bios' } });
  expect(offers).toEqual([]);
});

it('reinstalls one machine once, unattended, and sees it return to its disk', BOOT_TEST, async () => {
  const pc = { kind: 'bios', mac: '52:54:00:78:00:05', model: 'Bench 7010', disk: makeDisk('ON-ITS-DISK') } as const;
  const system = randomBytes(500_000);
  await server.api('POST /machines', { body: { name: 'bench-5', macs: [pc.mac], labels: ['room=204'] } });

  await openSection(page, 'Images');
  await page.getByLabel('Files to upload').setInputFiles(await makeInstallerIso(lab, system));
  await expectText(card('Uploads'), /Debian live system/);
  await card('Uploads').getByRole('link').click();
  await link('Edit').click();
  await button('Add an answer file').click();
  await field('File name').fill('install.sh');
  await field('Template').fill('echo installed {{ name }} in {{ label.room }}\nwget -qO- {{ done_url }}');
  const commandLine = page.getByRole('textbox', { name: 'Command line' });
  await commandLine.fill(`${await commandLine.inputValue()} ${LAB_CMDLINE} answers={{ answers["install.sh"] }}`);
  await page.getByLabel('It is an installer').check();
  await button('Save').click();
  await expectText(card('Details'), /Version\s+2/);

  await findMachine('bench-5');
  await button('Boot once').click();
  await dialog().getByLabel('Image').selectOption({ label: 'Desktop (installer)' });
  await button('Arm').click();
  await button('Make the installer their default').click();
  await expectText(main(), /Armed to boot once/);

  // One power-on: the installer restarts it, and the network is still first in its boot order.
  const screen = await runPc(lab, pc, 'ON-ITS-DISK');
  expect(screen.match(/cmdline: .*/g)).toEqual([
    expect.stringMatching(/boot=live fetch=http:\S+\/live\/filesystem\.squashfs BOOTIF=01-52-54-00-78-00-05 /),
  ]);
  expect(screen).toContain(`system: ${createHash('sha256').update(system).digest('hex')}`);
  expect(screen).toContain('installed bench-5 in 204');
  await server.expectBoots(
    pc.mac,
    { state: 'served', cause: null, imageName: null },
    { state: 'booted', cause: null, imageVersion: 2, model: pc.model, address: expect.stringMatching(/^10\.78\.0\.1/) },
  );
  await expectText(main(), /^(?!.*Armed to boot once).*It was served an installer/s);
  await expectText(card('Boots'), /Went on to its disk.*Desktop.*Booted/s);
});
