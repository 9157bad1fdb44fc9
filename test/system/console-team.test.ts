import { join } from 'node:path';
import { writeBundle } from '@bootline/media/testing';
import type { Browser, Page } from 'playwright-core';
import { beforeAll, expect, it } from 'vitest';
import { createAdministrator, expectText, launchBrowser, openPage, openSection } from '../support/browser.ts';
import { atEnd, scratchFolder } from '../support/scratch.ts';
import { startServer, type TestServer } from '../support/server.ts';
import { addMember, bearer, PASSWORD, send, signIn } from '../support/team.ts';

let server: TestServer;
let browser: Browser;

beforeAll(async () => {
  const library = scratchFolder();
  await writeBundle(join(library, 'Lab.nbi'), {});
  [server, browser] = await Promise.all([startServer({ library }), launchBrowser()]);
  atEnd(() => browser.close());
});

const press = (page: Page, name: string) => page.getByRole('button', { name, exact: true }).click();
const fill = (page: Page, label: string, text: string) => page.getByLabel(label, { exact: true }).fill(text);
const card = (page: Page, name: string) => page.getByRole('region', { name, exact: true });
const secretIn = (page: Page, name: string) => page.getByRole('figure', { name }).locator('code').innerText();

async function typeNewPassword(page: Page, password: string) {
  await fill(page, 'New password', password);
  await fill(page, 'New password again', password);
}

it('invites someone, who makes a token and changes their password, and is then demoted and disabled', async () => {
  const [{ page: admin, faults }, { page: guest, faults: guestFaults }] = [
    await openPage(browser, server.url),
    await openPage(browser, server.url),
  ];
  await createAdministrator(admin, server.setupUrl!);
  await openSection(admin, 'Team');
  await press(admin, 'Invite');
  await fill(admin, 'Username', 'grace');
  await admin.getByRole('radio', { name: 'Operator' }).check();
  await press(admin, 'Make invitation');
  const link = await secretIn(admin, 'Invitation for grace');

  await guest.goto(link);
  await typeNewPassword(guest, PASSWORD);
  await press(guest, 'Set password');
  await guest.getByRole('link', { name: 'Sign in' }).click();
  await fill(guest, 'Username', 'grace');
  await fill(guest, 'Password', PASSWORD);
  await press(guest, 'Sign in');
  await expectText(card(admin, 'People'), /grace\s+Password\s+Operator[^]*Active/);

  await signIn(server, 'grace');
  await guest.getByRole('link', { name: 'Account of grace' }).click();
  await press(guest, 'New token');
  await fill(guest, 'Name', 'Nightly');
  await guest.getByRole('radio', { name: 'Operator' }).check();
  expect(await guest.getByRole('radio').count()).toBe(2);
  await press(guest, 'Make token');
  const token = await secretIn(guest, 'Token Nightly');
  expect((await send(server, bearer(token), 'GET /machines')).status).toBe(200);
  await expectText(card(guest, 'Sign-ins'), /End\n[^]*Chrome on Linux[^]*This one/);

  await press(guest, 'Change');
  await fill(guest, 'Current password', PASSWORD);
  await typeNewPassword(guest, 'quite another password');
  await press(guest, 'Change password');
  await card(guest, 'Sign-ins').getByRole('button', { name: 'End' }).waitFor({ state: 'detached' });
  await guest.getByRole('dialog').waitFor({ state: 'detached' });

  await expectText(card(admin, 'API tokens'), /Nightly[^]*grace/);
  await admin.getByRole('link', { name: 'grace', exact: true }).click();
  await press(admin, 'Change role');
  await admin.getByRole('radio', { name: 'Viewer' }).check();
  await press(admin, 'Save');
  await expectText(guest.getByRole('link', { name: 'Account of grace' }), /Viewer/);
  expect(guestFaults).toEqual([]);

  await press(admin, 'Disable');
  await press(admin, 'Disable user');
  await guest.getByRole('heading', { name: 'Sign in' }).waitFor();
  await guest.goto(link);
  await guest.getByRole('heading', { name: 'This link does not work' }).waitFor();
  await press(admin, 'Remove');
  await press(admin, 'Remove user');
  await expectText(card(admin, 'API tokens'), /No API tokens/);
  expect(faults).toEqual([]);
});

async function everyPage() {
  const { api } = server;
  const image = await api('POST /images', { body: { name: 'Menu', kind: 'ipxe', script: '#!ipxe\nshell\n' } });
  const machine = await api('POST /machines', { body: { name: 'Desk', macs: ['52:54:00:00:00:01'] } });
  await api('POST /entitlements', { body: { name: 'All', effect: 'allow', match: {}, imageIds: [image.id] } });
  const [network] = (await api('GET /networks')).items;
  return [
    ...['/', '/boots', '/machines', `/machines/view?id=${machine.id}`, '/images', `/images/view?id=${image.id}`],
    ...['/images/new', `/images/edit?id=${image.id}`, '/entitlements', '/entitlements/rules', '/networks'],
    ...[`/networks/view?id=${network!.id}`, '/loaders', '/settings', '/team', '/audit'],
  ];
}

const CONTROLS = 'main :is(button, input[type=radio], input[type=checkbox]):not(:disabled):visible';
/** Each is matched against a page's path and a control's name. */
const ONLY_READS = / (Export|Copy|Explain|History of|Show \d+ checks?|added the)\b/;
const OPERATES =
  /^\/machines|^\/images (Upload|Folder)$| (Play a test boot|Set a limit|Pause all installers|Rescan|Preview)$/;

it('offers a viewer and an operator only what they may do, and is never refused', async () => {
  const paths = await everyPage();
  const offeredTo = async (role: 'viewer' | 'operator') => {
    const { page, faults } = await openPage(browser, server.url);
    const [name, value] = (await addMember(server, role, role)).session.cookie.split('=') as [string, string];
    await page.context().addCookies([{ name, value, url: server.url }]);
    const controls = new Set<string>();
    for (const path of paths) {
      await page.goto(path);
      await expectText(page.getByRole('status', { name: 'Connection' }), /Live/);
      await page.waitForFunction(() => !document.querySelector('main [aria-busy=true], main .animate-pulse'));
      const names = await page
        .locator(CONTROLS)
        .evaluateAll((all) => all.map((each) => each.ariaLabel ?? (each.closest('label') ?? each).textContent));
      for (const each of names) controls.add(`${path.split('?')[0]} ${each.trim()}`);
    }
    expect(await page.getByRole('navigation', { name: 'Sections' }).innerText()).not.toMatch(/Team|Audit/);
    expect(faults).toEqual([]);
    return [...controls];
  };
  const [viewer, operator] = await Promise.all([offeredTo('viewer'), offeredTo('operator')]);
  expect(viewer.filter((control) => !ONLY_READS.test(control))).toEqual([]);
  expect(operator.filter((control) => !ONLY_READS.test(control) && !OPERATES.test(control))).toEqual([]);
  expect(operator).toEqual(expect.arrayContaining(['/machines/view Boot once', '/images Upload']));
}, 180_000);
