import { join } from 'node:path';
import type { Page } from 'playwright-core';
import { afterEach, beforeAll, expect, it } from 'vitest';
import { createAdministrator, expectText, launchBrowser, openPage } from '../support/browser.ts';
import { run } from '../support/command.ts';
import { seedHistory } from '../support/history-seed.ts';
import { withDatabase } from '../support/with-database.ts';
import { loopbackMac } from '../support/loopback-mac.ts';
import { atEnd, scratchFolder } from '../support/scratch.ts';
import { eventually, startServer, type TestServer } from '../support/server.ts';

const READ_CSV = `
import csv, json, sys
print(json.dumps(list(csv.DictReader(open(sys.argv[1], encoding='utf-8-sig', newline=''), strict=True))))`;

let server: TestServer;
let page: Page;
let faults: string[];

beforeAll(async () => {
  server = await startServer();
  await server.stop();
  await withDatabase(server, (prisma) => seedHistory(prisma, 3000, 60));
  server = await server.restart();
  const browser = await launchBrowser();
  atEnd(() => browser.close());
  ({ page, faults } = await openPage(browser, server.url));
  await createAdministrator(page, server.setupUrl!);
}, 120_000);

afterEach(() => expect(faults.splice(0)).toEqual([]));

const rows = () => page.getByRole('table', { name: 'Boots', exact: true }).locator('tbody tr');

it('charts the period that the address names', async () => {
  await page.getByRole('figure', { name: 'Boots per hour' }).locator('.recharts-rectangle').first().waitFor();
  await page.getByLabel('Period').selectOption('30');
  await page.waitForURL('/?days=30');
  const { hours, models } = await server.api('GET /boots/statistics', { query: { days: 30 } });
  const failed = hours.reduce((sum, { boots }) => sum + boots.stalled + boots.refused, 0);
  await expectText(page.getByRole('figure', { name: 'Boots per day' }), new RegExp(`\\b${failed} failed`));
  await expectText(
    page.getByRole('figure', { name: 'Boot time by model' }),
    new RegExp(`${models[0]!.model}\\s+${models[0]!.boots} boots`),
  );
});

it('leads from a group of failures to those boots, and exports them for Python to read', async () => {
  const [group] = (await server.api('GET /boots/failures')).groups;
  const attention = page.getByRole('region', { name: 'Needs attention' });
  const link = attention.getByRole('link', {
    name: `${group!.machines} machines on ${group!.networkName}, same cause`,
  });
  await attention.getByRole('listitem').first().waitFor();
  if ((await link.count()) === 0) await attention.getByRole('button', { name: /Show \d+ more/ }).click();
  await link.first().click();
  await eventually(async () => expect(await rows().count()).toBe(group!.boots));
  expect(await page.getByLabel('Cause').inputValue()).toBe(group!.cause);

  const name = '=HYPERLINK("é, 1")';
  await server.api('PATCH /machines/:id', { params: { id: group!.latest.machineId! }, body: { name } });
  const [download] = await Promise.all([page.waitForEvent('download'), page.getByLabel('Export CSV').click()]);
  const file = join(scratchFolder(), download.suggestedFilename());
  await download.saveAs(file);
  const read = JSON.parse((await run(['python3', '-c', READ_CSV, file])).stdout);
  expect(read).toHaveLength(group!.boots);
  expect(read[0]).toMatchObject({ id: group!.latest.id, machineName: `'${name}`, networkName: group!.networkName });
});

it('adds a live boot only if it matches the filters', async () => {
  await page.goto('/boots?model=MacPro6,1');
  await expectText(page.getByRole('status', { name: 'Connection' }), /Live/);
  await expectText(page.getByRole('main'), /No boots match/);
  const macs = [await loopbackMac(server, { model: 'iMac14,2' }), await loopbackMac(server, { model: 'MacPro6,1' })];
  for (const mac of macs) await mac.briefly.list();
  await expectText(rows(), new RegExp(macs[1]!.mac));
  expect(await rows().count()).toBe(1);

  await page.getByLabel('Before').fill('2020-01-01T00:00');
  await expectText(page.getByRole('main'), /No boots match/);
  await page.getByRole('button', { name: 'Clear filters' }).click();
  await eventually(async () => expect(await rows().count()).toBe(50));
  expect(await page.getByLabel('Before').inputValue()).toBe('');
});
