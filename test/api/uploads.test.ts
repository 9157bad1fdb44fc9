import { createHash, randomBytes } from 'node:crypto';
import {
  appendFileSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  statSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { request } from 'node:http';
import { dirname, join } from 'node:path';
import { MAX_FILE_BYTES } from '@bootline/contract';
import { linuxKernel } from '@bootline/media/testing';
import { Upload } from 'tus-js-client';
import { beforeAll, expect, test } from 'vitest';
import { ADMIN_TOKEN, eventually, startServer, type TestServer } from '../support/server.ts';

const AUTHORIZED = { authorization: `Bearer ${ADMIN_TOKEN}` };
const PATCH_HEADERS = { 'tus-resumable': '1.0.0', 'content-type': 'application/offset+octet-stream' };
const sha256 = (bytes: Buffer) => createHash('sha256').update(bytes).digest('hex');

let server: TestServer;
beforeAll(async () => void (server = await startServer()));

const urlOf = (id = '') => `${server.url}/api/v1/uploads${id && `/${id}`}`;
const partOf = (id: string) => join(server.dataDir, 'uploads', id);
const storedAt = (hash: string) => join(server.dataDir, 'files', hash.slice(0, 2), hash);
const fileOf = (id: string) => server.api('GET /files/:id', { params: { id } });
const tus = (method: string, id = '', headers: Record<string, string> = {}, body?: Buffer) =>
  fetch(urlOf(id), { method, body, headers: { ...AUTHORIZED, 'tus-resumable': '1.0.0', ...headers } });
const patch = (id: string, offset: number, body: Buffer) =>
  tus('PATCH', id, { ...PATCH_HEADERS, 'upload-offset': `${offset}` }, body);
const offsetOf = async (id: string) => Number((await tus('HEAD', id)).headers.get('upload-offset'));

async function begin(length: number): Promise<string> {
  const location = (await tus('POST', '', { 'upload-length': `${length}` })).headers.get('location')!;
  expect(location).toMatch(/^\/api\/v1\/uploads\/[\w-]+$/);
  return location.split('/').at(-1)!;
}

/** With the real client. Gives the upload's id, and the offsets that it sent from. */
function send(bytes: Buffer, options: { filename?: string; resume?: string } = {}) {
  const offsets: number[] = [];
  return new Promise<{ id: string; offsets: number[] }>((resolve, reject) => {
    const upload = new Upload(bytes, {
      ...(options.resume ? { uploadUrl: urlOf(options.resume) } : { endpoint: urlOf() }),
      headers: AUTHORIZED,
      metadata: { filename: options.filename ?? 'file' },
      onBeforeRequest: (asked) =>
        void (asked.getMethod() === 'PATCH' && offsets.push(Number(asked.getHeader('Upload-Offset')))),
      onSuccess: () => resolve({ id: upload.url!.split('/').at(-1)!, offsets }),
      onError: reject,
    });
    upload.start();
  });
}

test('an upload goes on after a dropped connection and a killed server, and is moved into the store', async () => {
  const bytes = randomBytes(3_000_000);
  const id = await begin(bytes.length);
  const sendThenHang = async (from: number, to: number) => {
    const headers = { ...AUTHORIZED, ...PATCH_HEADERS, 'upload-offset': from, 'content-length': bytes.length - from };
    const hanging = request(urlOf(id), { method: 'PATCH', headers }).on('error', () => undefined);
    hanging.write(bytes.subarray(from, to));
    await eventually(() => expect(statSync(partOf(id)).size).toBe(to));
    return hanging;
  };
  (await sendThenHang(0, 1_000_000)).destroy();
  expect(await offsetOf(id)).toBe(1_000_000);
  expect(await server.api('GET /storage')).toMatchObject({ uploadingBytes: 1_000_000, files: 0 });
  await expect(fileOf(id)).rejects.toMatchObject({ status: 404 });

  await sendThenHang(1_000_000, 2_000_000);
  server = await server.restart({ signal: 'SIGKILL' });
  const { ino } = statSync(partOf(id));
  expect((await send(bytes, { resume: id })).offsets).toEqual([2_000_000]);
  expect(await fileOf(id)).toMatchObject({ size: bytes.length, sha256: sha256(bytes) });
  expect(statSync(storedAt(sha256(bytes))).ino).toBe(ino);
  expect(sha256(readFileSync(storedAt(sha256(bytes))))).toBe(sha256(bytes));
  expect(readdirSync(join(server.dataDir, 'uploads'))).toEqual([]);
  expect((await send(bytes, { resume: id })).offsets).toEqual([]);
});

test('the id of a second upload of the same bytes serves as the file, also after a restart', async () => {
  const first = await send(linuxKernel(), { filename: 'vmlinuz' });
  const second = await send(linuxKernel(), { filename: 'C:\\boot\\linux' });
  server = await server.restart();
  expect(await fileOf(second.id)).toMatchObject({ id: first.id, name: 'linux' });
  expect(await offsetOf(second.id)).toBe(linuxKernel().length);
  const image = await server.api('POST /images', { body: { name: 'Linux', kind: 'linux', kernel: second.id } });
  expect(image).toMatchObject({ kernel: first.id, files: [{ path: 'linux' }] });
  expect(await fileOf((await send(Buffer.alloc(0))).id)).toMatchObject({ size: 0 });
});

test('a start mends a crash before or after the move, and removes what has expired', async () => {
  const [whole, moved] = [randomBytes(1000), randomBytes(1000)];
  const [wholeId, movedId, staleId] = [await begin(1000), await begin(1000), await begin(1000)];
  await server.stop();
  appendFileSync(partOf(wholeId), whole);
  appendFileSync(partOf(movedId), moved);
  writeFileSync(`${partOf(movedId)}.sha256`, sha256(moved));
  mkdirSync(dirname(storedAt(sha256(moved))), { recursive: true });
  renameSync(partOf(movedId), storedAt(sha256(moved)));
  utimesSync(`${partOf(staleId)}.json`, 0, 0);
  server = await server.restart();
  await eventually(() => expect(readdirSync(join(server.dataDir, 'uploads'))).toEqual([]));
  expect([(await fileOf(wholeId)).sha256, (await fileOf(movedId)).sha256]).toEqual([sha256(whole), sha256(moved)]);
  expect((await tus('HEAD', staleId)).status).toBe(404);
});

test('mistakes are refused with a reason, and a cancelled upload leaves nothing', async () => {
  const id = await begin(10);
  const refusals: [Response, number, string][] = [
    [await fetch(urlOf(), { method: 'POST' }), 401, 'Sign in'],
    [await tus('POST', '', { 'upload-length': `${MAX_FILE_BYTES + 1}` }), 413, '64 GiB'],
    [await tus('POST', '', { 'upload-defer-length': '1' }), 400, 'Upload-Length'],
    [await tus('POST', '', { 'upload-length': 'many' }), 400, 'upload-length'],
    [await tus('GET', id), 405, '/files/ID'],
    [await patch(id, 5, Buffer.alloc(5)), 409, 'HEAD'],
    [await patch(id, 0, Buffer.alloc(11)), 413, 'Upload-Length'],
    [await patch(`${id}.json`, 0, Buffer.alloc(1)), 404, 'no such upload'],
  ];
  for (const [response, status, words] of refusals) {
    expect(await response.json()).toMatchObject({ status, detail: expect.stringContaining(words) });
  }
  expect((await patch(id, 0, Buffer.alloc(4))).headers.get('upload-expires')).toMatch(/GMT$/);
  expect((await tus('DELETE', id)).status).toBe(204);
  expect((await tus('DELETE', id)).status).toBe(404);
  expect(readdirSync(join(server.dataDir, 'uploads'))).toEqual([]);
});
