// An administrator brings images in, looks after them and retires them: each test carries on from the one before.
import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { isoBytes, linuxKernel, writeBundle } from '@bootline/media/testing';
import type { CDPSession, Page } from 'playwright-core';
import { afterEach, beforeAll, expect, it } from 'vitest';
import { expectText, openConsole, openSection, PLAIN_HOST, partsOf } from '../../support/browser.ts';
import { bootline } from '../../support/command.ts';
import { chain, get } from '../../support/ipxe-steps.ts';
import { imageNamed, randomMac } from '../../support/loopback-mac.ts';
import { dhcpSender, DISCOVER, firmware, IPXE } from '../../support/pc-packets.ts';
import { atEnd, scratchFolder } from '../../support/scratch.ts';
import { eventually, startServer, type TestServer } from '../../support/server.ts';
import { withDatabase } from '../../support/with-database.ts';

const SLOW_BYTES_A_SECOND = 200_000;
const UNLIMITED = -1;
const BENCHES = ['52:54:00:00:03:01', '52:54:00:00:03:02', '52:54:00:00:03:03'];

let server: TestServer;
let page: Page;
let faults: string[];
let devtools: CDPSession;

beforeAll(async () => {
  server = await startServer();
  ({ page, faults } = await openConsole({ ...server, url: server.url.replace('127.0.0.1', PLAIN_HOST) }));
  page.on('dialog', (leaving) => void leaving.accept());
  devtools = await page.context().newCDPSession(page);
  await devtools.send('Network.enable');
  await openSection(page, 'Images');
});

afterEach(() => {
  expect(faults.splice(0)).toEqual([]);
});

const { button, field, card } = partsOf(() => page);
const version = (number: number) => page.getByRole('listitem', { name: `Version ${number}` });
const impact = () => page.getByRole('alertdialog');
const sha256 = (bytes: Buffer) => createHash('sha256').update(bytes).digest('hex');
const uploadingBytes = async () => (await server.api('GET /storage')).uploadingBytes;
const untilPartlySent = () => eventually(async () => expect(await uploadingBytes()).toBeGreaterThan(0));

/** The browser logs every refused request as an error. */
const expectOneRefusal = () =>
  eventually(() => expect(faults).toEqual([expect.stringMatching(/status of 4\d\d/)])).then(() => faults.pop());

function limitUploads(uploadThroughput: number) {
  const conditions = { offline: false, latency: 0, downloadThroughput: UNLIMITED, uploadThroughput };
  return devtools.send('Network.emulateNetworkConditions', conditions);
}

/** Its initrd holds its name. */
function liveIso(name: string, size = 100_000): string {
  const path = join(scratchFolder(), name);
  const files = {
    'live/vmlinuz': linuxKernel(),
    'live/initrd.img': name,
    'live/filesystem.squashfs': randomBytes(size),
  };
  writeFileSync(path, isoBytes(files));
  return path;
}

/** Plays iPXE on a UEFI PC, which unlike a probe counts as a real machine. Gives the initrd that it got. */
async function bootBench(mac: string) {
  const offer = await (await dhcpSender(server.ports.dhcp)).ask(mac, { ...DISCOVER, ...firmware(7), ...IPXE });
  const script = (await get(chain((await get(offer.file)).body, { product: 'Bench' }))).body;
  const fetchPart = async (part: string) => get(new RegExp(`^${part} .*?(http\\S+)`, 'm').exec(script)![1]!);
  expect(await fetchPart('kernel')).toMatchObject({ status: 200 });
  return (await fetchPart('initrd')).body;
}

async function bootBenches() {
  const initrds = [];
  for (const mac of BENCHES) initrds.push(await bootBench(mac));
  return initrds;
}

function bytesOnDisk() {
  const entries = readdirSync(join(server.dataDir, 'files'), { recursive: true, withFileTypes: true });
  const files = entries.filter((entry) => entry.isFile());
  return files.reduce((sum, { parentPath, name }) => sum + statSync(join(parentPath, name)).size, 0);
}

async function backOnline() {
  await expectText(page.getByRole('status', { name: 'Connection' }), /Live/);
  expect(faults.splice(0).filter((fault) => !/net::ERR_|WebSocket|status of (400|503)/.test(fault))).toEqual([]);
}

/** The server must be stopped. */
async function letMonthsPass() {
  const stamps = {
    machines: ['created_at', 'last_seen_at'],
    images: ['created_at', 'last_used_at'],
    image_versions: ['created_at'],
    boots: ['started_at', 'served_at', 'last_event_at'],
  };
  // A replay of its events would make the boots young again.
  rmSync(join(server.dataDir, 'spool'), { recursive: true, force: true });
  await withDatabase(server, async (prisma) => {
    for (const [table, columns] of Object.entries(stamps)) {
      const earlier = columns.map((column) => `${column} = ${column} - interval '200 days'`);
      await prisma.$executeRawUnsafe(`UPDATE ${table} SET ${earlier.join()}`);
    }
  });
}

async function drop(name: string, bytes: Buffer) {
  const dataTransfer = await page.evaluateHandle(`{
    const transfer = new DataTransfer();
    transfer.items.add(new File([new Uint8Array([${bytes.join()}])], '${name}'));
    transfer;
  }`);
  await page.getByRole('heading', { level: 1 }).dispatchEvent('drop', { dataTransfer });
}

it('goes on with an upload after a reload, and gives the verdict', async () => {
  const iso = liveIso('workshop.iso', 12_000_000);
  await limitUploads(SLOW_BYTES_A_SECOND);
  await field('Files to upload').setInputFiles(iso);
  await openSection(page, 'Machines');
  await expectText(card('Uploads'), /workshop\.iso.*of 12\.\d MB · .*B\/s · .* left/s);
  await untilPartlySent();

  await page.goto('/images');
  await expectText(card('Uploads'), /workshop\.iso.*unfinished/s);
  await limitUploads(UNLIMITED);
  const resumed = page.waitForRequest((request) => request.method() === 'PATCH');
  await field('Files to upload').setInputFiles(iso);
  expect(Number((await resumed).headers()['upload-offset'])).toBeGreaterThan(0);
  await expectText(card('Uploads'), /Debian live system/);
  expect(await uploadingBytes()).toBe(0);

  await card('Uploads').getByRole('link').click();
  await card('Uploads').waitFor({ state: 'detached' });
  await expectText(page.getByRole('main'), /Debian live system.*No machine boots this image yet/s);
});

it('tries a new image version on two machines, rolls it out, and rolls it back', async () => {
  const [OLD, NEW] = ['workshop.iso', 'workshop-2.iso'];
  const { id } = await imageNamed(server, 'workshop');
  const items = BENCHES.map((mac, index) => ({ name: `bench-${index + 1}`, macs: [mac], model: 'Bench' }));
  await server.api('POST /machines/bulk-create', { body: { items } });
  const rule = { name: 'Benches', match: { macs: BENCHES }, imageIds: [id], defaultImageId: id };
  await server.api('POST /entitlements', { body: { effect: 'allow', ...rule } });
  await field('Files to upload').setInputFiles(liveIso(NEW));
  await expectText(card('Uploads'), /Open version 2 of/);
  await button(`Dismiss ${NEW}`).click();
  await expectText(version(1), /Current/);
  expect(await bootBenches()).toEqual([OLD, OLD, OLD]);

  await button('Try on machines').click();
  await page.getByRole('checkbox', { name: 'bench-1' }).check();
  await field('Search').fill('bench-2');
  await page.getByRole('checkbox', { name: 'bench-2' }).check();
  await expectText(page.getByRole('dialog'), /2 machines chosen/);
  await button('Save').click();
  await expectText(impact(), /2 machines would boot.*bench-1.*bench-2/s);
  await button('Apply the change').click();
  await expectText(version(2), /On trial.*bench-1\s+Waiting.*bench-2\s+Waiting/s);
  expect(await bootBenches()).toEqual([NEW, NEW, OLD]);
  await expectText(version(2), /bench-1\s+Served.*bench-2\s+Served/s);

  await button('Promote').click();
  await expectText(impact(), /1 machine would boot.*bench-3/s);
  await button('Cancel').click();
  expect(await bootBench(BENCHES[2]!)).toBe(OLD);
  await button('Promote').click();
  await button('Apply the change').click();
  await expectText(version(2), /Current/);
  expect(await bootBenches()).toEqual([NEW, NEW, NEW]);
  await expectText(card('Boots').locator('tbody tr').first(), /bench-3.*Version 2/s);

  await button('Roll back to version 1').click();
  await expectText(impact(), /3 machines would boot/);
  await button('Apply the change').click();
  await expectText(version(1), /Current/);
  expect(await bootBenches()).toEqual([OLD, OLD, OLD]);
  await expectText(card('Changes'), /version 2 to 1.*version 1 to 2.*changed who tries version 2.*added version 2/s);
});

it('saves an edit as a version that nobody boots yet', async () => {
  await page.getByRole('link', { name: 'Edit', exact: true }).click();
  await page.getByRole('checkbox', { name: 'Try it on a few machines first' }).check();
  await field('Command line').fill('boot=live nomodeset');
  await field('Name').fill('renamed');
  await button('Save').click();
  await expectText(page.getByRole('alert'), /hold for every version/);
  await field('Name').fill('workshop');
  await button('Save').click();
  await expectText(version(3), /Try on machines/);
  expect(await imageNamed(server, 'workshop')).toMatchObject({
    version: 1,
    cmdline: expect.stringContaining('fetch='),
  });
  await button('Remove version 3').click();
  await button('Remove version').click();
  await page.getByRole('dialog').waitFor({ state: 'hidden' });
  await version(3).waitFor({ state: 'detached' });
});

it('names the rule that keeps an image from being deleted', async () => {
  await button('Delete').click();
  await button('Delete image').click();
  await expectText(page.getByRole('dialog').getByRole('alert'), /"Benches"/);
  await expectOneRefusal();
  await button('Cancel').click();
});

it('takes a bundle as a folder', async () => {
  const { directory } = await writeBundle(join(scratchFolder(), 'Studio.nbi'));
  await openSection(page, 'Images');
  await field('Folder to upload').setInputFiles(directory);
  await card('Uploads').getByRole('link', { name: 'Studio' }).waitFor();
  expect((await server.api('GET /images', { query: { q: 'Studio' } })).items).toMatchObject([{ kind: 'nbi' }]);
  await button('Dismiss Studio.nbi').click();
});

it('says why a dropped file is no image, and removes it as unused', async () => {
  await drop('notes.iso', Buffer.from('Only some words.'));
  await expectText(card('Uploads').getByRole('alert'), /ISO/);
  await expectOneRefusal();
  await button('Dismiss notes.iso').click();

  await button('Remove unused files').click();
  await button('Remove files').click();
  await expectText(card('Disk use'), /Each file is stored once/);
  expect(await server.api('GET /storage')).toMatchObject({ unusedFiles: 0 });
});

it('frees the disk when an upload is cancelled', async () => {
  await limitUploads(SLOW_BYTES_A_SECOND);
  await field('Files to upload').setInputFiles(liveIso('mistake.iso', 12_000_000));
  await untilPartlySent();
  await button('Cancel mistake.iso').click();
  await eventually(async () => expect(await uploadingBytes()).toBe(0));
  expect(await card('Uploads').count()).toBe(0);
});

it('imports from a URL only if the checksum matches', async () => {
  const iso = readFileSync(liveIso('mirror.iso'));
  const mirror = createServer((_request, response) => response.end(iso));
  await once(mirror.listen(0, '127.0.0.1'), 'listening');
  atEnd(() => mirror.close());
  const importWith = async (checksum: string) => {
    await button('From a URL').click();
    await field('URL').fill(`http://127.0.0.1:${(mirror.address() as AddressInfo).port}/mirror.iso`);
    await field('SHA-256').fill(checksum);
    await field('Name').fill('Mirrored');
    await button('Import').click();
  };

  await importWith('0'.repeat(64));
  await expectText(card('Imports').getByRole('alert'), /SHA-256/);
  await importWith(sha256(iso));
  await expectText(card('Imports'), /Imported into Mirrored/);
});

it('shows the brake on every page until it is released', async () => {
  await button('Set a limit').click();
  await field('Machines').fill('5');
  await button('Save').click();
  await expectText(card('Emergency brake'), /trips above 5 machines/);
  await page.getByRole('switch', { name: 'Pause all installers' }).click();
  await openSection(page, 'Boots');
  await expectText(card('Installers are paused'), /The emergency brake is on/);
  expect(await server.api('GET /brake')).toMatchObject({ paused: true, limit: 5 });

  await button('Resume installers').click();
  await card('Installers are paused').waitFor({ state: 'detached' });
  expect(await server.api('GET /brake')).toMatchObject({ paused: false });
});

it('carries an upload through a restart of the server', async () => {
  await openSection(page, 'Images');
  await limitUploads(SLOW_BYTES_A_SECOND);
  await field('Files to upload').setInputFiles(liveIso('patient.iso', 12_000_000));
  await untilPartlySent();
  await server.stop('SIGKILL');
  await expectText(card('Uploads'), /Connection lost/);
  await limitUploads(UNLIMITED);
  server = await server.restart();
  await expectText(card('Uploads'), /Debian live system/);
  await button('Dismiss patient.iso').click();
  await backOnline();
});

it('backs up and restores, and retires old machines and images to free the disk', async () => {
  const { api } = server;
  // More than a page of them.
  const items = Array.from({ length: 60 }, (_, index) => ({ name: `old-${index}`, macs: [randomMac()] }));
  await api('POST /machines/bulk-create', { body: { items } });
  const rule = { name: 'Studios', match: { labels: ['studio'] }, imageIds: [(await imageNamed(server, 'Studio')).id] };
  await api('POST /entitlements', { body: { effect: 'allow', ...rule } });

  await openSection(page, 'Settings');
  const downloading = page.waitForEvent('download');
  await card('Backup').getByRole('link', { name: 'Download a backup' }).click();
  const backup = await (await downloading).path();
  await expectText(card('Backup'), /The last one began.*bootline restore FILE --data DIR/s);
  expect(await bootline(['restore', backup, '--check'])).toMatchObject({ status: 0 });

  const stored = bytesOnDisk();
  await server.stop();
  rmSync(server.dataDir, { recursive: true });
  expect(await bootline(['restore', backup, '--data', server.dataDir])).toMatchObject({ status: 0 });
  expect(bytesOnDisk()).toBe(stored);
  await letMonthsPass();
  server = await server.restart();
  // The sign-in was in the backup too.
  await backOnline();
  await expectText(card('Installers are paused'), /The emergency brake is on/);
  await button('Resume installers').click();
  await card('Installers are paused').waitFor({ state: 'detached' });

  // Retention deletes the old boots, and the image still knows of them.
  await eventually(async () => expect((await api('GET /boots')).items).toEqual([]));
  await openSection(page, 'Images');
  const images = page.getByRole('table', { name: 'Images' });
  await expectText(images.getByRole('row', { name: 'workshop' }), /(199|200) days ago/);
  expect(await bootBench(BENCHES[0]!)).toBe('workshop.iso');
  await api('POST /machines', { body: { name: 'still-boxed', macs: [randomMac()] } });
  await eventually(async () => expect((await api('GET /boots')).items).toMatchObject([{ state: 'served' }]));

  await openSection(page, 'Machines');
  await page.getByRole('link', { name: 'still-boxed' }).waitFor();
  await field('Not seen for').selectOption('Not seen for 6 months');
  await page.getByRole('link', { name: 'still-boxed' }).waitFor({ state: 'detached' });
  await field('Select all on this page').check();
  await button('Select all that match').click();
  await expectText(card('Selection'), /62 selected/);
  await button('Forget').click();
  await button('Forget machines').click();
  await expectText(page.getByRole('main'), /No machines match/);
  expect((await api('GET /machines')).items.map(({ name }) => name)).toEqual(['still-boxed', 'bench-1']);

  await openSection(page, 'Images');
  await field('Not used for').selectOption('Not used for 6 months');
  await page.reload();
  await expectText(images.getByRole('link'), /^Mirrored\nStudio\npatient$/);
  await field('Select all on this page').check();
  await button('Switch off').click();
  await expectText(images, /(\bOff\b.*){3}/s);
  await button('Delete').click();
  await button('Delete 3 images').click();
  await expectText(page.getByRole('dialog'), /1 image must stay.*"Studios".*To be deleted: Mirrored and patient/s);
  await expectOneRefusal();
  await button('Delete 2 images').click();
  await expectText(page.getByRole('dialog'), /Free 12\.\d MB now\?/);
  expect(bytesOnDisk()).toBe(stored);
  await button('Remove files').click();
  await expectText(page.getByRole('listitem'), /Freed 12\.\d MB/);
  expect(bytesOnDisk()).toBeLessThan(stored - 12_000_000);
  await expectText(card('Disk use'), /^Disk use\s+12\.\d MB in/);

  // The deleted images had the same kernel.
  expect(await bootBench(BENCHES[0]!)).toBe('workshop.iso');
});
