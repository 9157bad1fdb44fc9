import type { Browser, Page } from 'playwright-core';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { createAdministrator, expectText, launchBrowser, openPage } from '../support/browser.ts';
import { startWithOidc } from '../support/oidc-server.ts';
import { appCode, stepNow } from '../support/rfc6238.ts';
import { PASSWORD } from '../support/visitor.ts';

let browser: Browser;
let lab: Awaited<ReturnType<typeof startWithOidc>>;

beforeAll(async () => {
  [browser, lab] = await Promise.all([launchBrowser(), startWithOidc()]);
  await lab.open();
});
afterAll(() => browser.close());

const press = (page: Page, name: string) => page.getByRole('button', { name, exact: true }).last().click();
const type = (page: Page, label: string, text: string) => page.getByLabel(label, { exact: true }).last().fill(text);

test('a second step is turned on, and then asked for', async () => {
  const { page, faults } = await openPage(browser, lab.server.url);
  await createAdministrator(page, lab.server.setupUrl!);
  await page.getByRole('navigation', { name: 'Sections' }).waitFor();
  await page.goto('/account');
  await press(page, 'Turn on');
  await type(page, 'Password', PASSWORD);
  await press(page, 'Continue');
  const secret = await page.getByRole('dialog').locator('code').innerText();
  await type(page, 'Code', appCode(secret));
  await press(page, 'Turn on');
  await expectText(page.getByRole('figure', { name: 'Recovery codes' }), /(\w{5}-\w{5}-\w{5}-\w{5}\s*){10}/);
  expect(faults).toEqual([]);

  await page.context().clearCookies();
  await page.goto('/sign-in?next=/machines');
  await type(page, 'Username', 'admin');
  await type(page, 'Password', PASSWORD);
  await press(page, 'Sign in');
  await type(page, 'Code', 'wrong');
  await press(page, 'Sign in');
  await expectText(page.getByRole('alert'), /wrong, or has been used/);
  await type(page, 'Code', appCode(secret, stepNow() + 1));
  await press(page, 'Sign in');
  await page.getByRole('heading', { level: 1, name: 'Machines' }).waitFor();
});

test('single sign-on explains a refusal, and returns to the page asked for', async () => {
  const { page } = await openPage(browser, lab.server.url);
  lab.people.s1 = { preferred_username: 'ada', groups: [] };
  await page.goto('/images');
  await press(page, 'Continue with Campus ID');
  await page.locator('[name=login]').fill('s1');
  await page.locator('[name=password]').fill('any');
  await press(page, 'Sign-in');
  await press(page, 'Continue');
  await page.getByText('None of your groups').waitFor();

  lab.people.s1.groups = ['staff'];
  await page.getByRole('link', { name: 'Back to sign-in' }).click();
  await press(page, 'Continue with Campus ID');
  await page.getByRole('heading', { level: 1, name: 'Images' }).waitFor();

  await expect(page.addScriptTag({ content: 'document.title = "ran"' })).rejects.toThrow(/Content Security Policy/);
});
