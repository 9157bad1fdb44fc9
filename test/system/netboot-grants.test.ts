// A restricted image's files go only to the Mac that was given it.
import { join } from 'node:path';
import { writeBundle, type WrittenBundle } from '@bootline/media/testing';
import { beforeAll, expect, it } from 'vitest';
import { expectFilesOf, httpGet, type Offered, tftpGet } from '../support/lab-fetch.ts';
import type { Host } from '../support/lab-host.ts';
import { discover, goClient } from '../support/lab-macs.ts';
import { type LabServer, serveIn, startLab } from '../support/lab-server.ts';
import { type Lab, SERVER } from '../support/lab.ts';
import { scratchFolder } from '../support/scratch.ts';

// curl's exit statuses for TFTP's errors 1 and 2.
const TFTP_NOT_FOUND = 'status 68';
const TFTP_FORBIDDEN = 'status 69';

let lab: Lab;
let server: LabServer;
let bundle: WrittenBundle;
let stranger: Host;

beforeAll(async () => {
  const library = scratchFolder();
  bundle = await writeBundle(join(library, 'Payroll.nbi'));
  lab = await startLab();
  stranger = await lab.addHost('other', '10.77.0.10/24');
  server = await serveIn(lab, { library });

  const { id } = (await server.api('GET /images')).items[0]!;
  await server.api('PATCH /images/:id', { params: { id }, body: { access: 'restricted' } });
  await server.api('POST /entitlements', {
    body: { name: 'iMacs', effect: 'allow', match: { models: ['iMac*'] }, imageIds: [id] },
  });
});

async function expectOnlyTheMacGets(offer: Offered) {
  await expectFilesOf(bundle, lab.cli, offer);
  await expectRefused(offer);
}

async function expectRefused({ file, rootPath }: Offered) {
  for (const path of [file, decodeURI(new URL(rootPath).pathname)]) {
    await expect(tftpGet(stranger, SERVER, path)).rejects.toThrow(TFTP_FORBIDDEN);
  }
  for (const flags of [[], ['--head'], ['--range', '0-511']]) {
    expect(await httpGet(stranger, rootPath, ...flags)).toHaveProperty('status', 403);
  }
}

it("a granted path works from the Mac's address and from no other, also after a restart", async () => {
  const offer = await goClient(lab.cli);
  await expectRefused(offer);
  await expectOnlyTheMacGets(offer);
  await server.expectBoots(offer.mac, { state: 'served', cause: null });

  server = await server.restart();
  await expectRefused(offer);
  await expectOnlyTheMacGets(offer);
});

it('a path offered to firmware with no address belongs to the first to use it, also after a restart', async () => {
  const { mac } = await goClient(lab.cli);
  const offer = (await discover(lab.cli, mac))!;
  await expectOnlyTheMacGets(offer);

  server = await server.restart();
  await expectRefused(offer);
  await expectOnlyTheMacGets(offer);
});

it("the bundle's plain path is served to nobody, not even to a Mac that holds a grant", async () => {
  expect(await goClient(lab.cli)).toMatchObject({ selected: { index: 1001 } });
  await expect(tftpGet(lab.cli, SERVER, 'Payroll.nbi/i386/booter')).rejects.toThrow(TFTP_NOT_FOUND);
  expect(await httpGet(lab.cli, `http://${SERVER}/Payroll.nbi/NetInstall.dmg`)).toHaveProperty('status', 404);
});
