// Whole boots on the standard ports, by clients that share no code with the server.
import { join } from 'node:path';
import { writeBundle, type WrittenBundle } from '@bootline/media/testing';
import { beforeAll, describe, expect, it } from 'vitest';
import { BOOTLINE } from '../support/command.ts';
import { digest, expectFilesOf, expectKernelOf, httpGet } from '../support/lab-fetch.ts';
import { BRIEFLY, goClient, newMac, NO_REPLY } from '../support/lab-macs.ts';
import { type LabServer, serveIn, startLab } from '../support/lab-server.ts';
import { CLIENT, type Lab, SERVER } from '../support/lab.ts';
import { scratchFolder } from '../support/scratch.ts';
import { eventually } from '../support/server.ts';

let lab: Lab;
let server: LabServer;
let everyday: WrittenBundle;
let installer: WrittenBundle;
let tiger: WrittenBundle;

beforeAll(async () => {
  const library = scratchFolder();
  everyday = await writeBundle(join(library, 'Everyday.nbi'), { plist: { Index: 1001, IsDefault: true } });
  installer = await writeBundle(join(library, 'Lab/My Installer.nbi'), { plist: { Index: 1002, IsInstall: true } });
  tiger = await writeBundle(join(library, 'Tiger.nbi'), { plist: { Index: 1003, Architectures: ['ppc'] } });
  lab = await startLab();
  server = await serveIn(lab, { library });
});

describe.each([
  { way: 'broadcast', flags: {} },
  { way: 'unicast', flags: { server: SERVER } },
])('by $way', ({ flags }) => {
  it('an Intel Mac lists the Intel images and is given the default', async () => {
    expect(await goClient(lab.cli, flags)).toMatchObject({
      server: SERVER,
      siaddr: SERVER,
      images: [
        { name: 'Everyday', index: 1001, kind: 1, install: false },
        { name: 'My Installer', index: 1002, kind: 1, install: true },
      ],
      default: { index: 1001 },
      remembered: null,
      selected: { index: 1001 },
      file: expect.stringMatching(/\/i386\/booter$/),
      rootPath: expect.stringMatching(/^http:\/\/10\.77\.0\.1\/.*\/NetInstall\.dmg$/),
    });
  });

  it('a PowerPC Mac lists only its own image, and boots it', async () => {
    const offer = await goClient(lab.cli, { ...flags, arch: 'ppc', model: 'PowerMac4,2' });
    expect(offer).toMatchObject({ images: [{ name: 'Tiger' }], selected: { index: 1003 } });
    await expectFilesOf(tiger, lab.cli, offer, { arch: 'ppc', client: 'tftp-hpa' });
    await server.expectBoots(offer.mac, { state: 'served', imageName: 'Tiger', model: 'PowerMac4,2' });
  });
});

it.each(['curl', 'tftp-hpa', 'atftp'] as const)(
  '%s fetches the offered files byte for byte, and the history shows one served boot',
  async (client) => {
    const offer = await goClient(lab.cli, { select: 1002 });
    await expectFilesOf(installer, lab.cli, offer, { client });
    const served = { state: 'served', stage: 'root', cause: null, imageName: 'My Installer', address: CLIENT };
    await server.expectBoots(offer.mac, { ...served, test: false });
  },
);

it("a kernel's HEAD and ranged reads get exact answers, and the first read makes the boot served", async () => {
  const offer = await goClient(lab.cli);
  const image = everyday.files['NetInstall.dmg']!;
  await expectKernelOf(everyday, lab.cli, offer);
  expect(await httpGet(lab.cli, offer.rootPath, '--head')).toMatchObject({
    status: 200,
    headers: { 'content-length': `${image.length}`, 'accept-ranges': 'bytes' },
  });
  await server.expectBoots(offer.mac, { state: 'active', stage: 'kernel' });

  // A disk image's index is in its last 512 bytes, which are read first.
  for (const [first, last] of [
    [image.length - 512, image.length - 1],
    [0, 0],
    [4096, 200_000],
  ] as const) {
    const { status, headers, body } = await httpGet(lab.cli, offer.rootPath, '--range', `${first}-${last}`);
    expect([status, headers['content-range']]).toEqual([206, `bytes ${first}-${last}/${image.length}`]);
    expect(digest(body)).toBe(digest(image.subarray(first, last + 1)));
    await server.expectBoots(offer.mac, { state: 'served' });
  }
});

it('Startup Disk is answered on the privileged port that it names', async () => {
  expect(await goClient(lab.cli, { 'reply-port': 993 })).toMatchObject({ selected: { index: 1001 } });
});

it('a request for an answer on an unprivileged port is dropped, and the status says why', async () => {
  const { error, mac } = await goClient(lab.cli, { 'reply-port': 1024, ...BRIEFLY });
  expect(error).toMatch(NO_REPLY);
  await eventually(async () => {
    const { workers } = await server.api('GET /status');
    expect(workers.find(({ name }) => name === 'dhcp')?.drops).toMatchObject([
      { reason: 'bad-reply-port', count: 1, lastMessage: expect.stringMatching(`${mac}.*port 1024`) },
    ]);
  });
});

it("the console's test boot works on a named interface", async () => {
  const result = await server.api('POST /test-boots', { body: {} });
  expect(result).toMatchObject({ ok: true, error: null });
  await server.expectBoots(result.mac, { state: 'served', test: true });
});

it.each([
  ['--interface', 'lan0'],
  ['--server', SERVER],
])('bootline probe mac %s %s boots from another host', async (...flags) => {
  const mac = newMac();
  const output = await lab.cli.succeed([...BOOTLINE, 'probe', 'mac', '--mac', mac, ...flags]);
  expect(output).toContain('starting from "Everyday"');
  await server.expectBoots(mac, { state: 'served', test: true, address: CLIENT });
});
