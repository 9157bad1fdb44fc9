// From an ISO on the administrator's disk to a running kernel, with nothing but the console in between.
import { randomBytes } from 'node:crypto';
import { copyFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { createAdministrator, expectText, launchBrowser, openPage, openSection } from '../support/browser.ts';
import { digest, httpGet } from '../support/lab-fetch.ts';
import { succeed } from '../support/lab-host.ts';
import { BOOT_TEST, KERNEL, runPc, SERIAL_CONSOLE } from '../support/lab-pc.ts';
import { serveIn, startLab } from '../support/lab-server.ts';
import type { Lab } from '../support/lab.ts';
import { atEnd, scratchFolder } from '../support/scratch.ts';

const PC = { kind: 'bios', mac: '52:54:00:77:02:01', model: 'Bench 7010' } as const;
const ROOT_FILE_SYSTEM = randomBytes(3_000_000);

async function makeLiveIso(lab: Lab): Promise<string> {
  const tree = scratchFolder();
  mkdirSync(join(tree, 'live'));
  copyFileSync(KERNEL, join(tree, 'live/vmlinuz'));
  await lab.call(['lab_initrd', join(tree, 'live/initrd.img')]);
  writeFileSync(join(tree, 'live/filesystem.squashfs'), ROOT_FILE_SYSTEM);
  const iso = join(scratchFolder(), 'debian-live.iso');
  await succeed(['xorriso', '-as', 'mkisofs', '-R', '-J', '-V', 'Debian live', '-o', iso, tree]);
  return iso;
}

it('boots a live ISO that was uploaded in the browser and assigned by model', BOOT_TEST, async () => {
  const lab = await startLab();
  const server = await serveIn(lab, {
    library: scratchFolder(),
    args: ['--mode', 'pool', '--pool', '10.77.0.100-10.77.0.199'],
  });
  const browser = await launchBrowser();
  atEnd(() => browser.close());
  const { page, faults } = await openPage(browser, server.url);
  const button = (name: string) => page.getByRole('button', { name, exact: true });
  const card = (name: string) => page.getByRole('region', { name, exact: true });

  await createAdministrator(page, server.setupUrl!);
  await openSection(page, 'Images');
  await page.getByLabel('Files to upload').setInputFiles(await makeLiveIso(lab));
  await expectText(card('Uploads'), /Debian live system/);
  await card('Uploads').getByRole('link').click();

  // The recipe's arguments stay. These only make the kernel speak where the lab listens.
  await page.getByRole('link', { name: 'Edit', exact: true }).click();
  const commandLine = page.getByRole('textbox', { name: 'Command line' });
  await commandLine.fill(`${await commandLine.inputValue()} ${SERIAL_CONSOLE} lab.marker=live`);
  await button('Save').click();

  await button('Assign to machines').click();
  await page.getByRole('combobox', { name: 'Models' }).fill(PC.model);
  await button('Assign').click();
  await expectText(card('Who can boot it'), new RegExp(PC.model));
  expect(faults).toEqual([]);
  await browser.close();

  const cmdline = /cmdline: (.*)/.exec(await runPc(lab, PC, 'LAB-OK-live'))?.[1] ?? '';
  expect(cmdline).toMatch(/boot=live fetch=http:\S+\/live\/filesystem\.squashfs BOOTIF=01-52-54-00-77-02-01 /);
  const [boot] = await server.expectBoots(PC.mac, { model: PC.model, state: 'served', cause: null, imageVersion: 2 });

  // The lab's initrd has no network, so another host takes over the PC's address and does what live-boot would.
  const standIn = await lab.addHost('live', `${boot!.address}/24`);
  await lab.srv.ip('neigh flush dev br0');
  const { status, body } = await httpGet(standIn, /fetch=(\S+)/.exec(cmdline)![1]!);
  expect([status, digest(body)]).toEqual([200, digest(ROOT_FILE_SYSTEM)]);
});
