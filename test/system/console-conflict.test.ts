import type { Page } from 'playwright-core';
import { beforeAll, expect, it } from 'vitest';
import { createAdministrator, expectText, launchBrowser, openPage, type WatchedPage } from '../support/browser.ts';
import { atEnd } from '../support/scratch.ts';
import { startServer, type TestServer } from '../support/server.ts';

let server: TestServer;
let admin: WatchedPage;
let grace: WatchedPage;
let id: string;

const button = (page: Page, name: string) => page.getByRole('button', { name, exact: true });
const field = (page: Page, label: string) => page.getByRole('dialog').getByLabel(label, { exact: true });
const rule = () => server.api('GET /entitlements/:id', { params: { id } });

beforeAll(async () => {
  server = await startServer();
  const browser = await launchBrowser();
  atEnd(() => browser.close());
  [admin, grace] = await Promise.all([openPage(browser, server.url), openPage(browser, server.url)]);
  await createAdministrator(admin.page, server.setupUrl!);
  await expectText(admin.page.getByRole('status', { name: 'Connection' }), /Live/);

  const password = 'another password for tests';
  await server.api('POST /users', { body: { username: 'grace', role: 'admin', password } });
  ({ id } = await server.api('POST /entitlements', { body: { name: 'Lab', effect: 'allow', match: {} } }));
  await grace.page.goto('/sign-in');
  await grace.page.getByLabel('Username', { exact: true }).fill('grace');
  await grace.page.getByLabel('Password', { exact: true }).fill(password);
  await button(grace.page, 'Sign in').click();
  await expectText(grace.page.getByRole('status', { name: 'Connection' }), /Live/);
  await Promise.all([admin, grace].map(({ page }) => page.goto('/entitlements/rules')));
});

async function save(page: Page, label = 'Save'): Promise<void> {
  await button(page, label).click();
  await page.getByRole('dialog').waitFor({ state: 'detached' });
}

it('gives the second of two administrators the conflict, and the audit page shows who won', async () => {
  for (const { page } of [admin, grace]) await button(page, 'Edit Lab').click();
  await field(admin.page, 'Name').fill('Studio');
  await field(grace.page, 'Name').fill('Library');
  await field(grace.page, 'Effect').selectOption('deny');
  await save(grace.page);

  // The list behind the dialog follows at once; the form does not.
  await expectText(admin.page.locator('main'), /Library/);
  await button(admin.page, 'Save').click();
  const notice = admin.page.getByRole('dialog').getByRole('alert');
  await expectText(notice, /grace changed this[^]*Lab[^]*Library[^]*replaces their name/);
  expect(await field(admin.page, 'Name').inputValue()).toBe('Studio');
  expect(await rule()).toMatchObject({ name: 'Library', effect: 'deny' });

  await grace.page.goto('/audit');
  const entries = grace.page.getByRole('list', { name: 'Entries' }).getByRole('button');
  await expectText(entries.first(), /admin[^]*refused/i);
  await expectText(entries.nth(1), /grace[^]*changed[^]*Library/);
});

it("saves over the other's name without putting back her effect", async () => {
  await save(admin.page, 'Save mine over theirs');
  expect(await rule()).toMatchObject({ name: 'Studio', effect: 'deny' });
});

it('fills the form with theirs when asked, and then saves', async () => {
  const { page } = admin;
  await button(page, 'Edit Studio').click();
  await field(page, 'Name').fill('Mine');
  await server.api('PATCH /entitlements/:id', { params: { id }, body: { name: 'Scripted' } });
  await button(page, 'Save').click();
  await expectText(page.getByRole('dialog').getByRole('alert'), /Scripted/);
  await button(page, 'Discard mine, take theirs').click();
  expect(await field(page, 'Name').inputValue()).toBe('Scripted');
  await field(page, 'Effect').selectOption('allow');
  await save(page);
  expect(await rule()).toMatchObject({ name: 'Scripted', effect: 'allow' });
});

it('shows the API reference without leaving the origin', async () => {
  const { page } = grace;
  await page.goto('/reference');
  await page.getByLabel('Search routes').fill('patch entitlements');
  await page.getByText('Change a rule', { exact: true }).click();
  await expectText(page.locator('#patchEntitlementsById'), /If-Match[^]*defaultImageId[^]*412/);
  await page.getByLabel('Search routes').fill('socket');
  await expectText(page.getByRole('region', { name: 'socket.io events' }), /boot[^]*change/);
  // The browser reports each 412 in its console.
  expect([...admin.faults, ...grace.faults].filter((fault) => !fault.includes('status of 412'))).toEqual([]);
});
