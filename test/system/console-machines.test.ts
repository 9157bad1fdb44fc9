import type { Page } from 'playwright-core';
import { afterEach, beforeAll, expect, it } from 'vitest';
import { expectText, openConsole, openSection } from '../support/browser.ts';
import { BMC_USER, startRedfish } from '../support/redfish-server.ts';
import { eventually, startServer, type TestServer } from '../support/server.ts';

// An administrator looks after a rack: each test carries on from the one before.

let server: TestServer;
let page: Page;
let faults: string[];

beforeAll(async () => {
  server = await startServer();
  for (const number of [1, 2, 3])
    await server.api('POST /machines', { body: { name: `rack-${number}`, macs: [`02:00:00:00:04:0${number}`] } });

  ({ page, faults } = await openConsole(server));
});

afterEach(() => {
  expect(faults.splice(0)).toEqual([]);
});

const button = (name: string) => page.getByRole('button', { name, exact: true });
const field = (label: string) => page.getByLabel(label, { exact: true });
const row = (text: string) => page.getByRole('row').filter({ hasText: text });
const machines = async () => (await server.api('GET /machines')).items;

it('adds a controller, and starts the machine from the network through it', async () => {
  const bmc = await startRedfish();
  await openSection(page, 'Machines');
  await page.getByRole('link', { name: 'rack-1' }).click();
  await page.getByRole('button', { name: /Edit.*power/i }).click();
  await field('Redfish URL').fill(bmc.origin);
  await field('Username').fill(BMC_USER.username);
  await field('Password').fill(BMC_USER.password);
  await button('Save').click();
  await expectText(page.getByRole('main'), /State\s+Off/);

  await button('Switch on').click();
  await field('Start from').selectOption('network');
  await button('Switch on now').click();
  await expectText(page.getByRole('main'), /State\s+On\s+Next start\s+From network/);
  expect(bmc.boot).toEqual({ BootSourceOverrideEnabled: 'Once', BootSourceOverrideTarget: 'Pxe' });
});

it('labels a selection, and then forgets it', async () => {
  await openSection(page, 'Machines');
  for (const name of ['rack-2', 'rack-3']) await row(name).getByRole('checkbox').click();
  await page.getByRole('region', { name: 'Selection' }).getByRole('button', { name: 'Labels' }).click();
  await field('Add').fill('spare');
  await field('Add').press('Enter');
  await button('Save').click();
  await expectText(row('rack-3'), /spare/);
  expect(Object.fromEntries((await machines()).map(({ name, labels }) => [name, labels]))).toEqual({
    'rack-1': [],
    'rack-2': ['spare'],
    'rack-3': ['spare'],
  });

  await button('Forget').click();
  await button('Forget machines').click();
  await eventually(async () => expect(await machines()).toMatchObject([{ name: 'rack-1' }]));
  await row('rack-2').waitFor({ state: 'detached' });
});
