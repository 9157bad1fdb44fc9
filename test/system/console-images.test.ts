import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { isoBytes, linuxKernel, writeBundle } from '@bootline/media/testing';
import type { CDPSession, Page } from 'playwright-core';
import { afterEach, beforeAll, expect, it } from 'vitest';
import {
  createAdministrator,
  expectText,
  launchBrowser,
  openPage,
  openSection,
  PLAIN_HOST,
} from '../support/browser.ts';
import { atEnd, scratchFolder } from '../support/scratch.ts';
import { eventually, startServer, type TestServer } from '../support/server.ts';

// An administrator brings images in and looks after them: each test carries on from the one before.

const SLOW_BYTES_A_SECOND = 200_000;
const UNLIMITED = -1;

let server: TestServer;
let page: Page;
let faults: string[];
let devtools: CDPSession;

beforeAll(async () => {
  server = await startServer();
  const browser = await launchBrowser();
  atEnd(() => browser.close());
  ({ page, faults } = await openPage(browser, server.url.replace('127.0.0.1', PLAIN_HOST)));
  page.on('dialog', (leaving) => void leaving.accept());
  devtools = await page.context().newCDPSession(page);
  await devtools.send('Network.enable');

  await createAdministrator(page, server.setupUrl!);
  await openSection(page, 'Images');
});

afterEach(() => {
  expect(faults.splice(0)).toEqual([]);
});

const button = (name: string) => page.getByRole('button', { name, exact: true });
const field = (label: string) => page.getByLabel(label, { exact: true });
const card = (name: string) => page.getByRole('region', { name, exact: true });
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

function liveIso(name: string, size = 100_000): string {
  const path = join(scratchFolder(), name);
  const files = {
    'live/vmlinuz': linuxKernel(),
    'live/initrd.img': randomBytes(5000),
    'live/filesystem.squashfs': randomBytes(size),
  };
  writeFileSync(path, isoBytes(files));
  return path;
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
  await button('Dismiss workshop.iso').click();
  await expectText(page.getByRole('main'), /Debian live system.*No machine boots this image yet/s);
});

it('tries a new version on one machine, promotes it and rolls back', async () => {
  const { id } = (await server.api('GET /images')).items[0]!;
  await server.api('POST /machines', { body: { name: 'bench-1', macs: ['52:54:00:00:03:01'], model: 'Bench' } });
  await server.api('POST /machines', { body: { name: 'bench-2', macs: ['52:54:00:00:03:02'], model: 'Bench' } });
  const rule = { name: 'Benches', effect: 'allow' as const, match: { models: ['Bench'] }, imageIds: [id] };
  await server.api('POST /entitlements', { body: rule });
  await field('Files to upload').setInputFiles(liveIso('workshop-2.iso'));
  await expectText(card('Uploads'), /Open version 2 of/);
  await button('Dismiss workshop-2.iso').click();
  await expectText(version(1), /Current/);

  await button('Try on machines').click();
  await page.getByRole('checkbox', { name: 'bench-1' }).check();
  await button('Save').click();
  await expectText(impact(), /1 machine would boot.*bench-1/s);
  await button('Apply the change').click();
  await expectText(version(2), /On trial.*Given to bench-1/s);

  await button('Promote').click();
  await expectText(impact(), /1 machine would boot.*bench-2/s);
  await button('Cancel').click();
  expect(await server.api('GET /images/:id', { params: { id } })).toMatchObject({ version: 1 });
  await button('Promote').click();
  await button('Apply the change').click();
  await expectText(version(2), /Current/);

  await button('Roll back to version 1').click();
  await expectText(impact(), /2 machines would boot/);
  await button('Apply the change').click();
  await expectText(version(1), /Current/);
  await button('Remove version 2').click();
  await button('Remove version').click();
  await page.getByRole('dialog').waitFor({ state: 'hidden' });
  await version(2).waitFor({ state: 'detached' });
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
  await button('Remove').click();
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
  await expectText(page.getByRole('status', { name: 'Connection' }), /Live/);
  expect(faults.splice(0).filter((fault) => !/net::ERR_|WebSocket|status of 503/.test(fault))).toEqual([]);
});
