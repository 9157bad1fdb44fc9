import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { HttpRelay, TftpServer, type HttpRelayOptions } from '@bootline/tftp';
import { beforeAll, expect, test, vi } from 'vitest';
import { makeCertificate } from '../support/certificate.ts';
import { run } from '../support/command.ts';
import { atEnd, scratchFolder } from '../support/scratch.ts';
import { freePort } from '../support/server.ts';

const KERNEL = randomBytes(1_000_001);
const MENU = Buffer.alloc(100_000, 'label install\n');
const EVENTUALLY = { timeout: 30_000 };
const folder = scratchFolder();
let plain: string, secure: string, ca: Buffer;

beforeAll(async () => {
  const { cert, key } = await makeCertificate();
  const [http, https] = [`127.0.0.1:${await freePort()}`, `127.0.0.1:${await freePort()}`];
  [plain, secure, ca] = [`http://${http}`, `https://${https}`, readFileSync(cert)];
  mkdirSync(join(folder, 'www'));
  for (const name of ['kernel', 'shared', 'a b#c']) writeFileSync(join(folder, 'www', name), KERNEL);
  writeFileSync(join(folder, 'www/menu.txt'), MENU);
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((kind) => `${kind}_temp_path tmp;`);
  writeFileSync(
    join(folder, 'nginx.conf'),
    `daemon off; master_process off; pid nginx.pid; events {}
    http {
      ${temporary.join(' ')}
      log_format brief '$uri $status $sent_http_content_encoding'; access_log access.log brief;
      gzip on; gzip_vary on; gzip_types text/plain; types { text/plain txt; } default_type application/octet-stream;
      server {
        listen ${http}; listen ${https} ssl; ssl_certificate ${cert}; ssl_certificate_key ${key};
        root www;
        location /secret { deny all; }
        location /latest { return 302 /kernel; }
        location /choose { return 200 '$http_x_tftp_ip $http_x_tftp_file'; }
      }
    }`,
  );
  const nginx = spawn('nginx', ['-p', folder, '-c', 'nginx.conf', '-e', 'stderr'], { stdio: 'ignore' });
  await once(nginx, 'spawn');
  atEnd(() => nginx.kill());
  await vi.waitFor(() => fetch(`${plain}/choose`), EVENTUALLY);
});

/** Returns a function that has curl fetch a name over TFTP. */
async function relayTo(base: string, { append = true, ...options }: HttpRelayOptions & { append?: boolean } = {}) {
  const relay = new HttpRelay(options);
  const server = new TftpServer({ read: (request) => relay.read(base, append ? request.file : undefined, request) });
  const { port } = await server.listen({ address: '127.0.0.1', port: 0 });
  atEnd(() => server.close().then(() => relay.close()));
  return (name: string) => run(['curl', '-sv', '--tftp-blksize', '1428', `tftp://127.0.0.1:${port}/${name}`]);
}

const logged = (path: string) =>
  readFileSync(join(folder, 'access.log'), 'utf8')
    .split('\n')
    .filter((line) => line.startsWith(`${path} `))
    .map((line) => line.slice(path.length + 1));

test.each([
  ['kernel', KERNEL],
  ['a%20b%23c', KERNEL],
  ['latest', KERNEL],
])('curl gets %s from nginx, with its size', async (name, content) => {
  const { status, bytes, stderr } = await (await relayTo(plain))(name);
  expect([status, bytes.equals(content)]).toEqual([0, true]);
  expect(stderr).toContain(`option=(tsize) value=(${content.length})`);
});

test('a file that nginx compresses has its real size, and is confirmed by its weak ETag', async () => {
  const get = await relayTo(plain);
  for (const { bytes, stderr } of [await get('menu.txt'), await get('menu.txt')]) {
    expect(bytes.equals(MENU)).toBe(true);
    expect(stderr).toContain(`option=(tsize) value=(${MENU.length})`);
  }
  await vi.waitFor(() => expect(logged('/menu.txt')).toEqual(['200 gzip', '304 -']), EVENTUALLY);
});

test('five clients cost one download, and a replaced file is seen at once', async () => {
  const get = await relayTo(plain);
  const results = await Promise.all(Array.from({ length: 5 }, () => get('shared')));
  expect(results.filter(({ bytes }) => bytes.equals(KERNEL))).toHaveLength(5);
  await vi.waitFor(() => expect(logged('/shared').sort()).toEqual(['200 -', ...Array(4).fill('304 -')]), EVENTUALLY);
  writeFileSync(join(folder, 'www/shared'), 'new');
  expect((await get('shared')).stdout).toBe('new');
});

test("404 and 403 become curl's codes for TFTP errors 1 and 2", async () => {
  const get = await relayTo(plain);
  expect([(await get('missing')).status, (await get('secret')).status]).toEqual([68, 69]);
});

test('a back end at one URL learns who asks for what', async () => {
  const get = await relayTo(`${plain}/choose`, { append: false });
  expect((await get('pxelinux.cfg/default')).stdout).toBe('127.0.0.1 pxelinux.cfg/default');
});

test('HTTPS works only with a trusted certificate', async () => {
  expect((await (await relayTo(secure, { ca }))('kernel')).bytes.equals(KERNEL)).toBe(true);
  const refused = await (await relayTo(secure))('kernel');
  expect(refused.stdout).toBe('');
  expect(refused.stderr).toContain('SELF_SIGNED_CERT');
});
