import { createHash, randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { NewImage } from '@bootline/contract';
import type { PxeProbeResult } from '@bootline/probe';
import { afterEach, beforeAll, expect, test } from 'vitest';
import { bootline } from '../support/command.ts';
import { randomMac } from '../support/loopback-mac.ts';
import { scratchFolder } from '../support/scratch.ts';
import { eventually, startServer, type TestServer } from '../support/server.ts';

/** Just enough of a PE header, and of iPXE's text, for the server to accept it. */
function madeUpEfiLoader(): Buffer {
  const bytes = Buffer.alloc(8192);
  const [signature, optionalHeader] = [0x80, 0x98];
  bytes.write('MZ');
  bytes.writeUInt32LE(signature, 0x3c);
  bytes.write('PE', signature);
  bytes.writeUInt16LE(0x8664, signature + 4);
  bytes.writeUInt16LE(240, signature + 20);
  bytes.writeUInt16LE(0x20b, optionalHeader);
  bytes.writeUInt16LE(10, optionalHeader + 68);
  bytes.writeUInt32LE(16, optionalHeader + 108);
  bytes.write('ipxe.org', 4096);
  return bytes;
}

const LOADERS = { 'undionly.kpxe': Buffer.alloc(8192, 'LRET !PXE '), 'snponly.efi': madeUpEfiLoader() };
const CONTENT = { vmlinuz: randomBytes(200_000), 'initrd.img': randomBytes(300_000), 'memtest.bin': randomBytes(9000) };
const sha256 = (bytes: Buffer) => createHash('sha256').update(bytes).digest('hex');

let server: TestServer;
const fileIds: Record<string, string> = {};

beforeAll(async () => {
  const loaders = scratchFolder();
  for (const [name, bytes] of Object.entries(LOADERS)) writeFileSync(join(loaders, name), bytes);
  server = await startServer({ args: ['--loader-dir', loaders] });
  for (const [name, bytes] of Object.entries(CONTENT)) {
    fileIds[name] = (await server.api('POST /files', { query: { name }, upload: new Blob([bytes]) })).id;
  }
});

afterEach(async () => {
  for (const { id } of (await server.api('GET /entitlements')).items)
    await server.api('DELETE /entitlements/:id', { params: { id } });
  for (const { id } of (await server.api('GET /images')).items)
    await server.api('DELETE /images/:id', { params: { id } });
});

const addImage = (body: NewImage) => server.api('POST /images', { body: { access: 'open', ...body } });
const addLinux = (name: string, more: Partial<NewImage> = {}) =>
  addImage({
    name,
    kind: 'linux',
    kernel: fileIds.vmlinuz,
    initrds: [fileIds['initrd.img']!],
    cmdline: 'quiet',
    ...more,
  });
const addMemtest = () => addImage({ name: 'Memtest', kind: 'file', file: fileIds['memtest.bin'] });

function probe(...args: string[]) {
  const ports = ['--dhcp-port', `${server.ports.dhcp}`, '--tftp-port', `${server.ports.tftp}`];
  return bootline(['probe', 'pxe', ...ports, '--timeout', '20', '--mac', randomMac(), ...args]);
}
const play = async (...args: string[]): Promise<PxeProbeResult> => JSON.parse((await probe('--json', ...args)).stdout);
const hashesIn = ({ steps }: PxeProbeResult) =>
  steps.filter(({ step }) => step !== 'script').flatMap((step) => step.sha256 ?? []);

test.each([
  { flags: ['--firmware', 'bios'], loader: 'undionly.kpxe', over: 'tftp:' },
  { flags: [], loader: 'snponly.efi', over: 'tftp:' },
  { flags: ['--http-boot'], loader: 'snponly.efi', over: 'http:' },
] as const)(
  '$flags gets $loader over $over, then the kernel, and is recorded as one test',
  async ({ flags, loader, over }) => {
    const mac = randomMac();
    await addLinux('Debian');
    const result = await play(...flags, '--mac', mac, '--model', 'Box 9/é');
    expect(result).toMatchObject({
      error: null,
      outcome: 'kernel',
      image: 'Debian',
      menu: [],
      cmdline: 'initrd=initrd.img quiet',
    });
    expect(hashesIn(result)).toEqual([LOADERS[loader], CONTENT.vmlinuz, CONTENT['initrd.img']].map(sha256));
    expect(new URL(result.steps[1]!.file!).protocol).toBe(over);
    await eventually(async () => {
      expect((await server.api('GET /boots', { query: { mac } })).items).toMatchObject([
        { test: true, model: 'Box 9/é', cause: null },
      ]);
    });
  },
);

test('prints each step without the grant, and the command line', async () => {
  await addLinux('Debian');
  const { status, stdout } = await probe();
  expect(status).toBe(0);
  expect(stdout).toMatch(/ok +KERNEL .* Fetched vmlinuz over HTTP \(200,000 bytes\)/);
  expect(stdout).toContain('Command line: initrd=initrd.img quiet\nA PC would now be starting "Debian".');
  expect(stdout).not.toMatch(/[\da-v]{40}/);
});

test('chooses from the menu by title', async () => {
  await addLinux('Debian');
  await addMemtest();
  const result = await play('--image', 'Memtest');
  expect(result).toMatchObject({ error: null, outcome: 'program', image: 'Memtest' });
  expect(result.menu.toSorted()).toEqual(['Boot from disk', 'Debian', 'Memtest']);
  expect(hashesIn(result).at(-1)).toBe(sha256(CONTENT['memtest.bin']));
  expect(await play('--image', 'Boot from disk')).toMatchObject({ error: null, outcome: 'disk' });
});

test('a lone program is started by the firmware itself', async () => {
  await addMemtest();
  const result = await play();
  expect(result).toMatchObject({ error: null, outcome: 'program' });
  expect(hashesIn(result)).toEqual([sha256(CONTENT['memtest.bin'])]);
});

test('a restricted image goes to its model, and any other to its disk', async () => {
  const { id } = await addLinux('Lab', { access: 'restricted' });
  await server.api('POST /entitlements', {
    body: { name: 'Boxes', effect: 'allow', match: { models: ['Box*'] }, imageIds: [id] },
  });
  expect(await play('--model', 'Box9')).toMatchObject({ error: null, outcome: 'kernel', image: 'Lab' });
  const { status, stdout } = await probe('--model', 'Other');
  expect([status, stdout]).toEqual([0, expect.stringContaining('A PC would now boot from its disk.')]);
});

test("follows an image's own script", async () => {
  const script = '#!ipxe\niseq ${serial} S1 || exit 1\nsanboot iscsi:storage\n';
  await addImage({ name: 'Own', kind: 'ipxe', script });
  expect(await play('--serial', 'S1')).toMatchObject({ error: null, outcome: 'handed-over' });
  expect(await play('--serial', 'S2', '--image', 'Own')).toMatchObject({ error: null, outcome: 'disk' });
});

test('fails with the cause when the image is not offered, or nothing is', async () => {
  expect(await probe('--timeout', '1')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("No reply to the firmware's DISCOVER"),
  });
  await addLinux('Debian');
  expect(await probe('--image', 'Fedora')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/"Fedora".*"Debian"/),
  });
});
