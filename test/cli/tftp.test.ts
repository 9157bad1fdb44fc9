import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { lstatSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PassThrough, Readable, Writable } from 'node:stream';
import { ErrorCode, TftpError, TftpServer } from '@bootline/tftp';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { BOOTLINE, bootline } from '../support/command.ts';
import { scratchFolder } from '../support/scratch.ts';

const LOADER = randomBytes(100_000);
const uploads = new Map<string, string>();
const asked = new Map<string, Record<string, string>>();
let onEndless = (): void => undefined;
let port: number;
const url = (name: string) => `tftp://127.0.0.1:${port}/${name}`;

const server = new TftpServer({
  read({ file, mode, options }) {
    asked.set(file, { mode, ...Object.fromEntries(options) });
    if (file === 'missing') throw new TftpError(ErrorCode.FileNotFound, 'No \x1b[2Jsuch file');
    if (file === 'short') return { stream: Readable.from([LOADER]), size: 200_000 };
    if (file !== 'endless') return LOADER;
    onEndless();
    return new PassThrough();
  },
  write({ file }) {
    let text = '';
    return new Writable({
      write: (chunk, _encoding, done) => done(void (text += chunk)),
      final: (done) => done(void uploads.set(file, text)),
    });
  },
});

beforeAll(async () => void ({ port } = await server.listen({ address: '127.0.0.1', port: 0 })));
afterAll(() => server.close());

describe('get', () => {
  test('replaces the file behind a link, and keeps its permissions', async () => {
    const cwd = scratchFolder();
    writeFileSync(join(cwd, 'real'), 'old', { mode: 0o700 });
    symlinkSync('real', join(cwd, 'loader'));
    const result = await bootline(['tftp', 'get', url('../efi/loader')], { cwd });
    expect(result).toMatchObject({ status: 0, stdout: '', stderr: expect.stringContaining('Received 100000 bytes') });
    expect(readFileSync(join(cwd, 'real')).equals(LOADER)).toBe(true);
    expect([lstatSync(join(cwd, 'loader')).isSymbolicLink(), statSync(join(cwd, 'real')).mode & 0o777]).toEqual([
      true,
      0o700,
    ]);
  });

  test('leaves an existing file alone when it fails', async () => {
    const cwd = scratchFolder();
    writeFileSync(join(cwd, 'kept'), 'old');
    expect((await bootline(['tftp', 'get', url('short'), 'kept'], { cwd })).status).toBe(1);
    expect([readdirSync(cwd), readFileSync(join(cwd, 'kept'), 'utf8')]).toEqual([['kept'], 'old']);
  });

  test('leaves nothing when it is interrupted', async () => {
    const cwd = scratchFolder();
    const child = spawn(BOOTLINE[0]!, [BOOTLINE[1]!, 'tftp', 'get', url('endless')], { cwd, stdio: 'ignore' });
    await new Promise<void>((resolve) => (onEndless = resolve));
    child.kill('SIGINT');
    expect([await once(child, 'close'), readdirSync(cwd)]).toEqual([[1, null], []]);
  });

  test('says how to write a URL', async () => {
    const { status, stderr } = await bootline(['tftp', 'get', '127.0.0.1/loader']);
    expect([status, stderr]).toEqual([2, expect.stringContaining('tftp://HOST[:PORT]/FILE')]);
  });
});

test('put sends standard input', async () => {
  const result = await bootline(['tftp', 'put', '-q', '-', url('piped')], { input: 'hostname switch\n' });
  expect([result.status, result.stderr, uploads.get('piped')]).toEqual([0, '', 'hostname switch\n']);
});

describe('the prompt', () => {
  test('sends what its settings say', async () => {
    const cwd = scratchFolder();
    for (const name of ['one', 'two words']) writeFileSync(join(cwd, name), name);
    const lines = `\ufeff# A comment
      connect 127.0.0.1 ${port}
      get plain
      blksize 1000; windowsize 4; rollover 1; tsize; rexmt 3; tout; timeout 60; ascii; get all renamed
      bin; blocksize2 1024; tsize off; tout; get 127.0.0.1:power
      options extra; get standard; options off; verbose; trace; get :a:b c d
      put one; put one other; put one "two words" folder
      packetdrop 0; debug simple; status; ? get; q; get never`;
    const { status, stdout, stderr } = await bootline(['tftp'], { cwd, input: lines.replace(/;|\n/g, '\r\n') });
    expect([status, stderr]).toEqual([0, '']);
    expect(Object.fromEntries(asked)).toEqual(
      expect.objectContaining({
        plain: { mode: 'octet' },
        all: { mode: 'netascii', blksize: '1000', windowsize: '4', rollover: '1', tsize: '0', timeout: '3' },
        power: { mode: 'octet', blksize2: '1024', windowsize: '4', rollover: '1' },
        standard: { mode: 'octet', windowsize: '4' },
        'a:b': { mode: 'octet' },
      }),
    );
    expect(readdirSync(cwd).sort().join()).toBe('a:b,c,d,one,plain,power,renamed,standard,two words');
    expect(readFileSync(join(cwd, 'renamed')).equals(LOADER)).toBe(true);
    expect(['one', 'other', 'folder/two words'].map((name) => uploads.get(name))).toEqual(['one', 'one', 'two words']);
    for (const text of ['tftp> ', 'sent RRQ <file=c, mode=octet>', 'Max-timeout: 60 s', 'get [HOST:]FILE']) {
      expect(stdout).toContain(text);
    }
  });

  test('carries on after mistakes and failures, and exits with status 1', async () => {
    const cwd = scratchFolder();
    const input = 'frobnicate\nt\nblocksize 7\nget\nget a missing b\npacketdrop 100\ntimeout 1\nget lost\n';
    const { status, stderr } = await bootline(['tftp', '127.0.0.1', `${port}`], { cwd, input });
    expect(stderr.trimEnd().split('\n')).toEqual(
      ['not a command', 'could be tsize or tout', 'from 8 to 65464', 'Write: get', 'No \ufffd[2Jsuch', 'no answer'].map(
        (hint) => expect.stringContaining(hint),
      ),
    );
    expect([status, readdirSync(cwd).sort()]).toEqual([1, ['a', 'b']]);
  });
});
