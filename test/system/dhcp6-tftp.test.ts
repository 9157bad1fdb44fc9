// The TFTP that a DHCPv6 boot leads to, between namespaces, against curl and against our own client.
import { randomBytes } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { beforeAll, expect, it } from 'vitest';
import { startLab } from '../support/lab-server.ts';
import type { Lab } from '../support/lab.ts';

const PROGRAM = `
  import { readFileSync } from 'node:fs';
  import { get, TftpServer } from '@bootline/tftp';
  const [role, ...args] = process.argv.slice(2);
  if (role === 'serve') {
    const bytes = readFileSync(args[0]);
    const source = { size: bytes.length, read: async (into, at) => bytes.copy(into, 0, at), close() {} };
    const server = new TftpServer({ read: async () => source });
    for (const address of args.slice(1)) await server.listen({ address, port: 69 });
    console.log('listening');
  } else {
    const { data } = await get({ host: args[0], file: 'loader' }, { blockSize: 1468, windowSize: false });
    process.stdout.write(data.toString('hex'));
  }`;

const content = randomBytes(100_000);
let lab: Lab;
let program: string[];

beforeAll(async () => {
  lab = await startLab();
  await lab.srv.ip('addr add fe80::1/64 dev br0 nodad');
  await lab.cli.ip('addr add fd77::9/64 dev lan0 nodad', 'addr add fe80::9/64 dev lan0 nodad');
  const [outfile, file] = [join(lab.folder, 'tftp.mjs'), join(lab.folder, 'loader')];
  const stdin = { contents: PROGRAM, resolveDir: import.meta.dirname };
  buildSync({ stdin, outfile, bundle: true, platform: 'node', format: 'esm' });
  writeFileSync(file, content);
  program = [process.execPath, outfile];
  await lab.srv.start([...program, 'serve', file, 'fd77::1', 'fe80::1%br0'], /listening/);
});

it("grants UEFI's block size of 1468 only as far as it fits a frame", async () => {
  const copy = join(lab.folder, 'copy');
  const { stderr } = await lab.cli.run([
    'curl',
    '-gv',
    '--noproxy',
    '*',
    '--tftp-blksize',
    '1468',
    '-o',
    copy,
    'tftp://[fd77::1]/loader',
  ]);
  expect(stderr).toContain('option=(blksize) value=(1440)');
  expect(readFileSync(copy).equals(content)).toBe(true);
  expect(await lab.srv.succeed(['cat', '/proc/net/snmp6'])).toMatch(/^Ip6FragCreates\s+0$/m);
});

it.each(['FD77:0::0001', 'fe80::1%lan0'])('our client downloads from %s', async (host) => {
  expect(await lab.cli.succeed([...program, 'get', host])).toBe(content.toString('hex'));
});
