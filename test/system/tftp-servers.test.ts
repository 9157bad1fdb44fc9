// Our client against other people's servers.
import { randomBytes } from 'node:crypto';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { BOOTLINE, run } from '../support/command.ts';
import { Lab, SERVER } from '../support/lab.ts';

const FILES: Record<string, Buffer> = {
  loader: randomBytes(300_001),
  empty: Buffer.alloc(0),
  // A whole number of blocks at 512, 1024 and 1428 bytes.
  exact: randomBytes(365_568),
  // A line end on the edge of a block.
  lines: Buffer.from(`${'a'.repeat(511)}\n${'one line\n\n'.repeat(500)}`),
  returns: Buffer.from(`${'a'.repeat(511)}\r${'line\nbare\rboth\r\n'.repeat(500)}`),
  // More than 65,536 blocks of 8.
  rollover: randomBytes(524_400),
};
const HPA_PORT = 6969;
const DNSMASQ_PORT = 69;

const lab = new Lab();
const [root, originals] = [join(lab.folder, 'root'), join(lab.folder, 'originals')];

beforeAll(async () => {
  await lab.up();
  await lab.cli.ip('addr add fd77::9/64 dev lan0 nodad');
  for (const folder of [root, originals]) {
    mkdirSync(folder);
    for (const [name, bytes] of Object.entries(FILES)) writeFileSync(join(folder, name), bytes);
  }
  lab.srv.spawn(`/usr/sbin/in.tftpd -L -c -p -u root -a :${HPA_PORT} -s ${root}`.split(' '), { stdio: 'ignore' });
  await lab.srv.start(`dnsmasq -d -C /dev/null -p 0 --enable-tftp --tftp-root=${root}`.split(' '), /TFTP root/);
  const sockets = () => lab.srv.succeed(['ss', '-uln']);
  await vi.waitFor(async () => expect(await sockets()).toContain(`[::]:${HPA_PORT}`), { timeout: 30_000 });
});

afterAll(() => lab.down());

/** Runs the client in an empty folder. */
async function tftp(args: string[], input?: string) {
  const cwd = mkdtempSync(join(lab.folder, 'client-'));
  return { cwd, ...(await run(lab.cli.command([...BOOTLINE, 'tftp', ...args]), { cwd, input, timeout: 150_000 })) };
}

async function script(port: number, ...lines: string[]) {
  // tftpd-hpa takes a repeated write request for a second upload, which empties the file.
  const result = await tftp([SERVER, `${port}`], ['rexmt 20', ...lines].join('\n'));
  expect([result.status, result.stderr]).toEqual([0, '']);
  return result;
}

function expectCopies(folder: string, names: string[]) {
  for (const name of names) expect(readFileSync(join(folder, name)).equals(FILES[name]!), name).toBe(true);
}

describe.each([
  ['tftpd-hpa', HPA_PORT],
  ['dnsmasq', DNSMASQ_PORT],
])('reading from %s', (_name, port) => {
  it.each([SERVER, '[fd77::1]'])('gets a URL at %s', async (host) => {
    const { status, bytes, stderr } = await tftp(['get', '--trace', `tftp://${host}:${port}/loader`, '-']);
    expect([status, bytes.equals(FILES.loader!)]).toEqual([0, true]);
    expect(stderr).toMatch(/received OACK <.*blksize=1428/);
  });

  it('gets files without options, and in netascii', async () => {
    const { cwd } = await script(port, 'get loader empty exact', 'ascii', 'get lines');
    expectCopies(cwd, ['loader', 'empty', 'exact', 'lines']);
  });

  it('leaves nothing behind for a missing file', async () => {
    const { status, stderr, cwd } = await tftp(['get', `tftp://${SERVER}:${port}/missing`]);
    expect(stderr).toContain('error 1, file not found');
    expect([status, readdirSync(cwd)]).toEqual([1, []]);
  });
});

describe('tftpd-hpa', () => {
  const EVERY_OPTION = ['tsize', 'tout', 'blocksize2 1024', 'windowsize 4', 'rollover 1'];

  it('grants a read its options', async () => {
    const { cwd, stdout } = await script(
      HPA_PORT,
      'debug options',
      ...EVERY_OPTION,
      'get loader empty exact',
      'ascii',
      'get returns',
    );
    expect(stdout).toMatch(/OACK <tsize=300001, blksize2=1024, .*timeout=20, rollover=1>/);
    expectCopies(cwd, ['loader', 'empty', 'exact', 'returns']);
  });

  it.each([
    ['plain', [], ['loader', 'empty', 'exact']],
    ['options', EVERY_OPTION, ['loader', 'empty', 'exact']],
    ['netascii', ['ascii'], ['lines', 'returns']],
  ])('takes uploads: %s', async (folder, settings, names) => {
    mkdirSync(join(root, folder));
    await script(HPA_PORT, ...settings, `put ${names.map((name) => join(originals, name)).join(' ')} ${folder}/`);
    expectCopies(join(root, folder), names);
  });
});

// Neither server grants a window, so each case is 65,550 round trips whatever the block size, and mostly waits.
it('follows dnsmasq past block 65535', async () => {
  expectCopies((await script(DNSMASQ_PORT, 'blksize 8', 'get rollover')).cwd, ['rollover']);
});

it("reports dnsmasq's refusal of an upload", async () => {
  const { status, stderr } = await tftp(['put', join(originals, 'loader'), `tftp://${SERVER}/copy`]);
  expect([status, stderr]).toEqual([1, expect.stringContaining('error 4, illegal operation')]);
});
