// The data that earlier releases wrote, in test/fixtures/format-N, and what a server must make of it.
import { createHash } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { brotliDecompressSync } from 'node:zlib';
import { writeBundle } from '@bootline/media/testing';
import { extract } from 'tar-stream';
import { expect } from 'vitest';
import { appCode, stepNow } from './rfc6238.ts';
import { scratchFolder } from './scratch.ts';
import { eventually, startServer, type TestServer } from './server.ts';
import { bearer, send } from './team.ts';

export const FIXTURES = fileURLToPath(new URL('../fixtures', import.meta.url));
export const FORMATS = readdirSync(FIXTURES).filter((name) => name.startsWith('format-'));

export interface Expected {
  signIn: { username: string; password: string; totpSecret: string; token: string };
  auditHead: string;
  spooledLease: { mac: string; address: string };
  /** What the release that made it answered, by path. A later one may say more. */
  answers: Record<string, { body: object; etag?: string }>;
}

export const backupOf = (format: string) => join(FIXTURES, format, 'backup.tar');

/** The entries of a tar archive, by name. A folder's name ends in a slash. */
export async function entriesOf(archive: Buffer) {
  const entries = new Map<string, Buffer>();
  const tar = extract();
  const reading = tar[Symbol.asyncIterator]();
  tar.end(archive);
  for await (const entry of { [Symbol.asyncIterator]: () => reading })
    entries.set(entry.header.name, await buffer(entry as never));
  return entries;
}

export async function dataFolderOf(format: string) {
  const folder = scratchFolder();
  for (const [name, bytes] of await entriesOf(
    brotliDecompressSync(readFileSync(join(FIXTURES, format, 'data.tar.br'))),
  )) {
    if (name.endsWith('/')) mkdirSync(join(folder, name), { recursive: true, mode: 0o700 });
    else writeFileSync(join(folder, name), bytes, { mode: 0o600 });
  }
  return folder;
}

/** The site's library. It is no part of a data folder or a backup, so each server is given an equal one. */
export async function siteLibrary() {
  const library = scratchFolder();
  const { directory, files } = await writeBundle(join(library, 'Studio.nbi'), { plist: { Index: 8 } });
  for (const path of Object.keys(files)) utimesSync(join(directory, path), 1e9, 1e9);
  return library;
}

/** A later flag beats the one that `startServer` gives. */
export async function serverOn(dataDir: string, env: NodeJS.ProcessEnv = {}): Promise<TestServer> {
  return { ...(await startServer({ args: ['--data', dataDir], library: await siteLibrary(), env })), dataDir };
}

export async function expectContentOf(format: string, server: TestServer) {
  const expected: Expected = JSON.parse(readFileSync(join(FIXTURES, format, 'expected.json'), 'utf8'));
  const { token, username, password, totpSecret } = expected.signIn;
  for (const [path, { body, etag }] of Object.entries(expected.answers)) {
    const { json, headers } = await send(server, bearer(token), `GET ${path}`);
    expect(json, path).toMatchObject(body);
    if (etag) expect(headers.get('etag'), path).toBe(etag);
  }
  const upload = new Blob([readFileSync(join(FIXTURES, format, 'configuration.yaml'))]);
  const query = { dryRun: 'true', prune: 'true' } as const;
  expect((await server.api('POST /configuration/apply', { upload, query })).changes).toEqual([]);
  expect(await server.api('GET /audit/verify', { query: { head: expected.auditHead } })).toMatchObject({
    intact: true,
  });
  const { mac, address } = expected.spooledLease;
  await eventually(async () =>
    expect(await server.api('GET /leases/:id', { params: { id: address } })).toMatchObject({ mac }),
  );
  for (const { sha256 } of (await server.api('GET /files')).items) {
    const bytes = readFileSync(join(server.dataDir, 'files', sha256.slice(0, 2), sha256));
    expect(createHash('sha256').update(bytes).digest('hex')).toBe(sha256);
  }
  // The second step's secret opens only with the right secret.key. The fixture may have used this step's code.
  const signedIn = await send(server, {}, 'POST /auth/sign-in', {
    username,
    password,
    code: appCode(totpSecret, stepNow() + 1),
  });
  expect(signedIn.headers.get('set-cookie'), signedIn.text).not.toBeNull();
}
