import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Page } from 'playwright-core';
import { afterEach, beforeAll, expect, it } from 'vitest';
import { expectText, openConsole, openSection } from '../support/browser.ts';
import { scratchFolder } from '../support/scratch.ts';
import { eventually, startServer, type TestServer } from '../support/server.ts';

let server: TestServer;
let page: Page;
let faults: string[];
let watched: string;

beforeAll(async () => {
  watched = join(scratchFolder(), 'dhcpd.conf');
  writeFileSync(watched, 'host printer { hardware ethernet 02:00:00:00:09:01; }\n');
  server = await startServer({ args: ['--source', watched] });
  ({ page, faults } = await openConsole(server));
});

afterEach(() => {
  expect(faults.splice(0)).toEqual([]);
});

const button = (name: string) => page.getByRole('button', { name, exact: true });

it('maps a column, settles a duplicate, and imports a spreadsheet', async () => {
  const text = 'Sticker;MAC\r\n<b>one</b>;02-00-00-00-01-01\r\ntwo;02-00-00-00-01-02\r\nlater;02-00-00-00-01-02\r\n';
  await openSection(page, 'Import');
  await page
    .getByLabel('File to import')
    .setInputFiles({ name: 'lab.csv', mimeType: 'text/csv', buffer: Buffer.from(text) });
  await page.getByLabel('Read Sticker as').selectOption('name');
  await expectText(page.getByRole('list', { name: 'Lines' }), /<b>one<\/b>[^]*is also on line 3, with other values\./);
  expect(await button('Import').isDisabled()).toBe(true);

  await page.getByLabel('The last wins').check();
  await expectText(page.getByRole('list', { name: 'Lines' }), /is also on line 4/);
  await button('Import').click();
  await expectText(page.getByRole('main'), /Imported lab.csv: 2 added, 0 changed/);
  const { items } = await server.api('GET /machines');
  expect(items.map(({ name }) => name).sort()).toEqual(['<b>one</b>', 'later', 'printer']);
});

it("shows a watched source's problem as it happens, and its machines as read-only", async () => {
  const card = page.getByRole('region', { name: 'Watched sources' });
  await expectText(card, /In step/);
  writeFileSync(watched, 'host printer { hardware ethernet');
  await expectText(card, /Keeping the last good state[^]*Line 1/);

  await card.getByRole('link', { name: '1 machine' }).click();
  await page.getByRole('link', { name: 'printer' }).click();
  await expectText(page.getByRole('main'), /Read-only here[^]*dhcpd\.conf/);
  expect([await button('Edit').count(), await button('Forget').count()]).toEqual([0, 0]);

  await page.getByRole('link', { name: 'Overview' }).click();
  await eventually(async () => expect(await page.getByRole('main').innerText()).toContain('dhcpd.conf cannot be read'));
});
