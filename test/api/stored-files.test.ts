import 'reflect-metadata';
import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { type IncomingMessage, request } from 'node:http';
import { join } from 'node:path';
import { MAX_FILE_BYTES, type StoredFile } from '@bootline/contract';
import { beforeAll, expect, test } from 'vitest';
import type { DataFolder } from '../../apps/server/src/data-folder.ts';
import { FileHolds } from '../../apps/server/src/files/file-holds.ts';
import { ADMIN_TOKEN, eventually, startServer, type TestServer } from '../support/server.ts';
import { withDatabase } from '../support/with-database.ts';

let server: TestServer;
beforeAll(async () => void (server = await startServer()));

const authorization = `Bearer ${ADMIN_TOKEN}`;
const upload = (name: string, bytes: Buffer | string) =>
  server.api('POST /files', { query: { name }, upload: new Blob([bytes]) });
const pathOf = ({ sha256 }: StoredFile) => join(server.dataDir, 'files', sha256.slice(0, 2), sha256);
const named = async (q: string) => (await server.api('GET /files', { query: { q } })).items;

function incoming() {
  const folder = join(server.dataDir, 'files', 'incoming');
  return existsSync(folder) ? readdirSync(folder) : [];
}

/** An upload that the test writes by hand. */
function beginUpload(name: string, length: number) {
  const headers = { authorization, 'content-length': length };
  return request(`${server.url}/api/v1/files?name=${name}`, { method: 'POST', headers }).on('error', () => undefined);
}

test.each(['application/json', 'application/x-www-form-urlencoded', 'text/plain; charset=utf-16'])(
  'bytes sent as %s are stored as they are, past the limit on JSON bodies',
  async (type) => {
    const body = randomBytes(3_000_000);
    const headers = { authorization, 'content-type': type };
    const response = await fetch(`${server.url}/api/v1/files?name=raw`, { method: 'POST', headers, body });
    const file = (await response.json()) as StoredFile;
    expect(response.status).toBe(201);
    expect(file).toMatchObject({ size: body.length, sha256: createHash('sha256').update(body).digest('hex') });
    expect(readFileSync(pathOf(file)).equals(body)).toBe(true);
  },
);

test('the same bytes are one file, even at once, and sending them again repairs a lost copy', async () => {
  const [first, ...others] = await Promise.all([1, 2, 3].map(() => upload('twin', 'same bytes')));
  expect(others).toEqual([first, first]);
  rmSync(pathOf(first!));
  await expect(server.api('POST /images', { body: { name: 'Lost', kind: 'file', file: first!.id } })).rejects.toThrow(
    /file: "twin" cannot be read.*upload it again/,
  );
  expect(await upload('other name', 'same bytes')).toEqual(first);
  expect(readFileSync(pathOf(first!), 'utf8')).toBe('same bytes');
  const { items } = await server.api('GET /audit');
  expect(items.filter(({ resourceId }) => resourceId === first!.id)).toHaveLength(1);
});

test('files are listed newest first, page by page; an empty one is a file too', async () => {
  const [older, newer] = [await upload('page-a', ''), await upload('page-b', 'b')];
  const first = await server.api('GET /files', { query: { q: 'PAGE-', limit: 1 } });
  expect(first.items).toEqual([newer]);
  expect(await server.api('GET /files', { query: { q: 'page-', cursor: first.next! } })).toEqual({
    items: [older],
    next: null,
  });
  expect(await server.api('GET /files/:id', { params: older })).toMatchObject({ size: 0 });
});

test('a file in use names its users and stays; an unused one goes with its bytes', async () => {
  const [old, current] = [await upload('old', 'old program'), await upload('current', 'current program')];
  const image = await server.api('POST /images', { body: { name: 'Tool', kind: 'file', file: old.id } });
  await server.api('PATCH /images/:id', { params: image, body: { file: current.id } });
  const remove = (file: StoredFile) => server.api('DELETE /files/:id', { params: file });
  await expect(remove(current)).rejects.toMatchObject({
    status: 409,
    message: expect.stringContaining('by the image "Tool"'),
  });
  await expect(remove(old)).rejects.toThrow('a recent version of the image "Tool"');
  await server.api('DELETE /images/:id', { params: image });
  await remove(old);
  expect(existsSync(pathOf(old))).toBe(false);
  await expect(remove(old)).rejects.toMatchObject({ status: 404 });
});

test('an upload without a name, without a token or over the limit is refused', async () => {
  await expect(upload('', 'x')).rejects.toThrow('name: must not be empty');
  expect((await fetch(`${server.url}/api/v1/files?name=x`, { method: 'POST', body: 'x' })).status).toBe(401);
  const huge = beginUpload('huge', MAX_FILE_BYTES + 1);
  huge.write('x');
  const [response] = (await once(huge, 'response')) as [IncomingMessage];
  huge.destroy();
  expect(response.statusCode).toBe(413);
});

test('a cut upload leaves nothing behind, and is no fault of the server', async () => {
  const cut = beginUpload('cut', 1_000_000);
  cut.write(randomBytes(100_000));
  await eventually(() => expect(incoming()).toHaveLength(1));
  cut.destroy();
  await eventually(() => expect(incoming()).toEqual([]));
  expect(await named('cut')).toEqual([]);
  expect(server.output()).not.toContain('POST /api/v1/files failed');
});

test('what a crash left half-received is swept at the next start, and stored files stay', async () => {
  const kept = await upload('kept', 'kept bytes');
  beginUpload('crash', 1_000_000).write('x');
  await eventually(() => expect(incoming()).toHaveLength(1));
  server = await server.restart({ signal: 'SIGKILL' });
  expect(incoming()).toEqual([]);
  expect(await named('kept')).toEqual([kept]);
  expect(existsSync(pathOf(kept))).toBe(true);
});

test("one node's import holds its file against every other, until it ends or that node dies", async () => {
  const { id } = await upload('held', 'held bytes');
  await server.stop();
  await withDatabase(server, async (prisma) => {
    await prisma.node.create({ data: { id: 'east', name: 'east', startedAt: new Date() } });
    const holdsOf = (nodeId: string) => new FileHolds(prisma, { nodeId } as DataFolder);
    const seenByWest = () => holdsOf('west').heldIds(prisma);
    const setStopped = (stopped: boolean) => prisma.node.update({ where: { id: 'east' }, data: { stopped } });

    await holdsOf('east').during([id, 'no-such-file'], async () => {
      expect(await seenByWest()).toEqual([id]);
      await setStopped(true);
      expect(await seenByWest()).toEqual([]);
      await setStopped(false);
    });
    expect(await seenByWest()).toEqual([]);
  });
});
