// Startup Disk selects from the running system; the firmware then expects an OFFER for its DISCOVER.
import { join } from 'node:path';
import { writeBundle, type WrittenBundle } from '@bootline/media/testing';
import { beforeAll, expect, it } from 'vitest';
import { expectFilesOf } from '../support/lab-fetch.ts';
import type { Host } from '../support/lab-host.ts';
import { discover, goClient, newMac, selectFrom } from '../support/lab-macs.ts';
import { type LabServer, serveIn, startLab } from '../support/lab-server.ts';
import { captureFirst } from '../support/lab-wire.ts';
import { CLIENT, type Lab, SERVER } from '../support/lab.ts';
import { scratchFolder } from '../support/scratch.ts';

const OTHER_SERVER = '10.77.0.3';

let lab: Lab;
let server: LabServer;
let studio: WrittenBundle;
/** A Mac that has just been switched on, and has no address. */
let firmware: Host;

beforeAll(async () => {
  const library = scratchFolder();
  await writeBundle(join(library, 'Everyday.nbi'), { plist: { Index: 1001, IsDefault: true } });
  studio = await writeBundle(join(library, 'Studio.nbi'), { plist: { Index: 1002 } });
  lab = await startLab();
  firmware = await lab.addHost('mac');
  server = await serveIn(lab, { library });
});

const rememberedFor = async (mac: string) => (await goClient(lab.cli, { mac, select: 'none' })).remembered;

it("a Mac that has never selected gets no OFFER for its firmware's DISCOVER", async () => {
  const mac = newMac();
  expect(await discover(firmware, mac, { briefly: true })).toBeNull();
  await server.expectBoots(mac, { stage: 'asked', imageId: null });
});

it.each(['SIGTERM', 'SIGKILL'] as const)(
  'a selection survives %s, and is then offered to the firmware by broadcast',
  async (signal) => {
    const { mac } = await goClient(lab.cli, { select: 1002 });
    // An orderly stop must keep even the last moment's selection; a crash, every one that has been shown.
    if (signal === 'SIGKILL') await server.expectBoots(mac, { imageName: 'Studio' });
    server = await server.restart({ signal });

    const reply = await captureFirst(firmware, 'lan0', 'udp src port 67');
    const offer = await discover(firmware, mac);
    expect(offer).toMatchObject({ index: 1002, server: SERVER, siaddr: SERVER, yiaddr: '0.0.0.0' });
    expect(await reply()).toMatch(/> ff:ff:ff:ff:ff:ff.*10\.77\.0\.1\.67 > 255\.255\.255\.255\.68:.*: Offer/s);

    await expectFilesOf(studio, lab.cli, offer!);
    await server.expectBoots(mac, { state: 'served', imageName: 'Studio' }, { imageName: 'Studio' });
    expect(await rememberedFor(mac)).toMatchObject({ index: 1002 });
  },
);

it('a SELECT for another server is not answered, and the selection is forgotten for good', async () => {
  const { mac } = await goClient(lab.cli, { select: 1002 });
  expect(await rememberedFor(mac)).toMatchObject({ index: 1002 });

  expect(await selectFrom(lab.cli, { mac, address: CLIENT }, OTHER_SERVER)).toBeNull();
  await server.expectBoots(mac, { cause: { code: 'other-server' } }, { imageName: 'Studio' });
  expect(await rememberedFor(mac)).toBeNull();

  server = await server.restart();
  expect(await discover(firmware, mac, { briefly: true })).toBeNull();
  expect(await goClient(lab.cli, { mac, select: 'none' })).toMatchObject({
    default: { index: 1001 },
    remembered: null,
  });
});
