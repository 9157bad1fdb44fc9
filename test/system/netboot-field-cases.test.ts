// Failures that people have reported of other NetBoot servers.
import { join } from 'node:path';
import { writeBundle, type WrittenBundle } from '@bootline/media/testing';
import { beforeAll, expect, it } from 'vitest';
import { expectKernelOf } from '../support/lab-fetch.ts';
import { goClient } from '../support/lab-macs.ts';
import { type LabServer, serveIn, startLab } from '../support/lab-server.ts';
import { captureFirst } from '../support/lab-wire.ts';
import { type Lab, SERVER } from '../support/lab.ts';
import { scratchFolder } from '../support/scratch.ts';

const LONG_NAMES = Array.from({ length: 12 }, (_, number) => `Image ${number + 10} `.padEnd(32, 'x'));
/** Only ever named in a reply. Nothing is fetched from it. */
const ROOT_URL = 'http://10.77.0.20:8080/nbi';

let lab: Lab;
let server: LabServer;
let library: string;
let spaced: WrittenBundle;

/** Each case has a model of its own, so that one server can hold them all. */
const bundleFor = (model: string, name: string, plist: object) =>
  writeBundle(join(library, `${name}.nbi`), { plist: { EnabledSystemIdentifiers: [model], ...plist } });

beforeAll(async () => {
  library = scratchFolder();
  for (const [number, name] of LONG_NAMES.entries()) await bundleFor('iMac14,2', name, { Index: 100 + number });
  await bundleFor('MacBookPro11,4', 'A', { Index: 1, IsDefault: true });
  await bundleFor('MacBookPro13,3', 'B', { Index: 2 });
  spaced = await bundleFor('iMac18,3', 'My Image', { Index: 3 });
  await bundleFor('Macmini6,1', 'Over NFS', { Index: 4, Type: 'NFS' });
  lab = await startLab();
  server = await serveIn(lab, { library, args: ['--root-url', ROOT_URL] });
});

it('twelve images with 32-byte names all arrive, and the last can be selected', async () => {
  const { images, selected } = await goClient(lab.cli, { model: 'iMac14,2', select: 111 });
  expect(images.map(({ name }) => name)).toEqual(LONG_NAMES);
  expect(selected).toMatchObject({ index: 111 });
});

it("a model's list lacks the default that it cannot boot, and has its own image as the default", async () => {
  expect(await goClient(lab.cli, { model: 'MacBookPro13,3' })).toMatchObject({
    images: [{ name: 'B' }],
    default: { index: 2 },
    selected: { index: 2 },
  });
});

it('a SELECT of an image that the model cannot boot is FAILED, and the history says why', async () => {
  const answer = await goClient(lab.cli, { model: 'MacBookPro13,3', select: 1 });
  expect(answer).toMatchObject({ failed: true, selected: null, file: '', rootPath: '' });
  await server.expectBoots(answer.mac, { state: 'refused', cause: { code: 'model-unsupported' } });
});

it("a root path under --root-url keeps the URL's address and port, and encodes a space", async () => {
  const offer = await goClient(lab.cli, { model: 'iMac18,3' });
  expect(offer.rootPath).toBe(`${ROOT_URL}/My%20Image.nbi/NetInstall.dmg`);
  await expectKernelOf(spaced, lab.cli, offer);
  await server.expectBoots(offer.mac, { state: 'served' });
});

it('an NFS root path names this host, the library as the export, and the image unencoded', async () => {
  const { rootPath } = await goClient(lab.cli, { model: 'Macmini6,1' });
  expect(rootPath).toBe(`nfs:${SERVER}:${library}:Over NFS.nbi/NetInstall.dmg`);
});

it('a 2017 iMac that asks for 8192-byte blocks gets 1460, which need no fragments', async () => {
  const offer = await goClient(lab.cli, { model: 'iMac18,3' });
  // A virtual link would pass a window on uncut. This makes it carry the frames that a cable does.
  await lab.srv.ip('link set v-cli gso_max_segs 1');
  const firstBlock = await captureFirst(lab.cli, 'lan0', `src host ${SERVER} and udp[8:4] = 0x00030001`);
  await expectKernelOf(spaced, lab.cli, offer, { client: 'atftp' });
  expect(await firstBlock()).toMatch(/UDP, length 1464\b/);
});
