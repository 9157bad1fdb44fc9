import { join } from 'node:path';
import { writeBundle } from '@bootline/media/testing';
import type { Page } from 'playwright-core';
import { afterEach, beforeAll, expect, it } from 'vitest';
import { expectText, openConsole, openSection } from '../support/browser.ts';
import { imageNamed } from '../support/loopback-mac.ts';
import { scratchFolder } from '../support/scratch.ts';
import { eventually, startServer, type TestServer } from '../support/server.ts';

// An administrator decides who boots what: each test carries on from the one before.

const IMACS = ['02:00:00:00:03:01', '02:00:00:00:03:02'];
const MINI = '02:aa:bb:00:03:03';

let server: TestServer;
let page: Page;
let faults: string[];
let installerId: string;

beforeAll(async () => {
  const library = scratchFolder();
  await writeBundle(join(library, 'Everyday.nbi'), { plist: { Index: 1001, IsDefault: true } });
  await writeBundle(join(library, 'Setup.nbi'), { plist: { Index: 1002, IsDefault: false, IsInstall: true } });
  server = await startServer({ library });
  installerId = (await imageNamed(server, 'Setup')).id;
  await server.api('PATCH /images/:id', { params: { id: installerId }, body: { access: 'restricted' } });
  for (const [index, mac] of IMACS.entries()) {
    await server.api('POST /machines', { body: { name: `studio-${index + 1}`, macs: [mac], model: 'iMac14,2' } });
  }
  await server.api('POST /machines', { body: { name: 'mini', macs: [MINI], model: 'Macmini7,1' } });

  ({ page, faults } = await openConsole(server));
});

afterEach(() => {
  expect(faults.splice(0)).toEqual([]);
});

const button = (name: string) => page.getByRole('button', { name, exact: true });
const field = (label: string) => page.getByLabel(label, { exact: true });
const row = (text: string) => page.getByRole('row').filter({ hasText: text });
const impact = () => page.getByRole('alertdialog');
const rules = async () => (await server.api('GET /entitlements')).items;
const armed = async () => (await server.api('GET /machines', { query: { only: 'armed' } })).items;

it('warns before a grid cell makes an installer the default, and saves only when confirmed', async () => {
  await openSection(page, 'Entitlements');
  await expectText(row('iMac14,2'), /2 machines.*Late 2013/s);
  await field('Setup on iMac14,2').hover();
  await expectText(page.getByRole('main'), /Setup on iMac14,2\. .*restricted/);
  await button('Default: Setup on iMac14,2').click();
  await expectText(impact(), /An installer becomes the default of 2 machines.*Starts Setup instead of Everyday/s);
  await button('Cancel').click();
  await impact().waitFor({ state: 'hidden' });
  expect(await rules()).toEqual([]);

  await field('Everyday on iMac14,2').focus();
  await page.keyboard.press('ArrowRight');
  await page.keyboard.press('d');
  await button('Make the installer their default').click();
  await page.getByRole('checkbox', { name: 'Setup on iMac14,2', checked: true }).waitFor();
  expect(await rules()).toMatchObject([{ match: { models: ['iMac14,2'] }, defaultImageId: installerId }]);
});

it('takes the image away again with a click on its cell', async () => {
  await field('Setup on iMac14,2').click();
  await expectText(impact(), /Loses Setup/);
  await button('Apply the change').click();
  await eventually(async () => expect(await rules()).toEqual([]));
});

it('adds a rule with a MAC prefix and a time window, and explains it inside and outside that window', async () => {
  await page.getByRole('link', { name: 'Rules', exact: true }).click();
  await button('Add a rule').click();
  const form = page.getByRole('dialog');
  await form.getByLabel('Name').fill('Nights');
  await button('MAC addresses').click();
  await form.getByRole('combobox', { name: 'MAC addresses' }).fill('02-AA-BB');
  await button('Time window').click();
  // Far enough ahead that no machine changes today, whenever this runs.
  await field('From').fill('2090-01-01T00:00');
  await field('Only at certain hours of the week').check();
  await field('Sat').check();
  await field('Time zone').selectOption('UTC');
  await form.getByRole('checkbox', { name: 'Setup' }).check();
  await button('Add rule').click();
  await expectText(impact(), /Before you go ahead.*Nights/s);
  await button('Apply the change').click();
  await expectText(
    page.getByRole('list', { name: 'Rules' }),
    /02:aa:bb:\* may boot “Setup”\. This holds Mon to Sat from 18:00 to 06:00 the next day \(UTC\), from .*2090/,
  );

  const explanation = page.getByRole('region', { name: 'What would this machine boot' });
  await field('MAC address').fill(MINI);
  await button('Explain').click();
  await expectText(explanation, /Setup\s+Hidden/);
  await page.goto(`/entitlements/rules?mac=${MINI}&at=2090-01-04T23:00:00Z`);
  await expectText(explanation, /Setup\s+Offered.*Nights/);
});

it('arms a selection to boot once, keeping the form when the preview is declined, and disarms one', async () => {
  await openSection(page, 'Machines');
  await field('Select studio-1').check();
  await field('Select studio-2').check();
  await button('Boot once').click();
  await field('Image').selectOption(installerId);
  await field('Expires in').selectOption('7 days');
  await button('Arm').click();
  await impact().getByRole('button', { name: 'Cancel' }).click();
  expect(await armed()).toEqual([]);
  await button('Arm').click();
  await button('Make the installer their default').click();
  await expectText(row('studio-1'), /Armed/);
  expect((await armed()).flatMap(({ macs }) => macs).sort()).toEqual(IMACS);

  await row('studio-1').getByRole('link').click();
  await expectText(page.getByRole('main'), /starts the installer Setup\. Unused, this expires in 7 days/);
  await button('Disarm').click();
  await button('Apply the change').click();
  await eventually(async () => expect(await armed()).toMatchObject([{ name: 'studio-2' }]));
});

it('flags a MAC address that two machines have, and merges them when asked', async () => {
  await server.api('POST /machines', { body: { name: 'twin', macs: [MINI], model: 'Macmini6,2', labels: ['desk'] } });
  await openSection(page, 'Machines');
  await field('State').selectOption('clashing');
  await expectText(page.getByRole('table'), /^(?!.*studio).*twin\s+Clash/s);
  await page.getByRole('link', { name: 'mini', exact: true }).click();

  const clashes = page.getByRole('region', { name: 'Shared with other machines' });
  await button('Mark as a shared adapter').click();
  await expectText(clashes, /this is expected/);
  await button('Remove the mark').click();
  await expectText(clashes, /Same MAC address/);

  await button('Merge twin').click();
  await button('Merge machines').click();
  await expectText(page.getByRole('region', { name: 'Details' }), /desk/);
  expect((await server.api('GET /machines', { query: { mac: MINI } })).items).toMatchObject([
    { name: 'mini', clashes: [] },
  ]);
});
