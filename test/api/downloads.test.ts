import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import type { Download, NewDownload } from '@bootline/contract';
import { isoBytes, linuxKernel } from '@bootline/media/testing';
import { beforeAll, expect, test } from 'vitest';
import { atEnd } from '../support/scratch.ts';
import { eventually, startServer, type TestServer } from '../support/server.ts';

const ISO = isoBytes({
  'live/vmlinuz': linuxKernel(),
  'live/initrd.img': 'initrd',
  'live/filesystem.squashfs': randomBytes(90_000),
});
const SHA256 = createHash('sha256').update(ISO).digest('hex');
const STALLED_AT = 1000;

let server: TestServer;
let mirror: string;
let stalling = true;

beforeAll(async () => {
  const http = createServer(({ url }, response) => {
    if (url === '/absent') response.writeHead(404).end();
    else if (url === '/elsewhere') response.writeHead(302, { location: 'ftp://127.0.0.1/x' }).end();
    else if (url === '/cut.iso') response.end(ISO.subarray(0, ISO.length - 50_000));
    else if (url === '/slow' && stalling)
      response.writeHead(200, { 'content-length': ISO.length }).write(ISO.subarray(0, STALLED_AT));
    else response.end(ISO);
  }).listen(0, '127.0.0.1');
  await once(http, 'listening');
  atEnd(() => http.close().closeAllConnections());
  mirror = `http://127.0.0.1:${(http.address() as AddressInfo).port}`;
  server = await startServer();
});

const begin = (path: string, more: Partial<NewDownload> = {}) =>
  server.api('POST /downloads', { body: { url: mirror + path, ...more } });
const reaches = (download: Download, expected: Partial<Download>) =>
  eventually(async () => {
    const now = await server.api('GET /downloads/:id', { params: download });
    expect(now).toMatchObject(expected);
    return now;
  });
const onDisk = () =>
  readdirSync(join(server.dataDir, 'files'), { recursive: true, withFileTypes: true }).filter((entry) =>
    entry.isFile(),
  );

test.each([
  ['/live.iso', { sha256: '0'.repeat(64) }, `SHA-256 is ${SHA256}`],
  ['/absent', {}, 'answered 404'],
  ['/elsewhere', {}, 'redirects from http: to ftp:'],
  ['/cut.iso', {}, 'cut off'],
])('%s %j fails with its cause, and leaves nothing', async (path, more, cause) => {
  expect((await reaches(await begin(path, more), { state: 'failed' })).error).toContain(cause);
  expect(onDisk()).toEqual([]);
  expect((await server.api('GET /images')).items).toEqual([]);
});

test('two run at once with progress; one is cancelled, and the others begin again after a restart', async () => {
  const [first, second, third] = [
    await begin('/slow', { as: 'file' }),
    await begin('/slow', { as: 'file' }),
    await begin('/slow', { as: 'file' }),
  ];
  await reaches(first, { state: 'fetching', bytes: STALLED_AT, size: ISO.length });
  await reaches(third, { state: 'queued' });
  await server.api('DELETE /downloads/:id', { params: first });
  await reaches(third, { state: 'fetching', bytes: STALLED_AT });
  await expect(server.api('GET /downloads/:id', { params: first })).rejects.toMatchObject({ status: 404 });

  stalling = false;
  server = await server.restart();
  const { fileId } = await reaches(second, { state: 'done', bytes: ISO.length, imageId: null });
  await reaches(third, { state: 'done', fileId });
  expect(onDisk().map(({ name }) => name)).toEqual([SHA256]);
});

test('a URL becomes an image, then a version of it, and its credentials are not shown', async () => {
  const url = `${mirror.replace('//', '//user:secret@')}/My%20live.iso?token=secret`;
  const done = await reaches(await begin('', { url, sha256: SHA256 }), {
    state: 'done',
    url: `${mirror}/My%20live.iso`,
  });
  const params = { id: done.imageId! };
  expect(await server.api('GET /images/:id', { params })).toMatchObject({ name: 'My live', access: 'restricted' });
  await reaches(await begin('/next.iso', { as: 'version', imageId: params.id }), { state: 'done', imageId: params.id });
  expect((await server.api('GET /images/:id/versions', { params })).items).toMatchObject([
    { current: false },
    { current: true },
  ]);
});

test('a request that cannot work is refused at once', async () => {
  await expect(begin('', { url: 'mirror/x.iso' })).rejects.toThrow(/^url: must begin with http/);
  await expect(begin('/x', { as: 'version' })).rejects.toThrow(/^imageId: is required/);
  await expect(begin('/x', { as: 'version', imageId: 'absent' })).rejects.toThrow(/^imageId: there is no image/);
});
