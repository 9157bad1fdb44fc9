import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { bootline } from '../support/command.ts';
import { scratchFolder } from '../support/scratch.ts';
import { freePort } from '../support/server.ts';

async function doctor(...args: string[]) {
  const ports = ['--listen', `127.0.0.1:${await freePort()}`];
  for (const name of ['dhcp', 'tftp', 'http', 'syslog']) ports.push(`--${name}-port`, `${await freePort()}`);
  const { status, stdout } = await bootline(['doctor', '--json', ...ports, ...args]);
  const { checks } = JSON.parse(stdout) as { checks: { code: string; level: string }[] };
  return { status, errors: checks.filter(({ level }) => level === 'error').map(({ code }) => code) };
}

test('passes on a sound host, and makes no data folder', async () => {
  const folder = scratchFolder();
  expect(await doctor('--data', join(folder, 'data'))).toEqual({ status: 0, errors: [] });
  expect(readdirSync(folder)).toEqual([]);
});

test('finds a missing interface and library, and a data folder that is a file', async () => {
  const file = join(scratchFolder(), 'file');
  writeFileSync(file, '');
  expect(await doctor('--data', file, '--library', `${file}-not`, '--interface', 'nothing0')).toEqual({
    status: 1,
    errors: ['interfaces', 'library', 'data-folder'],
  });
});

test("a server's address does not go with serve's flags", async () => {
  expect(await bootline(['doctor', '--url', 'http://127.0.0.1:1', '--mode', 'watch'])).toMatchObject({ status: 2 });
});
