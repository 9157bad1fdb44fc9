import { createHash, randomBytes } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { NewImage, StoredFile } from '@bootline/contract';
import { isoBytes, linuxKernel, writeBundle, zipBytes } from '@bootline/media/testing';
import type { PxeProbeResult } from '@bootline/probe';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { bootline, run } from '../support/command.ts';
import { randomMac } from '../support/loopback-mac.ts';
import { startObjectStore } from '../support/object-store.ts';
import { createDatabase, runSql, startPostgres } from '../support/postgres.ts';
import { atEnd, scratchFolder } from '../support/scratch.ts';
import { ADMIN_TOKEN, eventually, startServer, type TestServer } from '../support/server.ts';

const CACHE_BYTES = 5e6;
const sha256 = (bytes: Buffer) => createHash('sha256').update(bytes).digest('hex');

let store: Awaited<ReturnType<typeof startObjectStore>>;
let link: Awaited<ReturnType<typeof store.link>>;
let databaseUrl: string;
/** Head office takes the uploads. The branch reaches the store through `link`, and has a small cache. */
let office: TestServer, branch: TestServer;
let older: StoredFile;

const upload = (node: TestServer, name: string, bytes: Buffer) =>
  node.api('POST /files', { query: { name }, upload: new Blob([bytes]) });
const pathOn = ({ dataDir }: TestServer, { sha256 }: { sha256: string }) =>
  join(dataDir, 'files', sha256.slice(0, 2), sha256);
const findings = async (node: TestServer) =>
  (await node.api('GET /readiness')).checks
    .filter(({ code }) => code === 'store')
    .map(({ level, message }) => `${level} ${message}`)
    .join('\n');
const cachedBytes = ({ dataDir }: TestServer) =>
  readdirSync(join(dataDir, 'files'), { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .reduce((sum, entry) => sum + statSync(join(entry.parentPath, entry.name)).size, 0);

/** Makes it the one enabled image, and waits until the branch has fetched it ahead. */
async function offerOnly(body: NewImage, through = office) {
  for (const { id } of (await office.api('GET /images')).items)
    await office.api('PATCH /images/:id', { params: { id }, body: { enabled: false } });
  const image = await through.api('POST /images', { body: { access: 'open', ...body } });
  const files = await Promise.all(image.files.map(({ id }) => office.api('GET /files/:id', { params: { id } })));
  await eventually(async () => {
    const { defaultImageId } = await branch.api('POST /explain', { body: { mac: randomMac(), firmware: 'bios' } });
    if (image.kind !== 'nbi') expect(defaultImageId).toBe(image.id);
    for (const file of files) expect(existsSync(pathOn(branch, file)), file.name).toBe(true);
  });
  return image;
}

async function bootPc(mac = randomMac()): Promise<PxeProbeResult> {
  const ports = ['--dhcp-port', `${branch.ports.dhcp}`, '--tftp-port', `${branch.ports.tftp}`];
  const args = ['probe', 'pxe', ...ports, '--firmware', 'bios', '--timeout', '20', '--mac', mac, '--json'];
  return JSON.parse((await bootline(args)).stdout);
}
const urlOf = ({ steps }: PxeProbeResult, hash: string) => steps.find((step) => step.sha256 === hash)!.file!;
const hashAt = async (url: string) => sha256(Buffer.from(await (await fetch(url)).arrayBuffer()));

beforeAll(async () => {
  const [postgres, started] = await Promise.all([startPostgres(), startObjectStore()]);
  atEnd(() => postgres.stop());
  [store, link, databaseUrl] = [started, await started.link(), await createDatabase(postgres.url)];
  const loaders = scratchFolder();
  writeFileSync(join(loaders, 'undionly.kpxe'), Buffer.alloc(8192, 'LRET !PXE '));
  const args = ['--loader-dir', loaders, '--stall-after', '2'];
  const env = { DATABASE_URL: databaseUrl, BOOTLINE_SECRET_KEY: 'ab'.repeat(32) };
  office = await startServer({ args, env });
  older = await upload(office, 'older', randomBytes(20_000_000));
  [office, branch] = await Promise.all([
    office.restart({ args: [...args, ...store.args], env: { ...env, ...store.env } }),
    startServer({ args: [...args, ...link.args, '--store-cache-size', '5MB'], env: { ...env, ...link.env } }),
  ]);
}, 180_000);

test('turning the store on uploads what the data folder held, and deleting it anywhere clears the store and the caches', async () => {
  await eventually(async () => expect(await store.hashes()).toEqual([older.sha256]));
  await eventually(async () => expect(await findings(office)).toMatch(/^ok .* holds 20/));
  await branch.api('DELETE /files/:id', { params: older });
  await eventually(async () => {
    expect(await store.hashes()).toEqual([]);
    expect(existsSync(pathOn(office, older))).toBe(false);
    expect(await runSql(databaseUrl, 'SELECT * FROM loose_objects')).toEqual([]);
  });
});

test('a crowd on TFTP and HTTP shares one fetch, which holds up no other file', async () => {
  const bytes = randomBytes(400_000);
  const [kernel, initrd] = [await upload(office, 'vmlinuz', linuxKernel()), await upload(office, 'initrd', bytes)];
  expect(await store.hashes()).toContain(initrd.sha256);
  await offerOnly({ name: 'Linux', kind: 'linux', kernel: kernel.id, initrds: [initrd.id] }, branch);
  const boot = await bootPc();
  expect([link.fetchesOf(kernel).length, link.fetchesOf(initrd).length]).toEqual([1, 1]);

  let open!: (value?: unknown) => void;
  link.gate = new Promise((resolve) => (open = resolve));
  onTestFinished(() => open());
  rmSync(pathOn(branch, initrd));
  const url = urlOf(boot, initrd.sha256);
  const tftp = `tftp://127.0.0.1:${branch.ports.tftp}${new URL(url).pathname}`;
  const crowd = [
    ...Array.from({ length: 30 }, () => hashAt(url)),
    ...Array.from({ length: 4 }, async () => sha256((await run(['curl', '-sS', tftp])).bytes)),
  ];
  await eventually(() => expect(link.fetchesOf(initrd)).toHaveLength(2));
  expect(await hashAt(urlOf(boot, kernel.sha256))).toBe(kernel.sha256);
  const kernelByTftp = tftp.replace(/[^/]+$/, urlOf(boot, kernel.sha256).split('/').at(-1)!);
  expect(sha256((await run(['curl', '-sS', kernelByTftp])).bytes)).toBe(kernel.sha256);
  open();
  expect(new Set(await Promise.all(crowd))).toEqual(new Set([initrd.sha256]));
  expect(link.fetchesOf(initrd)).toHaveLength(2);

  link.cutNext = true;
  rmSync(pathOn(branch, initrd));
  expect(await hashAt(url)).toBe(initrd.sha256);
  expect(link.fetchesOf(initrd).slice(2)).toMatchObject([{}, { range: expect.stringMatching(/^bytes=[1-9]/) }]);

  await store.put(initrd.sha256, randomBytes(bytes.length));
  rmSync(pathOn(branch, initrd));
  expect((await fetch(url)).status).toBe(503);
  expect(existsSync(pathOn(branch, initrd))).toBe(false);
  expect(await findings(branch)).toMatch(/^warning .* have another SHA-256/m);
  await upload(office, 'initrd', bytes);
  await eventually(async () => expect(await hashAt(url)).toBe(initrd.sha256));
});

test('a node that did not take the upload imports an ISO, a bundle and a folder, and supplies a loader', async () => {
  const squashfs = randomBytes(100_000);
  const kernel = linuxKernel();
  const live = { 'live/vmlinuz': kernel, 'live/initrd.img': randomBytes(9000), 'live/filesystem.squashfs': squashfs };
  const iso = await upload(office, 'live.iso', isoBytes(live));
  await offerOnly({ source: iso.id }, branch);
  const inside = urlOf(await bootPc(), sha256(kernel)).replace(/^(.*?\/\/(?:[^/]+\/){3}).*/, '$1tree/live/');
  rmSync(pathOn(branch, iso));
  expect(await hashAt(`${inside}filesystem.squashfs`)).toBe(sha256(squashfs));

  const { files } = await writeBundle(join(scratchFolder(), 'Mac.nbi'), {});
  const entries = Object.entries(files).map(([path, bytes]) => [`Mac.nbi/${path}`, Buffer.from(bytes)] as const);
  const zip = await upload(branch, 'Mac.nbi.zip', zipBytes(Object.fromEntries(entries)));
  await offerOnly({ source: zip.id });
  expect(await branch.probe()).toMatchObject({ status: 0 });

  const folder = [];
  for (const [path, bytes] of [...entries, ['Mac.nbi/extra', randomBytes(99)] as const])
    folder.push({ path, fileId: (await upload(office, 'part', bytes)).id });
  expect(await branch.api('POST /images', { body: { folder, name: 'Folder', enabled: false } })).toHaveProperty('id');

  const loader = await upload(office, 'own.kpxe', Buffer.alloc(9000, 'LRET !PXE '));
  const { items } = await branch.api('GET /loaders');
  const params = items.find(({ id }) => /bios/.test(id))!;
  await branch.api('PATCH /loaders/:id', { params, body: { fileId: loader.id } });
  expect(link.fetchesOf(loader)).toHaveLength(1);
});

test('the cache keeps to its size, and what is enabled stays', async () => {
  const file = await upload(office, 'tool', randomBytes(1_000_000));
  await offerOnly({ name: 'Tool', kind: 'file', file: file.id });
  const passing = [];
  for (let count = 0; count < 4; count++) passing.push(await upload(branch, 'passing', randomBytes(1_500_000)));
  await eventually(() => expect(cachedBytes(branch)).toBeLessThanOrEqual(CACHE_BYTES));
  const present = [file, ...passing].map((each) => existsSync(pathOn(branch, each)));
  expect(present).toEqual([true, false, false, true, true]);
  expect(await store.hashes()).toEqual(expect.arrayContaining(passing.map((each) => each.sha256)));
});

test('with the store down, cached files boot, others get a cause, and uploads and deletions wait for it', async () => {
  const [file, doomed] = [await upload(office, 'rescue', randomBytes(9000)), await upload(office, 'x', randomBytes(9))];
  await offerOnly({ name: 'Rescue', kind: 'file', file: file.id });
  link.down = true;
  onTestFinished(() => void (link.down = false));
  await expect(upload(branch, 'refused', randomBytes(100))).rejects.toMatchObject({
    message: expect.stringMatching(/object store .* cannot be reached/),
  });
  expect((await office.api('GET /files', { query: { q: 'refused' } })).items).toEqual([]);

  const bytes = randomBytes(5000);
  const tus = { authorization: `Bearer ${ADMIN_TOKEN}`, 'tus-resumable': '1.0.0' };
  const begun = await fetch(`${branch.url}/api/v1/uploads`, {
    method: 'POST',
    headers: { ...tus, 'upload-length': `${bytes.length}` },
  });
  const place = begun.headers.get('location')!;
  const headers = { ...tus, 'upload-offset': '0', 'content-type': 'application/offset+octet-stream' };
  expect((await fetch(branch.url + place, { method: 'PATCH', headers, body: bytes })).status).toBe(503);
  const ask = (node: TestServer) => fetch(node.url + place, { method: 'HEAD', headers: tus });
  expect((await ask(office)).status).toBe(404);

  await branch.api('DELETE /files/:id', { params: doomed });
  await eventually(async () =>
    expect(await findings(branch)).toMatch(/^warning The object store .* cannot be reached/),
  );
  expect((await fetch(`${branch.url}/readyz`)).status).toBe(200);
  expect((await bootPc()).steps.map((step) => step.sha256)).toContain(file.sha256);

  rmSync(pathOn(branch, file));
  const mac = randomMac();
  await bootPc(mac);
  await eventually(async () => {
    const [boot] = (await office.api('GET /boots', { query: { mac } })).items;
    expect(boot?.cause).toMatchObject({ code: 'store-unavailable', message: expect.stringMatching(/be reached/) });
  });

  link.down = false;
  await eventually(async () => expect(await findings(branch)).toMatch(/^ok /));
  expect((await bootPc()).steps.map((step) => step.sha256)).toContain(file.sha256);
  for (const node of [branch, office]) expect((await ask(node)).headers.get('upload-offset')).toBe('5000');
  expect(readFileSync(pathOn(branch, { sha256: sha256(bytes) }))).toEqual(bytes);
  await eventually(async () => expect(await store.hashes()).not.toContain(doomed.sha256));
  expect(await store.hashes()).toContain(sha256(bytes));
});

test('an object whose file was deleted stays while another node is uploading the same bytes', async () => {
  const [file, other] = [await upload(office, 'twice', randomBytes(99)), await upload(office, 'once', randomBytes(99))];
  await runSql(databaseUrl, `INSERT INTO loose_objects VALUES ('claim', '${file.sha256}', now() + interval '1 hour')`);
  for (const params of [file, other]) await office.api('DELETE /files/:id', { params });
  await eventually(async () =>
    expect(await runSql(databaseUrl, 'SELECT id FROM loose_objects')).toEqual([{ id: 'claim' }]),
  );
  expect((await store.hashes()).filter((hash) => [file.sha256, other.sha256].includes(hash))).toEqual([file.sha256]);

  await runSql(databaseUrl, `UPDATE loose_objects SET keep_until = now()`);
  await upload(office, 'a change', randomBytes(9));
  await eventually(async () => expect(await store.hashes()).not.toContain(file.sha256));
});

test('on the embedded database, a wrong secret is named, and a secret from a file works', async () => {
  const secretFile = join(scratchFolder(), 'secret');
  writeFileSync(secretFile, `${store.env.BOOTLINE_STORE_SECRET_KEY}\n`);
  const args = store.args.map((word) => (word.startsWith('http') ? `${word}/site/two` : word));
  let alone = await startServer({ args, env: { BOOTLINE_STORE_SECRET_KEY: 'wrong' } });
  await eventually(async () => expect(await findings(alone)).toMatch(/^warning .* refused the key/));
  alone = await alone.restart({ args: [...args, '--store-secret-key-file', secretFile] });
  const file = await upload(alone, 'empty', Buffer.alloc(0));
  rmSync(pathOn(alone, file));
  await expect(alone.api('POST /images', { body: { name: 'E', kind: 'file', file: file.id } })).rejects.toThrow(
    'empty',
  );
  expect(existsSync(pathOn(alone, file))).toBe(true);
  expect(await store.hashes()).not.toContain(file.sha256);
  expect(await alone.stop()).toBe(0);
  expect(alone.output()).not.toContain(store.env.BOOTLINE_STORE_SECRET_KEY);
});
