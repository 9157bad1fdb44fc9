import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import type { LoaderSource } from '@bootline/contract';
import { grubLoader, ipxeLoader, linuxKernel, makeSigner, shimLoader, signed } from '@bootline/media/testing';
import { LOADERS } from '@bootline/pxe';
import { beforeAll, describe, expect, test } from 'vitest';
import { atEnd, scratchFolder } from '../support/scratch.ts';
import { startServer, type TestServer } from '../support/server.ts';

// The host may have loaders of its own, so no test counts on a place being empty.
let server: TestServer;
let folder: string;

beforeAll(async () => {
  folder = scratchFolder();
  writeFileSync(join(folder, 'snponly.efi'), ipxeLoader('x64'));
  server = await startServer({ args: ['--loader-dir', folder] });
});

const read = (id: string) => server.api('GET /loaders/:id', { params: { id } });
const supply = (id: string, body: LoaderSource) => server.api('PATCH /loaders/:id', { params: { id }, body });
const drop = (id: string) => server.api('DELETE /loaders/:id', { params: { id } });
const upload = async (name: string, bytes: Buffer | string) => ({
  fileId: (await server.api('POST /files', { query: { name }, upload: new Blob([bytes]) })).id,
});
const audited = async () => (await server.api('GET /audit')).items.filter(({ resource }) => resource === 'loaders');

test('every place is listed, page by page, with how to fill it', async () => {
  const first = await server.api('GET /loaders', { query: { limit: 3 } });
  const all = [...first.items, ...(await server.api('GET /loaders', { query: { cursor: first.next! } })).items];
  expect(all.map(({ id }) => id)).toEqual(LOADERS.map(({ id }) => id));
  for (const { howToGet } of all) expect(howToGet).toMatch(/^Install .* supply /);
  await expect(read('pxelinux')).rejects.toMatchObject({ status: 404, message: expect.stringContaining('ipxe-bios') });
});

test('loaders are found at the start and at a scan, with no audit entry', async () => {
  expect(await read('ipxe-x64')).toMatchObject({ state: 'found', origin: join(folder, 'snponly.efi'), problems: [] });
  const path = join(folder, 'ipxe-i386.efi');
  writeFileSync(path, ipxeLoader('ia32'));
  await server.api('POST /library/scan');
  expect((await read('ipxe-ia32')).origin).toBe(path);
  rmSync(path);
  await server.api('POST /library/scan');
  expect((await read('ipxe-ia32')).origin).not.toBe(path);
  expect(await audited()).toEqual([]);
});

test('a supplied loader replaces the found one, also after a restart, until it is dropped', async () => {
  await supply('ipxe-x64', await upload('mine.efi', ipxeLoader('x64', 'first')));
  const { fileId } = await upload('mine.efi', ipxeLoader('x64', 'second'));
  await supply('ipxe-x64', { fileId });
  server = await server.restart();
  expect(await read('ipxe-x64')).toMatchObject({ state: 'uploaded', origin: 'mine.efi' });
  await expect(server.api('DELETE /files/:id', { params: { id: fileId } })).rejects.toThrow(
    'the loader "iPXE for x64 UEFI"',
  );
  await drop('ipxe-x64');
  expect((await read('ipxe-x64')).state).toBe('found');
  expect(await audited()).toHaveLength(3);
  await expect(drop('ipxe-x64')).rejects.toMatchObject({ status: 409 });
});

test.each([
  ['ipxe-x64', 'is iPXE for arm64 UEFI, but this place is for iPXE for x64 UEFI', ipxeLoader('arm64')],
  ['ipxe-bios', 'is iPXE for ia32 UEFI', ipxeLoader('ia32')],
  ['ipxe-x64', 'is a Linux kernel', linuxKernel()],
  ['ipxe-x64', 'is shorter than its own headers say', ipxeLoader('x64').subarray(0, -1)],
  ['shim-x64', 'is GRUB for x64 UEFI', grubLoader('x64')],
  ['grub-x64', 'is GRUB without TFTP', grubLoader('x64', ['ext2'])],
  ['grub-x64', 'is not a kernel or program', '<html>Not found</html>'],
])('%s refuses a file that %s', async (id, reason, bytes) => {
  await expect(supply(id, await upload('wrong', bytes))).rejects.toMatchObject({
    status: 400,
    message: expect.stringContaining(reason),
  });
});

test('an unsigned shim, and a GRUB that the shim does not trust, draw warnings', async () => {
  const [ours, theirs] = [makeSigner('Our CA'), makeSigner('Their CA')];
  const shim = await supply('shim-x64', await upload('shim', shimLoader('x64', [ours.certificate])));
  expect(shim.problems[0]?.message).toContain('is not signed');
  const grub = await supply('grub-x64', await upload('grub', signed(grubLoader('x64'), theirs)));
  expect(grub.problems[0]?.message).toContain('signed by "Their CA", but the shim trusts only "Our CA"');
  const matching = await supply(
    'shim-x64',
    await upload('shim', signed(shimLoader('x64', [theirs.certificate]), ours)),
  );
  expect([matching.problems, (await read('grub-x64')).problems]).toEqual([[], []]);
});

describe('from a URL', () => {
  const loader = ipxeLoader('arm64', 'fetched');
  const sha256 = createHash('sha256').update(loader).digest('hex');
  let origin: string;

  beforeAll(async () => {
    const mirror = createServer(({ url }, response) => {
      const location = { '/moved/snponly.efi': '/loader', '/loop': '/loop', '/tls': origin.replace('http', 'https') }[
        url!
      ];
      if (location) response.writeHead(302, { location }).end();
      else if (url === '/loader') response.end(loader);
      else if (url === '/huge') response.end(Buffer.alloc(33 * 2 ** 20));
      else if (url === '/cut') response.writeHead(200, { 'content-length': 99 }).write('x', () => response.destroy());
      else response.writeHead(404).end();
    });
    await once(mirror.listen(0, '127.0.0.1'), 'listening');
    atEnd(() => mirror.close());
    origin = `http://127.0.0.1:${(mirror.address() as AddressInfo).port}`;
  });

  test('a failure says why, and stores nothing', async () => {
    const files = await server.api('GET /files');
    const url = `${origin}/loader`;
    const cases: [LoaderSource, RegExp][] = [
      [{}, /^fileId: is required/],
      [{ fileId: 'nothing' }, /^fileId: there is no file/],
      [{ fileId: 'x', url, sha256 }, /^url: cannot be given together/],
      [{ url }, /^sha256: is required/],
      [{ url, sha256: '0'.repeat(64) }, new RegExp(`^sha256: the file's SHA-256 is ${sha256}`)],
      [{ url, sha256 }, /^url: "loader" is iPXE for arm64/],
      [{ url: 'loader.efi', sha256 }, /^url: must begin with http/],
      [{ url: `${origin}/absent`, sha256 }, /^url: .*answered 404/],
      [{ url: `${origin}/loop`, sha256 }, /^url: it redirects more than/],
      [{ url: `${origin}/tls`, sha256 }, /^url: it redirects from http: to https:/],
      [{ url: `${origin}/huge`, sha256 }, /^url: .*over the limit of 32 MiB/],
      [{ url: `${origin}/cut`, sha256 }, /^url: it could not be fetched/],
    ];
    for (const [source, reason] of cases) {
      await expect(supply('ipxe-x64', source)).rejects.toMatchObject({
        status: 400,
        message: expect.stringMatching(reason),
      });
    }
    expect(await server.api('GET /files')).toEqual(files);
    expect(readdirSync(join(server.dataDir, 'files', 'incoming'))).toEqual([]);
  });

  test('the right checksum fills the place, through a redirect', async () => {
    const supplied = await supply('ipxe-arm64', { url: `${origin}/moved/snponly.efi`, sha256: sha256.toUpperCase() });
    expect(supplied).toMatchObject({ state: 'uploaded', origin: 'snponly.efi' });
  });
});
