import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import type { Page } from 'playwright-core';
import { afterEach, beforeAll, expect, it } from 'vitest';
import {
  createAdministrator,
  expectText,
  launchBrowser,
  openPage,
  openSection,
  PLAIN_HOST,
} from '../support/browser.ts';
import { bootline } from '../support/command.ts';
import { dhcpSender, DISCOVER } from '../support/pc-packets.ts';
import { atEnd, scratchFolder } from '../support/scratch.ts';
import { eventually, startServer, type TestServer } from '../support/server.ts';

// An administrator sets up PCs, over plain HTTP: each test carries on from the one before.

const PC = '52:54:00:00:02:01';
const PRINTER = '52:54:00:00:02:02';

let server: TestServer;
let page: Page;
let faults: string[];
let dhcp: Awaited<ReturnType<typeof dhcpSender>>;

beforeAll(async () => {
  server = await startServer();
  dhcp = await dhcpSender(server.ports.dhcp);
  const browser = await launchBrowser();
  atEnd(() => browser.close());
  ({ page, faults } = await openPage(browser, server.url.replace('127.0.0.1', PLAIN_HOST)));

  await createAdministrator(page, server.setupUrl!);
  await expectText(page.getByRole('status', { name: 'Connection' }), /Live/);
});

afterEach(() => {
  expect(faults.splice(0)).toEqual([]);
});

const button = (name: string) => page.getByRole('button', { name, exact: true });
const link = (name: string) => page.getByRole('link', { name, exact: true });
const field = (label: string) => page.getByLabel(label, { exact: true });
const card = (name: string) => page.getByRole('region', { name, exact: true });
const row = (text: string) => page.getByRole('row').filter({ hasText: text });
const dialog = () => page.getByRole('dialog');
const octets = (address: string) => address.split('.').map(Number);
const upload = (name: string, buffer: Buffer) => ({ name, buffer, mimeType: 'application/octet-stream' });

/** The browser logs every refused request as an error. */
const expectOneRefusal = () =>
  eventually(() => expect(faults).toEqual([expect.stringMatching(/status of 40[09]/)])).then(() => faults.pop());

async function saveDialog(label = 'Save') {
  await dialog().getByRole('button', { name: label, exact: true }).click();
  await dialog().waitFor({ state: 'hidden' });
}

/** Random bytes under the marks by which a BIOS kernel is known. */
function kernel() {
  const bytes = Buffer.concat([Buffer.alloc(1024), randomBytes(200_000)]);
  bytes.writeUInt16LE(0xaa55, 0x1fe);
  bytes.write('HdrS', 0x202);
  return bytes;
}

async function takeLease(mac: string, hostName: string) {
  const { yiaddr } = await dhcp.ask(mac, DISCOVER);
  return dhcp.ask(mac, { 53: [3], 50: octets(yiaddr), 54: octets('127.0.0.1'), 12: hostName, 55: [3, 6, 26] });
}

it('adds a Linux image by upload, showing a template error beside its field until it is fixed', async () => {
  await openSection(page, 'Images');
  await link('Add an image').click();
  await field('Name').fill('Rescue');
  await button('Add image').click();
  await expectText(page.getByRole('group', { name: 'Kernel' }), /Choose a file\./);

  await field('Kernel').setInputFiles(upload('vmlinuz', kernel()));
  await field('Initrds').setInputFiles(['initrd.gz', 'microcode.img'].map((name) => upload(name, randomBytes(50_000))));
  await button('Move microcode.img up').click();
  await button('Add an answer file').click();
  await field('File name').fill('preseed.cfg');
  await field('Template').fill('room {{ label.room }}');
  await field('Command line').fill('host={{ nmae }}');
  await button('Add image').click();
  const invalid = page.locator('[aria-invalid=true]:focus');
  await expectText(invalid.locator('+ [role=alert]'), /no variable "nmae"/);
  expect(await invalid.inputValue()).toBe('host={{ nmae }}');
  await expectOneRefusal();

  await field('Command line').fill('host={{ name }} url=');
  expect(await invalid.count()).toBe(0);
  await page.getByRole('button', { name: 'answers["preseed.cfg"]' }).click();
  await button('Add image').click();
  await expectText(page.getByRole('main'), /No machine boots this image yet/);
  await expectText(card('Contents'), /vmlinuz.*microcode\.img.*initrd\.gz.*url=\{\{ answers\["preseed\.cfg"\] \}\}/s);
});

it('previews it for one machine, and previews an edit without saving it', async () => {
  await server.api('POST /machines', { body: { name: 'bench-1', macs: [PC], labels: ['room=101'] } });
  await field('Machine').fill(PC);
  await button('Preview').click();
  await expectText(card('Preview'), /host=bench-1 url=http:\S+\/preseed\.cfg.*room 101/s);

  await link('Edit').click();
  await page.getByRole('textbox', { name: 'Command line' }).fill('quiet mac={{ mac }}');
  await field('Machine').fill(PC);
  await button('Preview').click();
  await expectText(card('Preview'), new RegExp(`quiet mac=${PC}`));
  await link('Cancel').click();
  await expectText(card('Contents'), /host=\{\{ name \}\}/);
  await expectText(card('Details'), /Version\s+1/);
});

it('assigns it to a label, and shows a PC booting it', async () => {
  await button('Assign to machines').click();
  await field('Choose them by').selectOption('Label');
  await dialog().getByRole('combobox', { name: 'Labels' }).fill('room=101');
  await button('Assign').click();
  await expectText(page.getByRole('alertdialog'), /bench-1.*Gains Rescue/s);
  await button('Apply the change').click();
  await expectText(card('Who can boot it'), /labelled room=101 may boot “Rescue”/);
  expect(await page.getByText('No machine boots this image yet').count()).toBe(0);

  const ports = ['--dhcp-port', `${server.ports.dhcp}`, '--tftp-port', `${server.ports.tftp}`];
  const facts = ['--firmware', 'bios', '--mac', PC, '--vendor', '<b>Maker', '--serial', 'SN-42'];
  expect(await bootline(['probe', 'pxe', ...ports, ...facts])).toMatchObject({ status: 0 });
  await expectText(row(PC), /bench-1.*Rescue.*Served.*Initrd sent/s);
  await row(PC).getByRole('link').click();
  await expectText(page.getByRole('main'), /Request\s+Loader\s+Image\s+Kernel\s+Initrd/);
  await expectText(card('Details'), /<b>Maker.*SN-42.*BIOS/s);
});

it('adds a boot program with a folder as its tree, and deletes it', async () => {
  const folder = scratchFolder();
  mkdirSync(join(folder, 'pxelinux.cfg'));
  writeFileSync(join(folder, 'pxelinux.cfg/default'), 'DEFAULT local');
  writeFileSync(join(folder, 'menu.json'), '{ not JSON');

  await page.goto('/images/new');
  await field('Name').fill('Old menu');
  await page.getByRole('radio', { name: 'Boot program' }).check();
  await field('Program').setInputFiles(upload('pxelinux.0', randomBytes(4000)));
  await field('Its tree: folder').setInputFiles(folder);
  await button('Add image').click();
  await expectText(page.getByRole('heading', { level: 1 }), /^Old menu$/);
  const [image] = (await server.api('GET /images', { query: { q: 'Old menu' } })).items;
  expect(image!.tree.map(({ path }) => path).sort()).toEqual(['menu.json', 'pxelinux.cfg/default']);

  await button('Delete').click();
  await button('Delete image').click();
  await expectText(page.getByRole('table', { name: 'Images' }), /^(?!.*Old menu).*Rescue/s);
});

it('names another DHCP server before it lets a network hand out addresses', async () => {
  await dhcp.briefly(PRINTER, { 53: [3], 50: octets('127.0.0.77'), 54: octets('127.0.0.53') });
  await openSection(page, 'Networks');
  await row('127.0.0.0/8').getByRole('link').click();
  await button('Change mode').click();
  await page.getByRole('radio', { name: /^Pool/ }).check();
  await expectText(dialog(), /Another DHCP server is at work here\s+127\.0\.0\.53/);

  await field('First address').fill('127.0.0.100');
  await field('Last address').fill('192.0.2.150');
  await button('Hand out addresses').click();
  expect(await dialog().locator('[type=checkbox]:invalid:focus').count()).toBe(1);
  await page.getByLabel('I have checked').check();
  await button('Hand out addresses').click();
  await expectText(page.getByRole('group', { name: 'Pool' }).getByRole('alert'), /127\.0\.0\.0\/8/);
  await expectOneRefusal();

  await field('Last address').fill('127.0.0.150');
  await saveDialog('Hand out addresses');
  await expectText(card('Leases'), /No leases now/);
  await expectText(card('Readiness'), /127\.0\.0\.53/);
});

it('shows a lease as it is handed out, with the options that were set', async () => {
  await button('Edit DHCP options').click();
  await field('Router').fill('127.0.0.254');
  await saveDialog();
  await eventually(async () =>
    expect([...((await dhcp.ask(PRINTER, DISCOVER)).option(3) ?? [])]).toEqual([127, 0, 0, 254]),
  );

  const { yiaddr } = await takeLease(PRINTER, 'printer');
  await expectText(row(PRINTER), new RegExp(`${yiaddr}.*printer.*Active.*in 1 h`, 's'));
  await expectText(card('Addresses'), /1 leased, pool of 51/);
  await page.getByRole('searchbox').fill('scanner');
  await expectText(card('Leases'), /No leases match/);
  await button('Clear filters').click();
});

it("reserves a lease's address, frees it, and gives that machine an option of its own", async () => {
  await row(PRINTER).getByRole('button', { name: 'Reserve' }).click();
  await dialog().getByLabel('Address').fill('127.0.0.20');
  await saveDialog('Reserve');
  await row(PRINTER).getByRole('button', { name: 'Free' }).click();
  await button('Free this address').click();
  await expectText(card('Leases'), /No leases now/);
  await eventually(async () => expect((await takeLease(PRINTER, 'printer')).yiaddr).toBe('127.0.0.20'));

  await row('127.0.0.20').getByRole('link', { name: 'printer' }).click();
  await button('Edit DHCP options').click();
  await field('MTU').fill('1400');
  await saveDialog();
  await expectText(card('DHCP options'), /MTU\s+1400/);
  await eventually(async () => expect((await takeLease(PRINTER, 'printer')).option(26)?.readUInt16BE()).toBe(1400));
});

it('adds a relayed network, copies its lines for another server in mode off, and removes it', async () => {
  await openSection(page, 'Networks');
  await button('Add a relayed network').click();
  await field('Subnet').fill('198.51.100.0/24');
  await saveDialog('Add network');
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
  await expectText(page.getByRole('table', { name: 'Networks' }), /^(?!.*198\.51).*127\.0\.0\.0/s);

  await page.goto('/images/new');
  await field('Command line').press('ControlOrMeta+V');
  expect((await field('Command line').inputValue()).trim()).toBe(shown.trim());
});

it('fetches a loader only if its checksum matches, and drops it again', async () => {
  const loader = (await server.api('GET /loaders')).items.find(({ firmware }) => firmware === 'bios')!;
  const bytes = readFileSync(loader.origin!);
  const mirror = createServer((_request, response) => response.end(bytes)).listen(0, '127.0.0.1');
  await once(mirror, 'listening');
  atEnd(() => mirror.close());

  await openSection(page, 'Loaders');
  await expectText(row('BIOS'), /Ready/);
  const item = page.getByRole('listitem', { name: loader.name, exact: true });
  await item.getByRole('button', { name: 'Replace' }).click();
  await field('Fetch it from a URL').check();
  await field('URL').fill(`http://127.0.0.1:${(mirror.address() as AddressInfo).port}/undionly.kpxe`);
  await field('SHA-256').fill('0'.repeat(64));
  await button('Fetch and use').click();
  await dialog().locator('[name=sha256][aria-invalid=true]').waitFor();
  await expectOneRefusal();

  await field('SHA-256').fill(createHash('sha256').update(bytes).digest('hex'));
  await saveDialog('Fetch and use');
  await expectText(item, /Supplied as/);
  await item.getByRole('button', { name: 'Drop' }).click();
  await button('Drop loader').click();
  await expectText(item, /Found at/);
});
