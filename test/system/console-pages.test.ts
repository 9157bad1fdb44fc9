import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import type { Page } from 'playwright-core';
import { afterEach, beforeAll, describe, expect, it } from 'vitest';
import { expectText, openConsole, openPage, tapSockets } from '../support/browser.ts';
import { seedBusySite } from '../support/busy-site.ts';
import { layoutShift, seriousViolations, tooWide, watchLoading } from '../support/page-checks.ts';
import { eventually, type TestServer } from '../support/server.ts';
import { startWithTwoImages } from '../support/two-image-server.ts';

const { SCREENSHOTS } = process.env;
const DESK = { name: 'light-1440', colorScheme: 'light', width: 1440, height: 900 } as const;
const PHONE = { name: 'dark-390', colorScheme: 'dark', width: 390, height: 844 } as const;
/** The web's usual limit for "good". */
const MOST_SHIFT = 0.1;

/** From the build, so that a new page is checked without being listed. */
const PATHS = readdirSync(new URL('../../dist/console', import.meta.url), { recursive: true, encoding: 'utf8' })
  .filter((file) => file.endsWith('.html'))
  .map((file) => `/${file.replace(/(index)?\.html$/, '')}`)
  .filter((path) => !['/404', '/_not-found'].includes(path))
  .sort();
/** Someone who is signed in is sent away from these. */
const DOORS = ['/link', '/setup', '/sign-in', '/sign-in/oidc'];

let server: TestServer;
let ids: Awaited<ReturnType<typeof seedBusySite>>;
let page: Page;
let faults: string[];
let settled: () => Promise<void>;

beforeAll(async () => {
  const site = await startWithTwoImages();
  server = site.server;
  ({ page, faults } = await openConsole(server));
  settled = await watchLoading(page);
  await page.goto('about:blank');
  ids = await seedBusySite(site);
}, 240_000);

afterEach(() => expect(faults.splice(0)).toEqual([]));

function addressOf(path: string): string {
  const id = {
    '/audit/view': ids.entry,
    '/boots/view': ids.boot,
    '/images/edit': ids.script,
    '/images/view': ids.bundle,
    '/machines/view': ids.machine,
    '/networks/view': ids.network,
    '/team/view': ids.user,
  }[path];
  return id ? `${path}?id=${id}` : path;
}

async function useScreen(target: Page, { colorScheme, width, height }: typeof DESK | typeof PHONE) {
  await target.emulateMedia({ colorScheme });
  await target.setViewportSize({ width, height });
}

/** Checks what is on the page now, on both screens. */
async function inspect(name: string, target = page, ready = settled) {
  for (const screen of [DESK, PHONE]) {
    await useScreen(target, screen);
    await ready();
    const file = `${name.replace(/^\//, '').replaceAll('/', '-') || 'overview'}.${screen.name}.png`;
    if (SCREENSHOTS) await target.screenshot({ path: join(SCREENSHOTS, file), fullPage: name.startsWith('/') });
    expect.soft(await seriousViolations(target), file).toEqual([]);
    expect.soft(await tooWide(target), file).toEqual([]);
  }
  await useScreen(target, DESK);
}

it.each(PATHS.filter((path) => !DOORS.includes(path)))(
  '%s is accessible, fits a phone and holds still',
  async (path) => {
    await page.goto(addressOf(path));
    await settled();
    expect(await page.locator('body').innerText()).not.toMatch(/Not found|could not be loaded/);
    const { score, moved } = await layoutShift(page);
    expect.soft(score, moved).toBeLessThan(MOST_SHIFT);
    await inspect(path);
  },
);

it('loads its first page with under 300 kB of compressed script, and the charts and the palette later', async () => {
  const visitor = await openPage(page.context().browser()!, server.url);
  await visitor.page.context().addCookies(await page.context().cookies());
  const ready = await watchLoading(visitor.page);
  // The charts wait for their figures.
  let release = (): void => undefined;
  const held = new Promise<void>((resolve) => (release = resolve));
  await visitor.page.route(/\/boots\/statistics/, (route) => held.then(() => route.continue()));
  // Next.js fetches the other sections' code when it is idle, which the first page does not wait for.
  await visitor.page.route(/[?&]_rsc=/, (route) => held.then(() => route.continue()));
  const scripts = () =>
    visitor.page.evaluate(() =>
      (performance.getEntriesByType('resource') as PerformanceResourceTiming[])
        .filter(({ name }) => new URL(name).pathname.endsWith('.js'))
        .reduce((sum, { encodedBodySize }) => sum + encodedBodySize, 0),
    );

  await visitor.page.goto('/');
  await expectText(visitor.page.getByRole('status', { name: 'Connection' }), /Live/);
  await expectText(visitor.page.getByRole('table', { name: 'Recent boots' }), /lab-5/);
  const first = await scripts();
  expect(first).toBeGreaterThan(100_000);
  expect(first).toBeLessThan(300_000);

  release();
  await visitor.page.locator('.recharts-surface').first().waitFor();
  await ready();
  const withCharts = await scripts();
  await visitor.page.keyboard.press('Control+k');
  await visitor.page.getByRole('listbox').waitFor();
  expect(await scripts()).toBeGreaterThan(withCharts);
  expect(visitor.faults).toEqual([]);
  await visitor.page.close();
});

describe('by keyboard', () => {
  const heading = () => page.getByRole('heading', { level: 1 });
  const focused = () => page.evaluate(() => document.activeElement!.id || document.activeElement!.textContent);

  /** As fast as a barcode reader: Enter comes before any answer. */
  async function find(text: string) {
    await page.keyboard.press('Control+k');
    await page.keyboard.type(text);
    await page.keyboard.press('Enter');
  }

  it('finds any of 10,000 machines by name, address or MAC, and images, networks and pages', async () => {
    await page.goto('/nodes');
    await settled();
    const wanted = [
      ['LAB-1', 'lab-1'],
      ['10.20.0.2', 'lab-2'],
      ['025e.ed00.270f', 'lab-9999'],
      ['ed001f40', 'lab-8000'],
      ['2:5e:ed:0:0:7', 'lab-7'],
      // Leased, and last seen in a boot.
      ['10.50.0.8', 'lab-3'],
      ['127.0.0.1', 'lab-5'],
      ['tools', 'Tools menu'],
      ['10.50.0.0/24', 'Library'],
      ['webhooks', 'Settings'],
    ];
    for (const [text, title] of wanted) {
      await find(text!);
      await expectText(heading(), new RegExp(`^${title}$`));
      await eventually(async () => expect(await focused()).toBe('content'));
    }
  });

  it('opens the palette by its button, and gives the focus back', async () => {
    await page.getByRole('button', { name: 'Find anything' }).click();
    await page.keyboard.type('li');
    await expectText(page.getByRole('listbox'), /Library/);
    await page.getByRole('combobox', { name: 'Search' }).fill('lab-12');
    await expectText(page.getByRole('option', { selected: true }), /^lab-12\s/);
    await inspect('palette');
    await page.keyboard.press('Escape');
    await eventually(async () => expect(await focused()).toMatch(/^Find anything/));
  });

  it('starts an action, and leaves a form that is being filled in alone', async () => {
    await find('add a mach');
    const form = page.getByRole('dialog', { name: 'Add a machine' });
    await form.waitFor();
    await page.waitForURL('/machines');
    await page.keyboard.press('Control+k');
    await page.keyboard.type('gb?');
    expect(await form.locator('input:focus').inputValue()).toBe('gb?');
    await page.keyboard.press('Escape');
    await form.waitFor({ state: 'detached' });
  });

  it('lists its keys, which work, and skips the navigation', async () => {
    await page.goto('/nodes');
    await settled();
    await page.keyboard.press('Tab');
    await page.keyboard.press('Enter');
    expect(await focused()).toBe('content');

    await page.keyboard.press('?');
    await expectText(page.getByRole('dialog', { name: 'Keyboard shortcuts' }), /Images\s+G\s+I/);
    await inspect('keys');
    await page.keyboard.press('Escape');
    await page.keyboard.type('gi');
    await expectText(heading(), /^Images$/);
  });
});

it('refuses a switch on a page that has fallen behind, and then catches up', async () => {
  const line = await tapSockets(page);
  await page.goto('/images');
  const connection = page.getByRole('status', { name: 'Connection' });
  await expectText(connection, /Live/);
  await line.cut();
  await expectText(connection, /Reconnecting/);
  await inspect('disconnected');
  // Answered from here, so that no read that was already due can bring the page up to date.
  const stale = await server.api('GET /images');
  await page.route(/\/api\/v1\/images\?/, (route) => route.fulfill({ json: stale }));
  const params = { id: ids.script };
  await server.api('PATCH /images/:id', { params, body: { name: 'Utilities' } });

  await page.getByRole('switch', { name: 'Tools menu enabled' }).click();
  await page.getByText('This was changed in the meantime').waitFor();
  expect(await server.api('GET /images/:id', { params })).toMatchObject({ enabled: true });
  expect(faults.splice(0)).toEqual([expect.stringContaining('412')]);
  await page.unrouteAll();
  line.mend();
  await page.getByRole('switch', { name: 'Utilities enabled' }).waitFor();
});

it('has accessible ways in, and offers a viewer only what a viewer may do', async () => {
  const visitor = await openPage(page.context().browser()!, server.url);
  const ready = await watchLoading(visitor.page);
  for (const path of DOORS) {
    await visitor.page.goto(path);
    await inspect(path, visitor.page, ready);
  }
  // This server has no single sign-on, which is what the last of those pages reports.
  expect(visitor.faults.splice(0)).toEqual([expect.stringMatching(/409.*oidc\/finish/)]);
  await visitor.page.goto('/sign-in');
  await visitor.page.getByLabel('Username').fill('viewer');
  await visitor.page.getByLabel('Password').fill('a password for tests');
  await visitor.page.keyboard.press('Enter');
  await visitor.page.getByRole('button', { name: 'Find anything' }).click();
  await expectText(visitor.page.getByRole('listbox'), /Loaders\s+Import\s+Settings.*Actions\s+Keyboard shortcuts$/s);
  expect(visitor.faults).toEqual([]);
});
