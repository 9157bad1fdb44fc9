import { once } from 'node:events';
import {
  closeSync,
  ftruncateSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  renameSync,
  symlinkSync,
  writeFileSync,
  writeSync,
} from 'node:fs';
import { createServer, request } from 'node:http';
import { type AddressInfo, connect } from 'node:net';
import { join } from 'node:path';
import { buffer, text } from 'node:stream/consumers';
import { writeBundle } from '@bootline/media/testing';
import { put } from '@bootline/tftp';
import { beforeAll, describe, expect, test } from 'vitest';
import { dropsOf, imageNamed, loopbackMac, tftpGet } from '../support/loopback-mac.ts';
import { atEnd, scratchFolder } from '../support/scratch.ts';
import { eventually, startServer, type TestServer } from '../support/server.ts';

const PRIVATE_ID = 0x01000002;
const FIVE_GIB = 5 * 2 ** 30;
const LOADER = Buffer.alloc(8192, 'LRET !PXE ');
let server: TestServer;
let root: Buffer;
let secret: string;
let plain: string;

beforeAll(async () => {
  // The plain root holds the library, as people often arrange it.
  plain = scratchFolder();
  const library = join(plain, 'library');
  secret = join(scratchFolder(), 'secret');
  writeFileSync(secret, 'secret');
  const open = await writeBundle(join(library, 'Open.nbi'), { files: { '.DS_Store': 'secret', empty: '' } });
  root = open.files['NetInstall.dmg']!;
  await writeBundle(join(library, 'Private.nbi'), { plist: { Index: 2 } });
  await writeBundle(join(library, 'Off.nbi'), { plist: { Index: 3, IsEnabled: false } });
  await writeBundle(join(library, 'Shelved.nbi.old'), { plist: { Index: 4 } });
  await writeBundle(join(library, 'Listed.nbi'), { plist: { Index: 5, EnabledMACAddresses: ['2:0:0:0:0:1'] } });
  symlinkSync(secret, join(open.directory, 'leak'));
  symlinkSync(join(secret, '..'), join(open.directory, 'outside'));
  symlinkSync('../Private.nbi', join(open.directory, 'sibling'));
  symlinkSync('.DS_Store', join(open.directory, 'hidden'));
  symlinkSync('NetInstall.dmg', join(open.directory, 'alias.dmg'));
  mkdirSync(join(plain, 'boot'));
  writeFileSync(join(plain, 'boot/bcd'), 'plain');
  const big = openSync(join(open.directory, 'big.dmg'), 'w');
  ftruncateSync(big, FIVE_GIB);
  writeSync(big, 'the end', FIVE_GIB - 7);
  closeSync(big);

  mkdirSync(join(plain, 'loaders'));
  writeFileSync(join(plain, 'built.bin'), LOADER);
  symlinkSync('../built.bin', join(plain, 'loaders/undionly.kpxe'));
  const web = createServer(({ url }, response) =>
    url?.startsWith('/web/') || url === '/undionly.kpxe' ? response.end(url) : response.writeHead(404).end(),
  );
  await once(web.listen(0, '127.0.0.1'), 'listening');
  atEnd(() => web.close());

  server = await startServer({
    library,
    args: ['--loader-dir', join(plain, 'loaders'), '--tftp-write', 'create', '--tftp-rewrite', '^\\.\\./old$ boot/bcd'],
    env: { BOOTLINE_TFTP_ROOT: `${plain}:http://127.0.0.1:${(web.address() as AddressInfo).port}/` },
  });
  symlinkSync(server.dataDir, join(plain, 'data'));
  await server.api('PATCH /images/:id', {
    params: await imageNamed(server, 'Private'),
    body: { access: 'restricted' },
  });
});

/** Not `fetch`, which would tidy the path before sending it. */
function get(path: string, options: { method?: string; headers?: Record<string, string>; localAddress?: string } = {}) {
  return new Promise<{ status?: number; headers: Record<string, unknown>; body: Buffer }>((resolve, reject) => {
    request({ host: '127.0.0.1', port: server.ports.http, path, agent: false, ...options }, (response) =>
      buffer(response).then(
        (body) => resolve({ status: response.statusCode, headers: response.headers, body }),
        reject,
      ),
    )
      .on('error', reject)
      .end();
  });
}
const range = (spec: string, path = '/Open.nbi/NetInstall.dmg') => get(path, { headers: { range: spec } });

describe('boot HTTP', () => {
  test('GET and HEAD give the same exact length, with no chunking or compression', async () => {
    const whole = await get('/Open.nbi/NetInstall.dmg', { headers: { 'accept-encoding': 'gzip' } });
    const head = await get('/Open.nbi/NetInstall.dmg', { method: 'HEAD' });
    expect(whole.body.equals(root)).toBe(true);
    expect(whole.headers).toMatchObject({ 'content-length': `${root.length}`, 'accept-ranges': 'bytes' });
    expect(whole.headers).not.toHaveProperty('transfer-encoding');
    expect({ ...head.headers, date: '' }).toEqual({ ...whole.headers, date: '' });
    expect(await get('/Open.nbi/empty')).toMatchObject({ status: 200, headers: { 'content-length': '0' } });
  });

  test('ranges give exactly those bytes', async () => {
    for (const [spec, first, end] of [
      ['1000-1999', 1000, 2000],
      ['9000-', 9000, root.length],
      ['-500', root.length - 500, root.length],
    ] as const) {
      const { status, headers, body } = await range(`bytes=${spec}`);
      expect([status, headers['content-range']]).toEqual([206, `bytes ${first}-${end - 1}/${root.length}`]);
      expect(body.equals(root.subarray(first, end))).toBe(true);
    }
  });

  test('offsets past 4 GiB work, and the negative ones of 32-bit iPXE get 416', async () => {
    expect((await range(`bytes=${FIVE_GIB - 7}-`, '/Open.nbi/big.dmg')).body.toString()).toBe('the end');
    const negative = await range('bytes=-1500000000--1499983617', '/Open.nbi/big.dmg');
    expect([negative.status, negative.headers['content-range']]).toEqual([416, `bytes */${FIVE_GIB}`]);
  });

  test('pipelined requests are answered in order', async () => {
    const socket = connect(server.ports.http, '127.0.0.1');
    const ask = (path: string, last = '') => `GET ${path} HTTP/1.1\r\nRange: bytes=-3\r\n${last}\r\n`;
    socket.write(ask('/Open.nbi/big.dmg') + ask('/nothing') + ask('/Open.nbi/big.dmg', 'Connection: close\r\n'));
    expect((await text(socket)).match(/HTTP\/1.1 \d+/g)).toEqual(['HTTP/1.1 206', 'HTTP/1.1 404', 'HTTP/1.1 206']);
  });

  test('a client that closes its side after asking still gets the answer', async () => {
    const socket = connect(server.ports.http, '127.0.0.1').end(
      'GET /Open.nbi/big.dmg HTTP/1.0\r\nRange: bytes=-3\r\n\r\n',
    );
    expect(await text(socket)).toMatch(/^HTTP\/1.1 206[^]*end$/);
  });

  test('it carries no administration, and the console carries no boot files', async () => {
    for (const path of ['/', '/api/v1/openapi.json', '/boot/bcd', '/Open.nbi/', '/Open.nbi/i386'])
      expect((await get(path)).status).toBe(404);
    expect((await get('/Open.nbi/empty', { method: 'PUT' })).status).toBe(405);
    expect((await fetch(`${server.url}/Open.nbi/NetInstall.dmg`)).status).toBe(404);
  });

  test('nonsense is counted and dropped', async () => {
    expect(await text(connect(server.ports.http, '127.0.0.1').end('\x16\x03\x01 hello'))).toMatch(/^HTTP\/1.1 400/);
    expect((await get('/Open.nbi/%e0%80')).status).toBe(400);
    await eventually(async () =>
      expect(Object.keys(await dropsOf(server, 'http'))).toEqual(
        expect.arrayContaining(['malformed-request', 'bad-path']),
      ),
    );
  });
});

describe('what is published', () => {
  test.each(['\\Boot\\BCD', '/boot/bcd', 'boot\\BCD', './boot//bcd'])('TFTP finds %s', async (name) => {
    expect((await tftpGet(server, name)).toString()).toBe('plain');
  });

  test('a link inside a bundle is followed', async () => {
    expect((await get('/Open.nbi/alias.dmg')).body.equals(root)).toBe(true);
  });

  test.each([
    'Open.nbi/../Private.nbi/i386/booter',
    'Open.nbi\\..\\Private.nbi\\i386\\booter',
    'Open.nbi/leak',
    'Open.nbi/LEAK',
    'Open.nbi/outside/secret',
    'Open.nbi/sibling/i386/booter',
    'Open.nbi/.DS_Store',
    'Open.nbi/hidden',
    'Private.nbi/i386/booter',
    'Off.nbi/i386/booter',
    'library/Private.nbi/i386/booter',
    'LIBRARY/private.NBI/i386/booter',
    'library/Off.nbi/i386/booter',
    'library/Shelved.nbi.old/i386/booter',
    'Listed.nbi/i386/booter',
    'data/bootline.json',
    `../../../../../../etc/passwd`,
    '/etc/passwd',
  ])('%s is out of reach over TFTP and HTTP', async (name) => {
    await expect(tftpGet(server, name)).rejects.toMatchObject({ origin: 'peer', code: expect.toBeOneOf([1, 2]) });
    const encodedOnce = [...Buffer.from(name)].map((byte) => `%${byte.toString(16)}`).join('');
    for (const path of [name, encodedOnce, encodeURIComponent(encodedOnce)])
      expect((await get(`/${path}`)).status).toBeOneOf([403, 404]);
  });

  test('an open bundle stops being public while a rule denies it to anyone', async () => {
    const imageIds = [(await imageNamed(server, 'Open')).id];
    const body = { name: 'Not this one', effect: 'deny' as const, match: { models: ['MacPro*'] }, imageIds };
    const rule = await server.api('POST /entitlements', { body });
    expect((await get('/Open.nbi/empty')).status).toBe(404);
    await server.api('DELETE /entitlements/:id', { params: rule });
    expect((await get('/Open.nbi/empty')).status).toBe(200);
  });

  test('a refusal tells the administrator why, and the client nothing', async () => {
    expect((await get('/Open.nbi/empty%00.txt')).status).toBe(403);
    expect((await get('/Open.nbi/leak')).body.toString()).toBe('Forbidden\n');
    await eventually(async () =>
      expect((await dropsOf(server, 'http'))['file-forbidden']?.lastMessage).toContain('a link leads out'),
    );
  });
});

describe('the plain root', () => {
  const upload = (file: string) => put({ host: '127.0.0.1', port: server.ports.tftp, file }, 'uploaded');

  test('has its names rewritten, and asks its web server for what is neither in a folder nor a loader', async () => {
    expect((await tftpGet(server, '../old')).toString()).toBe('plain');
    expect((await tftpGet(server, 'web/a')).toString()).toBe('/web/a');
    expect((await tftpGet(server, 'undionly.kpxe')).equals(LOADER)).toBe(true);
  });

  test('takes an upload', async () => {
    await upload('boot/switch.cfg');
    expect(readFileSync(join(plain, 'boot/switch.cfg'), 'utf8')).toBe('uploaded');
  });

  test('takes none into a library, the data or the loaders, nor under the name of a loader or script', async () => {
    const before = readdirSync(plain);
    for (const name of [
      ...['library/Open.nbi/NetInstall.dmg', 'library/Private.nbi/i386/booter', 'library/new', 'data/bootline.json'],
      ...['loaders/new', 'built.bin', 'undionly.kpxe', 'SNPONLY.EFI', `${plain}/snponly.efi`, 'boot/GRUB.cfg'],
    ])
      await expect(upload(name), name).rejects.toMatchObject({ origin: 'peer', code: 2 });
    expect(readdirSync(plain)).toEqual(before);
    await eventually(async () =>
      expect((await dropsOf(server, 'tftp'))['upload-failed']?.lastMessage).toContain('protected from uploads'),
    );
  });
});

describe('a restricted image', () => {
  const allowed = async (traits: object = {}) => {
    const mac = await loopbackMac(server, traits);
    const imageIds = [(await imageNamed(server, 'Private')).id];
    await server.api('POST /entitlements', {
      body: { name: 'one Mac', effect: 'allow', match: { macs: [mac.mac] }, imageIds },
    });
    return mac;
  };
  const pathOf = (url: string | undefined) => new URL(url!).pathname;

  test('goes to the address that selected it, by a grant that cannot be altered or carried elsewhere', async () => {
    const path = pathOf((await (await allowed({ address: '127.0.0.5' })).select(PRIVATE_ID)).rootPath);
    const as = (localAddress: string, target = path) =>
      get(target, { method: 'HEAD', localAddress }).then(({ status }) => status);
    expect(await as('127.0.0.5')).toBe(200);
    expect(await as('127.0.0.6')).toBe(403);
    for (let position = 1; position < path.indexOf('/', 1); position++) {
      const altered = path.slice(0, position) + (path[position] === '1' ? '2' : '1') + path.slice(position + 1);
      expect(await as('127.0.0.5', altered)).toBe(404);
    }
  });

  test('offered to a Mac with no address yet, goes to the first that fetches it', async () => {
    const mac = await allowed({ address: '127.0.0.7' });
    await mac.select(PRIVATE_ID);
    await mac.list();
    const path = pathOf((await mac.discover()).rootPath);
    expect((await get(path, { localAddress: '127.0.0.8' })).status).toBe(200);
    expect((await get(path, { localAddress: '127.0.0.9' })).status).toBe(403);
  });

  test('stays readable for a running Mac when it is switched off, but never mixes two files', async () => {
    const path = pathOf((await (await allowed()).select(PRIVATE_ID)).rootPath);
    expect((await range('bytes=0-9', path)).status).toBe(206);
    await server.api('PATCH /images/:id', { params: await imageNamed(server, 'Private'), body: { enabled: false } });
    expect((await range('bytes=10-19', path)).status).toBe(206);

    const image = join(server.library, 'Private.nbi/NetInstall.dmg');
    writeFileSync(`${image}.new`, Buffer.alloc(1000));
    renameSync(`${image}.new`, image);
    expect((await range('bytes=20-29', path)).status).toBe(410);
    server = await server.restart();
    expect((await range('bytes=20-29', path)).status).toBe(410);
  });
});
