import { once } from 'node:events';
import { symlinkSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { get, put } from '@bootline/tftp';
import { expect, test } from 'vitest';
import { bootline } from '../support/command.ts';
import { atEnd, scratchFolder } from '../support/scratch.ts';
import { steppedRead } from '../support/stepped-tftp.ts';
import { startTftpd } from '../support/tftpd.ts';

const host = '127.0.0.1';
const root = scratchFolder();
writeFileSync(join(root, 'one'), 'one');
writeFileSync(join(root, 'long'), Buffer.alloc(5000));
const textAt = async (port: number, file: string) => (await get({ host, port, file })).data.toString();

test.each([
  [['/no/such/folder'], 'is not a folder'],
  [[root, '--listen', '69'], ':69 for every address'],
  [[root, '--write-only'], 'needs --write'],
  [[root, '--rewrite', '( x'], "--rewrite '( x', line 1"],
])('tftpd %j is wrong usage', async (args, hint) => {
  expect(await bootline(['tftpd', ...args])).toMatchObject({ status: 2, stderr: expect.stringContaining(hint) });
});

test('it serves folders and URLs, reads its map file again on SIGHUP, and logs each transfer', async () => {
  const web = createServer((request, response) => response.end(`web ${request.url}`)).listen(0, host);
  await once(web, 'listening');
  atEnd(() => web.close());
  const url = `http://${host}:${(web.address() as AddressInfo).port}`;
  symlinkSync(`${url}/linked/`, join(root, 'remote'));
  const map = join(scratchFolder(), 'map');
  writeFileSync(map, '\ufeffr ^alias$ one\r\n', 'utf16le');
  const server = await startTftpd([root, '--fallback', `${url}/rest`, '--map-file', map, '--log-format', 'json']);
  const { port } = server;

  expect(await Promise.all(['alias', 'remote/a', 'b'].map((file) => textAt(port, file)))).toEqual([
    'one',
    'web /linked/a',
    'web /rest/b',
  ]);
  await expect(put({ host, port, file: 'one\n\x1b[2J' }, 'new')).rejects.toMatchObject({ code: 2 });
  expect(JSON.parse(await server.printed(/^.*"write".*\n/m))).toMatchObject({
    file: 'one\\x0a\\x1b[2J',
    outcome: 'refused',
    reason: 'writes are off.',
  });
  expect(JSON.parse(await server.printed(/^.*"alias".*\n/m))).toMatchObject({ outcome: 'complete', bytes: 3 });

  writeFileSync(map, 'r ( broken');
  process.kill(server.pid, 'SIGHUP');
  await server.printed(/The rules stay as they were/);
  expect(await textAt(port, 'alias')).toBe('one');
  writeFileSync(map, 'r ^alias$ other');
  process.kill(server.pid, 'SIGHUP');
  await server.printed(/was read again/);
  expect(await textAt(port, 'alias')).toBe('web /rest/other');

  const second = await bootline(['tftpd', root, '--listen', `${host}:${port}`]);
  expect(second).toMatchObject({ status: 1, stderr: expect.stringContaining('the port is in use') });
});

test('a stop lets a running transfer finish', async () => {
  const server = await startTftpd([root, '--grace', '60']);
  const read = await steppedRead(server.port, 'long');
  await read.takeUpTo(2);
  const exited = server.stop();
  await server.printed(/Transfers still running: 1/);
  await read.takeUpTo(Infinity);
  expect(await exited).toBe(0);
  expect(server.output()).toContain('read "long" complete: 5000 bytes');
});
