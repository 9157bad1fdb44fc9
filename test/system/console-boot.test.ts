import { createSocket } from 'node:dgram';
import { join } from 'node:path';
import { writeBundle } from '@bootline/media/testing';
import type { Page } from 'playwright-core';
import { afterEach, beforeAll, expect, it } from 'vitest';
import { expectText, openConsole } from '../support/browser.ts';
import { run } from '../support/command.ts';
import { newDataFolder } from '../support/data-folder.ts';
import { seedHistory } from '../support/history-seed.ts';
import { imageNamed, kernelBeside, loopbackMac, tftpGet } from '../support/loopback-mac.ts';
import { DISCOVER, dhcpSender } from '../support/pc-packets.ts';
import { atEnd, scratchFolder } from '../support/scratch.ts';
import { eventually, freePort, startServer, type TestServer } from '../support/server.ts';
import { steppedRead } from '../support/stepped-tftp.ts';
import { withDatabase } from '../support/with-database.ts';

const HOSTILE = '<img src=x onerror=alert(1)>';
const KERNEL_BLOCKS = 400;
const READ_CSV = `
import csv, json, sys
print(json.dumps(list(csv.DictReader(open(sys.argv[1], encoding='utf-8-sig', newline=''), strict=True))))`;

let server: TestServer;
let syslogPort: number;
let page: Page;
let faults: string[];

beforeAll(async () => {
  const library = scratchFolder();
  const files = { 'i386/x86_64/kernelcache': Buffer.alloc(512 * KERNEL_BLOCKS) };
  await writeBundle(join(library, 'Lab.nbi'), { files });
  syslogPort = await freePort();
  const dataDir = await newDataFolder();
  await withDatabase({ dataDir }, (prisma) => seedHistory(prisma, 3000, 60));
  server = await startServer({ library, dataDir, args: ['--syslog-port', `${syslogPort}`] });
  ({ page, faults } = await openConsole(server));
});

afterEach(() => {
  expect(faults.splice(0)).toEqual([]);
});

const rows = () => page.getByRole('table', { name: 'Boots', exact: true }).locator('tbody tr');
const region = (name: string) => page.getByRole('region', { name, exact: true });

async function openBootOf(mac: string) {
  const id = await eventually(async () => (await server.api('GET /boots', { query: { mac } })).items[0]!.id);
  await page.goto(`/boots/view?id=${id}`);
  await expectText(page.getByRole('status', { name: 'Connection' }), /Live/);
}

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

it('follows a slow transfer, and keeps the rule after it is deleted', async () => {
  const imageIds = [(await imageNamed(server, 'Lab')).id];
  const body = { name: 'Art room', effect: 'allow' as const, match: {}, imageIds, defaultImageId: imageIds[0] };
  const rule = await server.api('POST /entitlements', { body });
  const mac = await loopbackMac(server);
  await mac.list();
  const { packet, rootPath } = await mac.select();
  const { file } = packet;
  await server.api('DELETE /entitlements/:id', { params: { id: rule.id } });
  await tftpGet(server, file);
  for (const name of ['a.plist', 'b.plist', 'c.efires'])
    await steppedRead(server.ports.tftp, file.replace(/booter$/, name));
  await openBootOf(mac.mac);

  const kernel = await steppedRead(server.ports.tftp, kernelBeside(file));
  await kernel.takeUpTo(KERNEL_BLOCKS / 4);
  await expectText(region('Timeline'), /51\.2 kB of 205 kB · 25% · .*B\/s · about .* left/);
  await kernel.takeUpTo(KERNEL_BLOCKS / 2);
  await eventually(async () => expect(await page.getByRole('progressbar').getAttribute('aria-valuenow')).toBe('50'));
  await expectText(region('Timeline'), /\d+ retransmission/);
  await kernel.takeUpTo(Infinity);
  await (await fetch(rootPath!)).arrayBuffer();
  await expectText(page.getByRole('main'), /Served/);
  await page.getByRole('button', { name: /probed for 3 files/ }).click();
  await expectText(region('Timeline'), /b\.plist, which is not there\.\s+Harmless/);
  await expectText(region('Details'), /Version 1\s+Rule\s+Art room/);

  const logger = createSocket('udp4');
  atEnd(() => logger.close());
  for (let line = 1; line <= 40; line++)
    logger.send(`<${line === 39 ? 11 : 14}>installer: step ${line} ${HOSTILE}`, syslogPort, '127.0.0.1');
  await expectText(region('Timeline'), /It logged 40 lines\.\s+1 error/);
  expect(await region('Timeline').innerText()).not.toContain('installer: step');
  await page.getByLabel('Problems only').click();
  await expectText(region("Machine's log").getByRole('listitem'), /^\+.*\s+error:\s+installer: step 39 <img[^\n]*$/);

  await region('Packets').locator('summary', { hasText: 'ACK LIST' }).press('Enter');
  await expectText(region('Packets'), /Default image 7\s+index \d+/);
  const [download] = await Promise.all([page.waitForEvent('download'), page.getByText('Download pcap').click()]);
  expect(download.suggestedFilename()).toMatch(/^boot-[\da-f]{12}-\w+\.pcapng$/);
});

it('puts the cause on top, and shows hostile text as text', async () => {
  const mac = await loopbackMac(server, { model: HOSTILE });
  await mac.list();
  const { file } = (await mac.select()).packet;
  await (await dhcpSender(server.ports.dhcp)).briefly(mac.mac, { ...DISCOVER, 12: `host${HOSTILE}` });
  await steppedRead(server.ports.tftp, file.replace(/booter$/, `file${HOSTILE}`));
  await mac.briefly.select(undefined, '127.0.0.9');
  await openBootOf(mac.mac);

  await expectText(page.getByRole('alert'), /Chose another server\s+Evidence\s+.*127\.0\.0\.9.*\s+Fix\s+\w+/);
  await expectText(page.getByRole('heading', { level: 1 }), /^<img src=x/);
  await expectText(region('Timeline'), /file<img src=x/);
  await region('Packets').getByText('host<img').first().click();
  await expectText(region('Packets'), /Host name 12\s+host<img src=x onerror=alert\(1\)>/);
  expect(await page.locator('main img').count()).toBe(0);
});

it('says what watch mode would have answered, and captures only the request', async () => {
  const network = (await server.api('GET /networks')).items.find(({ link }) => link);
  await server.api('PATCH /networks/:id', { params: { id: network!.id }, body: { mode: 'watch' } });
  const mac = await loopbackMac(server);
  await mac.briefly.list();
  await openBootOf(mac.mac);
  await expectText(page.getByRole('note'), /What Bootline would have answered.*"Lab" is the default/s);
  await expectText(region('Packets'), /INFORM LIST/);
  expect(await region('Packets').getByRole('listitem').count()).toBe(1);
});
