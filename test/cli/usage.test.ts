import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { writeBundle } from '@bootline/media/testing';
import { describe, expect, test } from 'vitest';
import { BOOTLINE, bootline } from '../support/command.ts';
import { scratchFolder } from '../support/scratch.ts';
import { freePort, launch } from '../support/server.ts';

describe('wrong usage exits with status 2 and says what is valid', () => {
  test.each([
    [[], {}, 'serve'],
    [['start'], {}, 'inspect'],
    [['serve', '--libary', 'x'], {}, 'Did you mean --library?'],
    [['serve', 'extra'], {}, 'too many arguments'],
    [['serve', '--mode', 'fast'], {}, 'off, watch, proxy'],
    [['serve', '--listen', '8080'], {}, 'Give HOST:PORT'],
    [['serve', '--tftp-port', '70000'], {}, 'from 1 to 65535'],
    [['serve', '--tftp-port', '6767'], {}, 'Give each its own'],
    [['serve', '--interface', 'no-such-link'], {}, '(127.0.0.1)'],
    [['serve', '--tftp-root', '/no/such/folder'], {}, 'is not a folder'],
    [['serve', '--root-url', 'https://192.0.2.1/'], {}, 'Give an http:// URL'],
    [['serve'], { BOOTLINE_STALL_AFTER: 'soon' }, 'BOOTLINE_STALL_AFTER'],
    [['serve'], { BOOTLINE_ADMIN_TOKEN: 'short' }, 'needs 24 or more'],
    [['probe'], {}, 'mac'],
    [['probe', 'mac', '--mac', 'xyz'], {}, 'Give a MAC address'],
    [['inspect'], {}, "missing required argument 'PATH'"],
  ])('%j %j', async (args, env, hint) => {
    const { status, stdout, stderr } = await bootline(args, { env: { BOOTLINE_DATA: scratchFolder(), ...env } });
    expect(stderr).toContain(hint);
    expect([status, stdout]).toEqual([2, '']);
  });
});

test('help and the version exit with status 0', async () => {
  expect(await bootline(['serve', '--help'])).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('BOOTLINE_TFTP_ROOT'),
  });
  expect((await bootline(['inspect', '--help'])).stdout).toContain('Examples:\n  bootline inspect ');
  expect(await bootline(['--version'])).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/^\d+\.\d+\.\d+\n$/),
  });
});

test('every flag is a variable, a flag beats its variable, and an empty variable is not set', async () => {
  const [first, second] = [scratchFolder(), scratchFolder()];
  const [dhcp, tftp, http] = [await freePort(), await freePort(), await freePort()];
  const server = await launch([...BOOTLINE, 'serve', '--http-port', `${http}`], {
    BOOTLINE_DATA: scratchFolder(),
    BOOTLINE_LISTEN: '127.0.0.1:0',
    BOOTLINE_LIBRARY: [first, second].join(delimiter),
    BOOTLINE_DHCP_PORT: `${dhcp}`,
    BOOTLINE_TFTP_PORT: `${tftp}`,
    BOOTLINE_HTTP_PORT: 'overridden',
    BOOTLINE_MODE: '',
  });
  expect(server.output()).toContain(`DHCP ${dhcp}, TFTP ${tftp}, HTTP ${http}`);
  expect(server.output()).toContain(`${first} (0 bundles), ${second} (0 bundles)`);
});

test('a data folder from a newer release is refused, and left as it is', async () => {
  const data = scratchFolder();
  writeFileSync(join(data, 'bootline.json'), '{"format": 999}');
  expect(await bootline(['serve', '--data', data])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('from a newer Bootline'),
  });
  expect(readdirSync(data)).toEqual(['bootline.json']);
  expect(readFileSync(join(data, 'bootline.json'), 'utf8')).toBe('{"format": 999}');
});

test('a probe that nobody answers exits with status 1, and with --json prints one value', async () => {
  const { status, stdout } = await bootline([
    'probe',
    'mac',
    '--json',
    '--timeout',
    '1',
    '--server',
    `127.0.0.1:${await freePort()}`,
  ]);
  expect([status, JSON.parse(stdout).ok]).toEqual([1, false]);
});

describe('inspect', () => {
  test('gives the verdict on a bundle in words, or as JSON', async () => {
    const plist = { IsInstall: true, EnabledSystemIdentifiers: ['iMac14,2'] };
    const { directory } = await writeBundle(join(scratchFolder(), 'Lab.nbi'), { plist });
    expect(await bootline(['inspect', directory])).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/Models +iMac14,2/),
    });
    const verdict = JSON.parse((await bootline(['inspect', directory, '--json'])).stdout);
    expect(verdict).toMatchObject({
      format: 'nbi',
      name: 'Lab',
      index: 1001,
      kind: 1,
      install: true,
      type: 'HTTP',
      models: ['iMac14,2'],
      problems: [],
    });
  });

  test('fails on a folder in which two bundles clash, and on a path that is not there', async () => {
    const library = scratchFolder();
    for (const name of ['A.nbi', 'B.nbi']) await writeBundle(join(library, name));
    expect(await bootline(['inspect', library])).toMatchObject({
      status: 1,
      stdout: expect.stringContaining('1 of 2 bundles can be served.'),
    });
    expect(await bootline(['inspect', join(library, 'C.nbi')])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('C.nbi'),
    });
  });
});
