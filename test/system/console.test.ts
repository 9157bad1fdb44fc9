import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { writeBundle } from '@bootline/media/testing';
import type { Page } from 'playwright-core';
import { afterEach, beforeAll, expect, it } from 'vitest';
import { expectText, launchBrowser, openPage, openSection, type SocketLine, tapSockets } from '../support/browser.ts';
import { atEnd, scratchFolder } from '../support/scratch.ts';
import { eventually, startServer, type TestServer } from '../support/server.ts';

// One administrator's first visit: each test carries on from the one before.

const PASSWORD = 'a password for tests';

let server: TestServer;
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
  ({ page, faults } = await openPage(browser, server.url));
  line = await tapSockets(page);
  page.on('load', () => pageLoads++);
  page.on('request', () => (lastRequestAt = Date.now()));
});

afterEach(() => {
  expect(faults.splice(0)).toEqual([]);
});

const button = (name: string) => page.getByRole('button', { name, exact: true });
const row = (text: string) => page.getByRole('row').filter({ hasText: text });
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

  await page.goto(server.setupUrl!);
  await enterCredentials('Create administrator');
  await expectText(page.getByRole('main'), /Ready for the first boot/);
  expect(page.url()).toBe(`${server.url}/`);
});

it('signs out, and returns to the page asked for after signing in', async () => {
  await button('Sign out').click();
  await page.waitForURL('/sign-in');

  await page.goto('/images?q=studio');
  await enterCredentials('Sign in');
  await expectText(page.getByRole('table'), /Studio/);
  expect(page.url()).toBe(`${server.url}/images?q=studio`);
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

  const dialog = page.getByRole('dialog');
  await button('Add a rule').click();
  await dialog.getByLabel('Name').fill('No minis');
  await dialog.getByLabel('Effect').selectOption('deny');
  // No Enter: what is still being typed must count, though adding it moves the button.
  await dialog.getByRole('combobox', { name: 'Models' }).fill('Macmini*');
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

it('returns to the sign-in page when the sign-in ends elsewhere', async () => {
  await goTo('Machines');
  await page.request.post('/api/v1/auth/sign-out');
  await page.waitForURL('/sign-in?next=%2Fmachines');
  await expectText(page.getByRole('heading'), /Sign in/);
});
