import { Webhook as Verifier } from 'standardwebhooks';
import { expect, it } from 'vitest';
import { createAdministrator, expectText, launchBrowser, openPage, openSection } from '../support/browser.ts';
import { bootline } from '../support/command.ts';
import { loopbackMac } from '../support/loopback-mac.ts';
import { startReceiver } from '../support/receiver.ts';
import { atEnd } from '../support/scratch.ts';
import { startServer } from '../support/server.ts';

it('downloads a backup; adds a webhook, shows its secret once, follows its deliveries, and removes it', async () => {
  const [server, receiver, browser] = await Promise.all([startServer(), startReceiver(), launchBrowser()]);
  atEnd(() => browser.close());
  const { page, faults } = await openPage(browser, server.url);
  const button = (name: string) => page.getByRole('button', { name, exact: true });
  const card = (name: string) => page.getByRole('region', { name, exact: true });
  await createAdministrator(page, server.setupUrl!);
  await expectText(page.getByRole('status', { name: 'Connection' }), /Live/);
  await openSection(page, 'Settings');
  await expectText(card('Metrics'), /metrics_path: \/api\/v1\/metrics/);
  await expectText(card('Traces'), /Off\..*--otlp-endpoint/);
  await expectText(card('Logs'), /standard error/);

  const downloading = page.waitForEvent('download');
  await card('Backup').getByRole('link', { name: 'Download a backup' }).click();
  expect(await bootline(['restore', await (await downloading).path(), '--check'])).toMatchObject({ status: 0 });
  await expectText(card('Backup'), /Last begun/);

  await button('Add').click();
  await page.getByLabel('URL', { exact: true }).fill(receiver.url);
  await page.getByLabel('Name', { exact: true }).fill('Help desk');
  await page.getByLabel('New machine').uncheck();
  await button('Add webhook').click();
  const secret = await page.getByRole('figure', { name: 'Signing secret of Help desk' }).locator('code').innerText();

  await button('Send a test').click();
  const deliveries = card('Deliveries to Help desk');
  await expectText(deliveries, /Test\s+Delivered/);
  const { body, headers } = receiver.requests[0]!;
  expect(new Verifier(secret).verify(body, headers as Record<string, string>)).toMatchObject({ type: 'webhook.test' });

  receiver.status = 503;
  const mac = await loopbackMac(server);
  await mac.briefly.list();
  await expectText(deliveries, new RegExp(`Boot failed\\s+${mac.mac}\\s+Retrying[^]*503`));
  expect(await deliveries.innerText()).not.toContain('New machine');
  await page.reload();
  await expectText(card('Webhooks'), /Failing/);
  expect(await page.content()).not.toContain(secret);

  await button('Remove').click();
  await button('Remove webhook').click();
  await expectText(card('Webhooks'), /No webhooks/);
  expect(faults).toEqual([]);
});
