import { spawn } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { readdirSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { ipxeLoader, linuxKernel } from '@bootline/media/testing';
import { expect, test } from 'vitest';
import { BOOTLINE, bootline, cleanEnvironment } from '../support/command.ts';
import { atEnd, scratchFolder } from '../support/scratch.ts';
import { eventually, freePort } from '../support/server.ts';

const folder = scratchFolder();
writeFileSync(join(folder, 'vmlinuz'), linuxKernel());
writeFileSync(join(folder, 'snponly.efi'), ipxeLoader('x64'));
writeFileSync(join(folder, 'my answers.cfg'), 'left {{ as it is }}');

async function startWebServer() {
  const web = createServer(({ url }, response) =>
    response.writeHead(url === '/gone' ? 404 : 200).end(`bytes of ${url}`),
  );
  await once(web.listen(0, '127.0.0.1'), 'listening');
  atEnd(() => web.close());
  return `http://127.0.0.1:${(web.address() as AddressInfo).port}`;
}

test('boots a PC from files and URLs, tells each step, and leaves nothing behind', async () => {
  const [web, temporary] = [await startWebServer(), scratchFolder()];
  const ports = ['--dhcp-port', `${await freePort()}`, '--tftp-port', `${await freePort()}`];
  const cmdline = `quiet ks={{ ID "my answers.cfg" }} more={{ID "${web}/more"}} mac={{ mac }}`;
  const args = [
    'boot',
    'vmlinuz',
    `${web}/a/initrd.img`,
    `${web}/b/initrd.img?v=2`,
    '--cmdline',
    cmdline,
    '--loader-dir',
    '.',
  ];
  const child = spawn(BOOTLINE[0]!, [BOOTLINE[1]!, ...args, ...ports, '--http-port', `${await freePort()}`], {
    cwd: folder,
    env: cleanEnvironment({ TMPDIR: temporary }),
  });
  atEnd(() => child.kill());
  let output = '';
  child.stdout.on('data', (chunk) => (output += chunk));
  await eventually(() => expect(output).toContain('Ready: every PXE machine on loopback'));

  const probe = await bootline(['probe', 'pxe', ...ports, '--mac', '02:00:00:00:00:07']);
  expect(probe).toMatchObject({ status: 0, stdout: expect.stringContaining('mac=02:00:00:00:00:07') });
  const fetched = async (name: string) => (await fetch(new RegExp(` ${name}=(\\S+)`).exec(probe.stdout)![1]!)).text();
  expect([await fetched('ks'), await fetched('more')]).toEqual(['left {{ as it is }}', 'bytes of /more']);

  child.kill();
  expect(await once(child, 'close')).toEqual([0, null]);
  expect(output.match(/02:00:00:00:00:07 {2}It fetched \S+initrd\.img/g)).toHaveLength(2);
  expect(readdirSync(temporary)).toEqual([]);
});

test.each([
  ['true', true],
  ['false', false],
])('BOOTLINE_TFTP_SINGLE_PORT=%s decides where TFTP data comes from', async (value, single) => {
  const port = await freePort();
  const ports = ['--dhcp-port', `${await freePort()}`, '--tftp-port', `${port}`, '--http-port', `${await freePort()}`];
  const child = spawn(BOOTLINE[0]!, [BOOTLINE[1]!, 'boot', 'vmlinuz', '--loader-dir', '.', ...ports], {
    cwd: folder,
    env: cleanEnvironment({ BOOTLINE_TFTP_SINGLE_PORT: value }),
  });
  const closed = once(child, 'close');
  atEnd(() => (child.kill(), closed));
  let output = '';
  child.stdout.on('data', (chunk) => (output += chunk));
  await eventually(() => expect(output).toContain('Ready'));

  const socket = createSocket('udp4').bind(0, '127.0.0.1');
  socket.send('\0\x01snponly.efi\0octet\0', port, '127.0.0.1');
  const [reply, from] = await once(socket, 'message');
  socket.send('\0\x05\0\0Enough\0', from.port, from.address, () => socket.close());
  expect([reply.readUInt16BE(), from.port === port]).toEqual([3, single]);
});

test.each([
  [['nothing'], 1, '"nothing" is not a file that can be read'],
  [['vmlinuz', '--cmdline', 'a={{ ID "nothing" }}'], 1, '"nothing" is not a file'],
  [['vmlinuz', '--cmdline', '{{ modle }}'], 2, 'modle'],
  [['vmlinuz', '--mode', 'pool'], 2, 'needs --pool'],
  [['vmlinuz', '--pool', '127.0.0.9-127.0.0.20'], 2, 'needs --mode pool'],
  [['vmlinuz', '--mode', 'pool', '--pool', '192.0.2.9-192.0.2.20'], 2, 'These are: 127.0.0.0/8'],
  [['vmlinuz', '--mode', 'pool', '--pool', '127.0.0.20-127.0.0.9'], 2, 'the lower address first'],
  [[], 2, 'Give a KERNEL to boot, or --api URL'],
  [['vmlinuz', '--api', 'http://127.0.0.1:9'], 2, 'Leave them out'],
  [['--api', 'http://127.0.0.1:9/v1/boot'], 2, '--api: give only what comes before /v1/boot/MAC'],
  [['vmlinuz', '--disable', 'ftp'], 2, 'bsdp, pxe'],
])('%j ends with status %i', async (args, status, hint) => {
  expect(await bootline(['boot', ...args], { cwd: folder })).toMatchObject({
    status,
    stderr: expect.stringContaining(hint),
  });
});

test('a URL that cannot be fetched fails at once', async () => {
  expect(await bootline(['boot', `${await startWebServer()}/gone`])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('answered 404'),
  });
});
