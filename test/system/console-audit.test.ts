import { readFile } from 'node:fs/promises';
import { expect, it } from 'vitest';
import { createAdministrator, expectText, launchBrowser, openPage } from '../support/browser.ts';
import { loopbackMac } from '../support/loopback-mac.ts';
import { atEnd } from '../support/scratch.ts';
import { startWithTwoImages } from '../support/two-image-server.ts';

it('tells who changed what, live and by name, from the log, an object and a boot', async () => {
  const [{ server, installer }, browser] = await Promise.all([startWithTwoImages(), launchBrowser()]);
  atEnd(() => browser.close());
  const { page, faults } = await openPage(browser, server.url);
  const button = (name: string | RegExp) => page.getByRole('button', { name });
  const card = (name: string) => page.getByRole('region', { name, exact: true });
  const entries = page.getByRole('list', { name: 'Entries' });
  const difference = page.getByRole('table', { name: 'Difference' });
  await createAdministrator(page, server.setupUrl!);
  await expectText(page.getByRole('status', { name: 'Connection' }), /Live/);
  await page.goto('/audit');
  await expectText(entries, /admin added the user admin/);

  const mac = await loopbackMac(server);
  const machine = await server.api('POST /machines', { body: { name: 'Front desk', macs: [mac.mac], labels: ['a'] } });
  const rule = await server.api('POST /entitlements', {
    body: { name: 'Lab', effect: 'allow', match: { labels: ['lab'] }, imageIds: [installer] },
  });
  await server.api('PATCH /entitlements/:id', { params: rule, body: { defaultImageId: installer } });
  await server.api('PATCH /machines/:id', { params: machine, body: { labels: ['a', 'lab'] } });
  await fetch(`${server.url}/api/v1/images`, { headers: { authorization: 'Bearer wrong' } });
  await expectText(entries, /Someone unknown was refused[^]*changed the machine Front desk \(labels\)/);
  await button(/changed the rule Lab/).click();
  await expectText(difference, /Default image\s+—\s+Installer/);
  await button(/added the machine/).click();
  expect(await entries.innerText()).not.toMatch(/[0-9a-f]{8}-[0-9a-f]{4}|[{}]/);
  await button('Verify').click();
  await expectText(page.getByRole('note'), /chain is intact[^]*[0-9a-f]{64}/);

  await page.getByLabel('Search the audit log').fill('front');
  await page.waitForURL(/q=front/);
  await page.getByLabel('Action', { exact: true }).selectOption('Changed');
  await page.reload();
  await expectText(entries, /^The admin token changed the machine Front desk[^]{0,50}$/);
  const [download] = await Promise.all([page.waitForEvent('download'), button('CSV').click()]);
  expect((await readFile(await download.path(), 'utf8')).trim().split('\r\n')).toHaveLength(2);

  await button(/Front desk/).click();
  await page.getByRole('link', { name: 'Go to the machine' }).click();
  await expectText(card('Changes'), /changed the machine[^]*added the machine/);

  await mac.select((await mac.list()).defaultImageId);
  await page.goto(`/boots/view?id=${(await mac.bootIn('active')).id}`);
  await card('The change that gave it its image')
    .getByRole('button', { name: /Front desk \(labels\)/ })
    .click();
  await page.getByRole('link', { name: /^Entry \d+/ }).click();
  await expectText(page.getByRole('heading', { level: 1 }), /changed the machine Front desk/);
  await expectText(difference, /Labels\s+a\s+a\s+lab/);

  await page.goto('/entitlements/rules');
  await button('History of Lab').click();
  await expectText(page.getByRole('dialog'), /changed the rule Lab \(default image\)[^]*added the rule Lab/);
  expect(faults).toEqual([]);
});
