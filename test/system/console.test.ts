import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { linuxKernel, writeBundle } from '@bootline/media/testing';
import type { Page } from 'playwright-core';
import { afterEach, beforeAll, expect, it } from 'vitest';
import {
  expectOneRefusal,
  expectText,
  launchBrowser,
  openPage,
  openSection,
  PLAIN_HOST,
  type SocketLine,
  tapSockets,
  partsOf,
} from '../support/browser.ts';
import { bootline } from '../support/command.ts';
import { atEnd, scratchFolder } from '../support/scratch.ts';
import { eventually, startServer, type TestServer } from '../support/server.ts';

// One administrator's first visit, over plain HTTP: each test carries on from the one before.

const PASSWORD = 'a password for tests';
const PC = '52:54:00:00:02:01';

let server: TestServer;
let origin: string;
let page: Page;
let faults: string[];
let line: SocketLine;
let pageLoads = 0;
let lastRequestAt = 0;

beforeAll(async () => {
  const library = scratchFolder();
  await writeBundle(join(library, 'Everyday.nbi'), { plist: { Index: 1001, IsDefault: true } });
  await writeBundle(join(library, 'Studio.nbi'), { plist: { Index: 1002, IsInstall: true } });
  server = await startServer({ library });

  const browser = await launchBrowser();
  atEnd(() => browser.close());
  origin = server.url.replace('127.0.0.1', PLAIN_HOST);
  ({ page, faults } = await openPage(browser, origin));
  line = await tapSockets(page);
  page.on('load', () => pageLoads++);
  page.on('request', () => (lastRequestAt = Date.now()));
});

afterEach(() => {
  expect(faults.splice(0)).toEqual([]);
});

const { button, link, field, card, dialog, row } = partsOf(() => page);
const upload = (name: string, buffer: Buffer) => ({ name, buffer, mimeType: 'application/octet-stream' });
const connection = () => page.getByRole('status', { name: 'Connection' });

const goTo = (section: string) => openSection(page, section);

async function enterCredentials(submit: string) {
  await page.getByLabel('Username').fill('admin');
  await page.getByLabel('Password').fill(PASSWORD);
  await button(submit).click();
}

async function playMac(model: string, mac: string) {
  expect(await server.probe('--model', model, '--mac', mac)).toMatchObject({ status: 0 });
}

it('creates the first administrator by the printed link', async () => {
  await page.goto('/');
  await expectText(page.getByRole('heading'), /Open the set-up link/);

  await page.goto(server.setupUrl!.replace(server.url, origin));
  await enterCredentials('Create administrator');
  await expectText(page.getByRole('main'), /Ready for the first boot/);
  expect(page.url()).toBe(`${origin}/`);
});

it('signs out, and returns to the page asked for after signing in', async () => {
  await button('Sign out').click();
  await page.waitForURL('/sign-in');

  await page.goto('/images?q=studio');
  await enterCredentials('Sign in');
  await expectText(page.getByRole('table'), /Studio/);
  expect(page.url()).toBe(`${origin}/images?q=studio`);
  expect(await page.getByRole('searchbox').inputValue()).toBe('studio');
  expect(await row('Everyday').count()).toBe(0);
  pageLoads = 0;
});

it('plays a test boot from the empty console in one click', async () => {
  await goTo('Overview');
  await button('Play a test boot').click();
  await expectText(page.getByRole('main'), /Test boot passed/);
  await expectText(row('Everyday'), /Test.*Served/s);
});

it('assigns an image to a model, and shows that model booting it without a reload', async () => {
  await goTo('Images');
  await page.getByRole('link', { name: 'Studio' }).click();
  await button('Assign to machines').click();
  await page.getByRole('combobox', { name: 'Models' }).fill('MacPro6,1');
  await page.keyboard.press('Enter');
  await page.getByLabel('Make it their default').check();
  await page.getByLabel('Only these machines').check();
  await expectText(page.getByRole('dialog'), /makes an installer the default/);
  await button('Assign').click();
  await expectText(page.getByRole('alertdialog'), /would also be the default of new machines/);
  await button('Apply the change').click();
  // Restricting it is a second change, which takes it from the Mac of the test boot.
  await expectText(page.getByRole('alertdialog'), /Loses Studio/);
  await button('Apply the change').click();
  await expectText(
    page.getByRole('region', { name: 'Who can boot it' }),
    /Only machines.*MacPro6,1 may boot “Studio”/s,
  );

  await goTo('Boots');
  await expectText(row('Everyday'), /Served/);
  await playMac('MacPro6,1', '02:00:00:00:01:01');
  await expectText(row('02:00:00:00:01:01'), /MacPro6,1.*Studio.*Served/s);
  await playMac('Macmini7,1', '02:00:00:00:01:02');
  await expectText(row('02:00:00:00:01:02'), /Everyday.*Served/s);
  expect(pageLoads).toBe(0);
});

it("shows one boot's transfers, and why an image was hidden from it", async () => {
  await row('02:00:00:00:01:02').getByRole('link').click();
  await expectText(page.getByRole('region', { name: 'Timeline' }), /booter.*kernelcache.*NetInstall\.dmg/s);
  await expectText(page.getByRole('region', { name: 'What it was offered' }), /Studio\s+Hidden: it is restricted/);
});

it('catches up after the socket was cut', async () => {
  await goTo('Boots');
  await expectText(connection(), /Live/);
  await expectText(row('02:00:00:00:01:02'), /Served/);
  await line.cut();
  await expectText(connection(), /Reconnecting/);
  // A refresh that was already due would otherwise bring the boot, and prove nothing.
  await eventually(() => expect(Date.now() - lastRequestAt).toBeGreaterThan(1500));

  await playMac('iMac18,3', '02:00:00:00:01:03');
  await eventually(async () => {
    const { items } = await server.api('GET /boots', { query: { mac: '02:00:00:00:01:03' } });
    expect(items).toMatchObject([{ state: 'served' }]);
  });
  expect(await row('02:00:00:00:01:03').count()).toBe(0);

  line.mend();
  await expectText(row('02:00:00:00:01:03'), /Served/);
  await expectText(connection(), /Live/);
  expect(pageLoads).toBe(0);
});

it('shows a model that holds HTML as text', async () => {
  await playMac('<img src=x><b>bold', '02:00:00:00:01:04');
  await row('02:00:00:00:01:04').getByRole('link').click();
  await expectText(page.getByRole('heading', { level: 1 }), /^<img src=x><b>bold$/);
  expect(await page.locator('main img, main b').count()).toBe(0);
});

it('names a machine, and then forgets it', async () => {
  await goTo('Machines');
  await row('02:00:00:00:01:01').getByRole('link').click();
  await expectText(page.getByRole('region', { name: 'What it would boot next' }), /"Studio" is the default/);
  await button('Edit').click();
  await page.getByLabel('Name').fill('Edit suite');
  await button('Save').click();
  await expectText(page.getByRole('heading', { level: 1 }), /Edit suite/);

  await button('Forget').click();
  await button('Forget machine').click();
  await page.waitForURL('/machines');
  await expectText(page.getByRole('table'), /02:00:00:00:01:02/);
  await eventually(async () => expect(await row('02:00:00:00:01:01').count()).toBe(0));
});

it('adds, moves and deletes a rule, and explains its effect', async () => {
  await goTo('Entitlements');
  await page.getByRole('link', { name: 'Explain a machine' }).click();
  await page.getByLabel('MAC address').fill('0200.0000.0102');
  await button('Explain').click();
  const explanation = page.getByRole('region', { name: 'What would this machine boot' });
  await expectText(explanation, /"Everyday" is the default/);

  await button('Add a rule').click();
  await dialog().getByLabel('Name').fill('No minis');
  await dialog().getByLabel('Effect').selectOption('deny');
  // No Enter: what is still being typed must count, though adding it moves the button.
  await dialog().getByRole('combobox', { name: 'Models' }).fill('Macmini*');
  await button('Add rule').click();
  await button('Apply the change').click();
  await expectText(explanation, /the rule "No minis" denies it/);

  const rules = page.getByRole('list', { name: 'Rules' });
  await expectText(rules, /A machine of model Macmini\* is denied/);
  await button('Move No minis up').click();
  await expectText(rules, /denied all images.*Studio for MacPro6,1/s);
  await button('Move No minis down').click();
  await expectText(rules, /Studio for MacPro6,1.*denied all images/s);

  await button('Delete No minis').click();
  await button('Delete rule').click();
  await button('Apply the change').click();
  await expectText(explanation, /"Everyday" is the default/);
});

it('offers to forget a bundle only once it has left its library', async () => {
  await goTo('Images');
  await page.getByRole('link', { name: 'Studio' }).click();
  await button('Assign to machines').waitFor();
  expect(await button('Forget').count()).toBe(0);

  rmSync(join(server.library, 'Studio.nbi'), { recursive: true });
  await server.api('POST /library/scan');
  await button('Forget').click();
  const [rule] = (await server.api('GET /entitlements')).items;
  await server.api('DELETE /entitlements/:id', { params: { id: rule!.id } });
  await button('Forget image').click();
  await expectText(page.getByRole('table', { name: 'Images' }), /^(?!.*Studio).*Everyday/s);
});

it('adds a Linux image by upload, showing a template error beside its field until it is fixed', async () => {
  await goTo('Images');
  await link('Add an image').click();
  await field('Name').fill('Rescue');
  await button('Add image').click();
  await expectText(page.getByRole('group', { name: 'Kernel' }), /Choose a file\./);

  await field('Kernel').setInputFiles(upload('vmlinuz', linuxKernel()));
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
  await expectOneRefusal(faults);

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

it('fetches a loader only if its checksum matches, and drops it again', async () => {
  const loader = (await server.api('GET /loaders')).items.find(({ firmware }) => firmware === 'bios')!;
  const bytes = readFileSync(loader.origin!);
  const mirror = createServer((_request, response) => response.end(bytes)).listen(0, '127.0.0.1');
  await once(mirror, 'listening');
  atEnd(() => mirror.close());

  await goTo('Loaders');
  await expectText(row('BIOS'), /Ready/);
  const item = page.getByRole('listitem', { name: loader.name, exact: true });
  await item.getByRole('button', { name: 'Replace' }).click();
  await field('Fetch it from a URL').check();
  await field('URL').fill(`http://127.0.0.1:${(mirror.address() as AddressInfo).port}/undionly.kpxe`);
  await field('SHA-256').fill('0'.repeat(64));
  await button('Fetch and use').click();
  await dialog().locator('[name=sha256][aria-invalid=true]').waitFor();
  await expectOneRefusal(faults);

  await field('SHA-256').fill(createHash('sha256').update(bytes).digest('hex'));
  await button('Fetch and use').click();
  await dialog().waitFor({ state: 'hidden' });
  await expectText(item, /Supplied as/);
  await item.getByRole('button', { name: 'Drop' }).click();
  await button('Drop loader').click();
  await expectText(item, /Found at/);
});

it('returns to the sign-in page when the sign-in ends elsewhere', async () => {
  await goTo('Machines');
  await page.evaluate("void fetch('/api/v1/auth/sign-out', { method: 'POST' })");
  await page.waitForURL('/sign-in?next=%2Fmachines');
  await expectText(page.getByRole('heading'), /Sign in/);
  // The page may still have been loading.
  expect(faults.splice(0).filter((fault) => !fault.includes('status of 401'))).toEqual([]);
});
