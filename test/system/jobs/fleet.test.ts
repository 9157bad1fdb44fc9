// An administrator brings a school's machines in, and decides what they boot: each test carries on from the one before.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeBundle } from '@bootline/media/testing';
import type { Page } from 'playwright-core';
import { afterEach, beforeAll, describe, expect, it } from 'vitest';
import { expectText, openConsole, openSection, partsOf } from '../../support/browser.ts';
import { loopbackClient } from '../../support/dhcp-client.ts';
import { succeed } from '../../support/lab-host.ts';
import { LAB_SOURCES } from '../../support/lab.ts';
import { imageNamed, loopbackMac } from '../../support/loopback-mac.ts';
import { BMC_USER, startRedfish } from '../../support/redfish-server.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { eventually, startServer, type TestServer } from '../../support/server.ts';
import { addMember } from '../../support/team.ts';

const IMAC = 'iMac14,2';
const MINI = 'Macmini7,1';
const MACS = {
  'studio-1': '02:00:00:00:03:01',
  'studio-2': '02:00:00:00:03:02',
  'studio-3': '02:00:00:00:03:03',
  office: '02:00:00:00:03:04',
  mini: '02:aa:bb:00:03:05',
};

const DHCPD_CONF = `subnet 10.60.0.0 netmask 255.255.255.0 { option routers 10.60.0.1; }
host studio-1 { hardware ethernet 2:0:0:0:3:1; fixed-address 10.60.0.11; }
host retired  { hardware ethernet 2:0:0:0:3:2; fixed-address 10.60.0.99; }
host studio-2 { hardware ethernet 2:0:0:0:3:2; fixed-address 10.60.0.12; }
`;

/** It knows two of dhcpd's machines, gives a third an address that is taken, and has a slip of the finger. */
const INVENTORY = [
  ['Sticker', 'MAC', 'IP address', 'Model', 'Room'],
  ['studio-1', '02-00-00-00-03-01', '', IMAC, 'studio'],
  ['studio-2', '0200.0000.0302', '10.60.0.12', IMAC, 'studio'],
  ['office', '02-00-00-00-03-04', '10.60.0.11', IMAC, '<b>office</b>'],
  ['mini', '02-AA-BB-00-03-05', '', MINI, ''],
  ['typo', '02-00-00-00-03-0G', '', MINI, ''],
];
const WRITE_WORKBOOK = `import json, sys, xlsxwriter
with xlsxwriter.Workbook(sys.argv[1]) as book:
    sheet = book.add_worksheet()
    for index, cells in enumerate(json.loads(sys.argv[2])): sheet.write_row(index, 0, cells)`;

let server: TestServer;
let page: Page;
let faults: string[];
let watched: string;
let setupId: string;

const { button, link, field, card, row, main, dialog } = partsOf(() => page);
const impact = () => page.getByRole('alertdialog');
const machines = async (query = {}) => (await server.api('GET /machines', { query })).items;
const rules = async () => (await server.api('GET /entitlements')).items;

async function submit(label: string) {
  await button(label).click();
  // Not by its role, which it lacks while a preview covers it.
  await page.locator('[role=dialog]').waitFor({ state: 'detached' });
}

async function applyImpact(shown: RegExp) {
  await expectText(impact(), shown);
  await submit('Apply the change');
}

/** What the machine is told when it asks: its default, and then its other images. */
async function offeredTo(name: keyof typeof MACS) {
  const mac = await loopbackMac(server, { mac: MACS[name], model: name === 'mini' ? MINI : IMAC });
  const { images, defaultId } = await mac.list();
  return images.toSorted((a, b) => Number(b.id === defaultId) - Number(a.id === defaultId)).map((image) => image.name);
}

beforeAll(async () => {
  const library = scratchFolder();
  await writeBundle(join(library, 'Everyday.nbi'), { plist: { Index: 1, IsDefault: true } });
  await writeBundle(join(library, 'Film.nbi'), { plist: { Index: 2, IsDefault: false, IsInstall: false } });
  await writeBundle(join(library, 'Setup.nbi'), { plist: { Index: 3, IsDefault: false, IsInstall: true } });
  watched = join(scratchFolder(), 'printers.conf');
  writeFileSync(watched, 'host printer { hardware ethernet 02:00:00:00:09:01; }\n');
  server = await startServer({ library, args: ['--source', watched] });
  const [film, setup] = [await imageNamed(server, 'Film'), await imageNamed(server, 'Setup')];
  for (const params of [film, setup]) await server.api('PATCH /images/:id', { params, body: { access: 'restricted' } });
  setupId = setup.id;
  ({ page, faults } = await openConsole(server));
});

afterEach(() => {
  expect(faults.splice(0)).toEqual([]);
});

it('imports a machine list from dhcpd.conf and a spreadsheet, and settles the duplicates', async () => {
  const lines = page.getByRole('list', { name: 'Lines' });
  await openSection(page, 'Import');
  await field('File to import').setInputFiles(join(LAB_SOURCES, '../samples/imports/dhcpd-opsi.conf'));
  await expectText(lines, /bh-win7.*52:54:00:29:23:16/s);
  await button('Import').click();
  await expectText(main(), /Imported dhcpd-opsi.conf: 1 added/);

  await field('File to import').setInputFiles({ name: 'dhcpd.conf', mimeType: '', buffer: Buffer.from(DHCPD_CONF) });
  await expectText(lines, /is also on line 3, with other values \(name: retired there, studio-2 here;/);
  expect(await button('Import').isDisabled()).toBe(true);
  await page.getByLabel('The last wins').check();
  await expectText(lines, /is also on line 4/);
  await page.getByLabel('Serve them as before').check();
  await button('Import').click();
  await applyImpact(/both may hand out addresses/);
  await expectText(main(), /Imported dhcpd.conf: 3 added, 0 changed/);

  const workbook = join(scratchFolder(), 'Inventory.xlsx');
  await succeed(['/usr/bin/python3', '-c', WRITE_WORKBOOK, workbook, JSON.stringify(INVENTORY)]);
  await field('File to import').setInputFiles(workbook);
  await field('Read Sticker as').selectOption('name');
  await field('Read Room as').selectOption('labels');
  await expectText(lines, /10\.60\.0\.11 is already reserved for the machine "studio-1"/);
  await page.getByLabel('The first wins').check();
  await page.getByLabel('Leave out the lines with errors').check();
  await expectText(lines, /<b>office<\/b>/);
  await expectText(lines, /which keeps it/);
  await button('Import').click();
  await expectText(main(), /Imported Inventory.xlsx: 2 added, 2 changed/);

  await link('See the machines').click();
  await expectText(row('studio-1'), /iMac14,2.*studio.*10\.60\.0\.11/s);
  expect(Object.fromEntries((await machines()).map(({ name, address }) => [name, address]))).toEqual({
    'bh-win7': '192.168.20.81',
    'studio-1': '10.60.0.11',
    'studio-2': '10.60.0.12',
    office: null,
    mini: null,
    printer: null,
  });
  const notSeenSince = new Date().toISOString();
  for (const [name, yiaddr] of [
    ['studio-1', '10.60.0.11'],
    ['studio-2', '10.60.0.12'],
  ] as const) {
    expect(await (await loopbackClient(server, { giaddr: '10.60.0.1' }, MACS[name])).acquire()).toMatchObject({
      yiaddr,
    });
  }
  // Neither has asked to boot, but their leases keep them off the list of machines to retire.
  await eventually(async () => expect(await machines({ label: 'studio', notSeenSince })).toEqual([]));
  expect(await machines({ notSeenSince })).toHaveLength(4);
});

it('spots a new machine as it first asks, names it and labels it', async () => {
  expect(await offeredTo('studio-3')).toEqual(['Everyday']);
  const newest = page.getByRole('row').nth(1);
  await expectText(newest, /iMac14,2\s+New\s+02:00:00:00:03:03.*Everyday.*(just now|s ago)/s);

  await newest.getByRole('button', { name: 'Name it' }).click();
  // A click in the dialog is not one on the row that opened it.
  await dialog().getByRole('heading').click();
  await dialog().getByLabel('Name').fill('studio-3');
  await dialog().getByRole('combobox', { name: 'Labels' }).fill('st');
  await page.getByRole('option', { name: 'studio 2 machines' }).click();
  await submit('Save');
  await expectText(newest, /^\s*studio-3\s+02:00.*studio/s);
  expect(await machines({ mac: MACS['studio-3'] })).toMatchObject([{ name: 'studio-3', labels: ['studio'] }]);
});

it('gives a room or a model its image, with one exception, and checks who gets what', async () => {
  await field('Label').selectOption('studio');
  await button('Give them an image').click();
  await dialog().getByRole('checkbox', { name: 'Film' }).check();
  await button('Add rule').click();
  await applyImpact(/what 3 machines would boot.*Starts Film instead of Everyday/s);

  await link('studio-2').click();
  await expectText(card('What it would boot next'), /"Film" is the default, by the rule "studio"/);
  await button('Make an exception').click();
  await dialog().getByRole('checkbox', { name: 'Everyday' }).check();
  await button('Add rule').click();
  await applyImpact(/what 1 machine would boot.*studio-2.*Starts Everyday instead of Film/s);

  await openSection(page, 'Entitlements');
  await field(`Film on ${MINI}`).hover();
  await button(`Default: Film on ${MINI}`).click();
  await applyImpact(/mini.*Starts Film instead of Everyday/s);

  await openSection(page, 'Machines');
  const expected = [
    ['studio-1', /Film\s+Rule: studio/, ['Film', 'Everyday']],
    ['studio-2', /Everyday\s+Rule: Exception for studio-2/, ['Everyday', 'Film']],
    ['studio-3', /Film\s+Rule: studio/, ['Film', 'Everyday']],
    ['office', /Everyday/, ['Everyday']],
    ['mini', /Film\s+Rule: Macmini7,1/, ['Film', 'Everyday']],
  ] as const;
  for (const [name, shown, offered] of expected) {
    await expectText(row(MACS[name]), shown);
    expect(await offeredTo(name), name).toEqual(offered);
  }
});

describe('later, with the rules', () => {
  const ruleNamed = async (wanted: string) => (await rules()).find(({ name }) => name === wanted);

  it('warns before a grid cell makes an installer the default, and takes it away again', async () => {
    const before = await rules();
    await openSection(page, 'Entitlements');
    await expectText(row(IMAC), /4 machines.*Late 2013/s);
    await field(`Setup on ${IMAC}`).hover();
    await expectText(main(), /Setup on iMac14,2\. .*restricted/);
    await button(`Default: Setup on ${IMAC}`).click();
    await expectText(
      impact(),
      /An installer becomes the default of 1 machine.*office.*Starts Setup instead of Everyday/s,
    );
    await button('Cancel').click();
    await impact().waitFor({ state: 'hidden' });
    expect(await rules()).toEqual(before);

    await field(`Film on ${IMAC}`).focus();
    await page.keyboard.press('ArrowRight');
    await page.keyboard.press('d');
    await button('Make the installer their default').click();
    await page.getByRole('checkbox', { name: `Setup on ${IMAC}`, checked: true }).waitFor();
    expect((await rules()).at(-1)).toMatchObject({ match: { models: [IMAC] }, defaultImageId: setupId });

    await field(`Setup on ${IMAC}`).click();
    await applyImpact(/Loses Setup/);
    await eventually(async () => expect(await rules()).toEqual(before));
  });

  it('adds one with a MAC prefix and a time window, and explains it inside and outside that window', async () => {
    await link('Rules').click();
    await button('Add a rule').click();
    await dialog().getByLabel('Name').fill('Nights');
    await button('MAC addresses').click();
    await dialog().getByRole('combobox', { name: 'MAC addresses' }).fill('02-AA-BB');
    await button('Time window').click();
    // Far enough ahead that no machine changes today, whenever this runs.
    await field('From').fill('2090-01-01T00:00');
    await field('Only at certain hours of the week').check();
    await field('Sat').check();
    await field('Time zone').selectOption('UTC');
    await dialog().getByRole('checkbox', { name: 'Setup' }).check();
    await button('Add rule').click();
    await applyImpact(/Before you go ahead.*Nights/s);
    await expectText(
      page.getByRole('list', { name: 'Rules' }),
      /02:aa:bb:\* may boot “Setup”\. This holds Mon to Sat from 18:00 to 06:00 the next day \(UTC\), from .*2090/,
    );

    await field('MAC address').fill('mini');
    await page.locator(`datalist option[label=mini][value="${MACS.mini}"]`).waitFor({ state: 'attached' });
    await field('MAC address').fill(MACS.mini);
    await button('Explain').click();
    await expectText(card('What would this machine boot, and why?'), /Setup\s+Hidden/);
    await page.goto(`/entitlements/rules?mac=${MACS.mini}&at=2090-01-04T23:00:00Z`);
    await expectText(card('What would this machine boot, and why?'), /Setup\s+Offered.*Nights/);
  });

  it('shows the second of two administrators the conflict, and lets them keep either side', async () => {
    const grace = await addMember(server, 'grace', 'admin');
    const params = { id: (await ruleNamed('Nights'))!.id };
    const name = dialog().getByLabel('Name');
    await button('Edit Nights').click();
    await name.fill('Evenings');
    await grace.api('PATCH /entitlements/:id', { params, body: { name: 'Library', effect: 'deny' } });
    // The list behind the dialog follows at once; the form does not.
    await expectText(page.locator('main'), /Library/);
    await button('Save').click();
    await expectText(dialog().getByRole('alert'), /grace.* changed this.*Nights.*Library.*replaces their name/s);
    expect(await name.inputValue()).toBe('Evenings');
    expect(await ruleNamed('Library')).toMatchObject({ effect: 'deny' });
    await button('Save mine over theirs').click();
    await applyImpact(/outside its time window/);
    expect(await ruleNamed('Evenings')).toMatchObject({ effect: 'deny' });

    await button('Edit Evenings').click();
    await name.fill('Mine');
    await server.api('PATCH /entitlements/:id', { params, body: { name: 'Scripted' } });
    await button('Save').click();
    await expectText(dialog().getByRole('alert'), /Scripted/);
    await button('Discard mine, take theirs').click();
    expect(await name.inputValue()).toBe('Scripted');
    await field('Effect').selectOption('allow');
    await button('Save').click();
    await applyImpact(/outside its time window/);
    expect(await ruleNamed('Scripted')).toMatchObject({ effect: 'allow' });

    await openSection(page, 'Audit');
    await expectText(
      page.getByRole('list', { name: 'Entries' }),
      /admin[^\n]*refused.*grace[^\n]*changed[^\n]*Library/is,
    );
    // The browser reports each 412 in its console.
    expect(faults.splice(0).filter((fault) => !fault.includes('status of 412'))).toEqual([]);
  });
});

describe('later, with the machines', () => {
  it('arms a selection to boot once, keeping the form when the preview is declined, and disarms one', async () => {
    const armed = async () => (await machines({ only: 'armed' })).map(({ name }) => name).sort();
    await openSection(page, 'Machines');
    await field('Select studio-1').check();
    await field('Select studio-2').check();
    await button('Boot once').click();
    await field('Image').selectOption(setupId);
    await field('Expires in').selectOption('7 days');
    await button('Arm').click();
    await impact().getByRole('button', { name: 'Cancel' }).click();
    expect(await armed()).toEqual([]);
    await button('Arm').click();
    await submit('Make the installer their default');
    await expectText(row(MACS['studio-1']), /Armed.*Setup/s);
    expect(await armed()).toEqual(['studio-1', 'studio-2']);

    await link('studio-1').click();
    await expectText(main(), /starts the installer Setup\. Unused, this expires in 7 days/);
    await button('Disarm').click();
    await button('Apply the change').click();
    await eventually(async () => expect(await armed()).toEqual(['studio-2']));
  });

  it('adds a controller, and starts the machine from the network through it', async () => {
    const bmc = await startRedfish();
    await page.getByRole('button', { name: /Edit.*power/i }).click();
    await field('Redfish URL').fill(bmc.origin);
    await field('Username').fill(BMC_USER.username);
    await field('Password').fill(BMC_USER.password);
    await submit('Save');
    await expectText(main(), /State\s+Off/);

    await button('Switch on').click();
    await field('Start from').selectOption('network');
    await submit('Switch on now');
    await expectText(main(), /State\s+On\s+Next start\s+From network/);
    expect(bmc.boot).toEqual({ BootSourceOverrideEnabled: 'Once', BootSourceOverrideTarget: 'Pxe' });
  });

  it('flags a MAC address that two machines have, and merges them when asked', async () => {
    const twin = { name: 'twin', macs: [MACS.mini], model: 'Macmini6,2', labels: ['desk'] };
    await server.api('POST /machines', { body: twin });
    await openSection(page, 'Machines');
    await field('State').selectOption('clashing');
    await expectText(page.getByRole('table'), /^(?!.*studio).*twin\s+Clash/s);
    await link('mini').click();

    await button('Mark as a shared adapter').click();
    await expectText(card('Shared with other machines'), /this is expected/);
    await button('Remove the mark').click();
    await expectText(card('Shared with other machines'), /Same MAC address/);

    await button('Merge twin').click();
    await button('Merge machines').click();
    await expectText(card('Details'), /desk/);
    expect(await machines({ mac: MACS.mini })).toMatchObject([{ name: 'mini', clashes: [] }]);
  });

  it('labels and then forgets all that match, past the page, but none that was unticked or came later', async () => {
    const spare = (number: number) => ({ name: `spare-${number}`, macs: [`02:00:00:00:07:${number}`] });
    const items = Array.from({ length: 55 }, (_, index) => spare(10 + index));
    await server.api('POST /machines/bulk-create', { body: { items } });
    await page.goto('/machines?q=spare-');
    await link('spare-64').waitFor();
    await field('Select all on this page').check();
    await button('Select all that match').click();
    await expectText(card('Selection'), /55 selected/);
    await server.api('POST /machines', { body: spare(99) });
    await link('spare-99').waitFor();
    await field('Select spare-64').uncheck();

    await card('Selection').getByRole('button', { name: 'Labels' }).click();
    await field('Add').fill('scrap');
    await submit('Save');
    await expectText(row('spare-63'), /scrap/);
    expect(await machines({ label: 'scrap', limit: 100 })).toHaveLength(54);

    await button('Forget').click();
    await expectText(dialog(), /Forget 54 machines\?/);
    await submit('Forget machines');
    await row('spare-63').waitFor({ state: 'detached' });
    expect(await machines({ q: 'spare-' })).toMatchObject([{ name: 'spare-99' }, { name: 'spare-64' }]);
  });

  it('warns before forgetting a machine makes an installer its default, in the list and on its page', async () => {
    const macs = ['02:00:00:00:08:01'];
    await server.api('POST /machines', { body: { name: 'archive', macs, model: IMAC, labels: ['keep'] } });
    const addRule = (body) => server.api('POST /entitlements', { body: { imageIds: [setupId], position: 0, ...body } });
    await addRule({ name: 'Never these', effect: 'deny', match: { labels: ['keep'] } });
    await addRule({ name: 'Set up', effect: 'allow', match: { macs }, defaultImageId: setupId });
    const warning = /An installer becomes the default of 1 machine.*archive/s;

    await page.goto('/machines?label=keep');
    await field('Select archive').check();
    await button('Forget').click();
    await button('Forget machine').click();
    await expectText(impact(), warning);
    await impact().getByRole('button', { name: 'Cancel' }).click();
    await submit('Cancel');

    await link('archive').click();
    await card('Details').waitFor();
    await button('Forget').click();
    await button('Forget machine').click();
    await expectText(impact(), warning);
    expect(await machines({ q: 'archive' })).toHaveLength(1);
    await button('Make the installer their default').click();
    await page.waitForURL('/machines');
    expect(await machines({ q: 'archive' })).toEqual([]);
  });

  it('offers a rule for the listed machines only while it would reach no others', async () => {
    await page.goto('/machines?label=studio');
    await button('Give them an image').waitFor();
    await field('State').selectOption('unnamed');
    await button('Give them an image').waitFor({ state: 'detached' });
  });

  it("shows a watched source's problem as it happens, and its machines as read-only", async () => {
    await openSection(page, 'Import');
    await expectText(card('Watched sources'), /In step/);
    writeFileSync(watched, 'host printer { hardware ethernet');
    await expectText(card('Watched sources'), /Keeping the last good state.*Line 1/s);

    await link('1 machine').click();
    await link('printer').click();
    await expectText(main(), /Read-only here.*printers\.conf/s);
    expect([await button('Edit').count(), await button('Forget').count()]).toEqual([0, 0]);

    await link('Overview').click();
    await expectText(main(), /printers\.conf cannot be read/);
  });
});

it('shows the API reference without leaving the origin', async () => {
  await page.goto('/reference');
  await page.getByLabel('Search routes').fill('patch entitlements');
  await page.getByText('Change a rule', { exact: true }).click();
  await expectText(page.locator('#patchEntitlementsById'), /If-Match.*defaultImageId.*412/s);
  await page.getByLabel('Search routes').fill('socket');
  await expectText(card('socket.io events'), /boot.*change/s);
});
