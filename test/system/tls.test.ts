import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { io } from 'socket.io-client';
import { beforeAll, expect, test } from 'vitest';
import { makeCertificate } from '../support/certificate.ts';
import { run } from '../support/command.ts';
import { ADMIN_TOKEN, eventually, startServer, type TestServer } from '../support/server.ts';
import { PASSWORD } from '../support/visitor.ts';

let server: TestServer;
let served: Awaited<ReturnType<typeof makeCertificate>>;
let renewed: typeof served;

const curl = (ca: string, path: string, ...args: string[]) =>
  run(['curl', '-si', '--noproxy', '*', '--cacert', ca, ...args, server.url + path]);

beforeAll(async () => {
  [served, renewed] = [await makeCertificate(), await makeCertificate()];
  server = await startServer({
    args: ['--tls-cert', served.cert, '--tls-key', served.key, '--trusted-proxy', '192.0.2.1'],
  });
});

test("the cookie is Secure, and a stranger's forwarded headers are not believed", async () => {
  const body = JSON.stringify({ token: server.setupUrl!.split('#token=')[1], username: 'admin', password: PASSWORD });
  const forged = [
    'X-Forwarded-For: 203.0.113.1',
    'X-Forwarded-Proto: http',
    'X-Forwarded-Host: elsewhere.example',
  ].flatMap((line) => ['-H', line]);
  const setUp = (...more: string[]) => curl(served.cert, '/api/v1/auth/setup', '--json', body, ...forged, ...more);
  expect((await setUp('-H', 'Origin: https://elsewhere.example')).stdout).toMatch(/^HTTP\S+ 403/);
  expect((await setUp()).stdout).toMatch(/set-cookie: .*; Secure/i);
  const { stdout } = await curl(served.cert, '/api/v1/audit', '--oauth2-bearer', ADMIN_TOKEN);
  expect(stdout).toContain('"address":"127.0.0.1"');
  expect(stdout).not.toContain('203.0.113.1');
});

test('socket.io speaks TLS too', async () => {
  const ca = readFileSync(served.cert, 'utf8');
  const socket = io(server.url, { transports: ['websocket'], reconnection: false, auth: { token: ADMIN_TOKEN }, ca });
  await new Promise<void>((resolve, reject) => socket.on('connect', resolve).on('connect_error', reject));
  expect(socket.io.engine.secure).toBe(true);
  socket.close();
});

test('a renewal is taken up once both files are there', async () => {
  const earlier = `${served.cert}.earlier`;
  copyFileSync(served.cert, earlier);
  copyFileSync(renewed.cert, served.cert);
  await eventually(() => expect(server.output()).toContain('Keeping the earlier certificate'));
  expect((await curl(earlier, '/healthz')).status).toBe(0);
  copyFileSync(renewed.key, served.key);
  await eventually(async () => expect((await curl(renewed.cert, '/healthz')).status).toBe(0));
});

test('a key that does not fit stops the start, and says so', async () => {
  writeFileSync(served.key, readFileSync((await makeCertificate()).key));
  await expect(server.restart()).rejects.toThrow(/status 1:\n.*--tls-key: .* is not the key of the first certificate/);
});
