import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, lstatSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { finished } from 'node:stream/promises';
import { expect, test } from 'vitest';
import { ErrorCode, type TftpError } from '../protocol/errors.ts';
import { folderWith, requestFor } from '../testing/folders.ts';
import { TftpFolder } from './folder.ts';
import type { FolderOptions } from './options.ts';

const { FileNotFound, AccessViolation, DiskFull } = ErrorCode;
const textOf = (...path: string[]): string => readFileSync(join(...path), 'utf8');
const modeOf = (...path: string[]): number => statSync(join(...path)).mode & 0o7777;

/** Gives "stored", or the code of the refusal. */
const writer =
  (options: FolderOptions) =>
  (name: string, text = 'new', size?: number): Promise<'stored' | number> =>
    new TftpFolder(options)
      .write(requestFor(name, undefined, size))
      .then((stream) => finished(stream.end(text)))
      .then(
        () => 'stored',
        ({ code }: TftpError) => code,
      );

test('writes are off by default, and "existing" makes no file', async () => {
  const root = folderWith({ old: 'old' });
  expect(await writer({ roots: [root] })('old')).toBe(AccessViolation);
  const write = writer({ roots: [root], write: 'existing' });
  expect([await write('other'), await write('old')]).toEqual([FileNotFound, 'stored']);
  expect([readdirSync(root), textOf(root, 'old')]).toEqual([['old'], 'new']);
});

test('a new file gets the umask, and a replaced one keeps its mode but for set-id bits', async () => {
  const root = folderWith({ old: 'old', 'sub/keep': '' });
  chmodSync(join(root, 'old'), 0o4750);
  const write = writer({ roots: [root], write: 'create', umask: 0o027 });
  expect([await write('old'), await write('sub\\empty', ''), await write('none/x')]).toEqual([
    'stored',
    'stored',
    FileNotFound,
  ]);
  expect([modeOf(root, 'old'), modeOf(root, 'sub/empty'), textOf(root, 'sub/empty')]).toEqual([0o750, 0o640, '']);
});

test('an upload goes where its name is read from', async () => {
  const [first, second] = [folderWith(), folderWith({ old: 'old' })];
  const write = writer({ roots: [first, second], write: 'create' });
  await Promise.all([write('old'), write('fresh'), write(`${second}/whole`)]);
  expect([readdirSync(first), readdirSync(second), textOf(second, 'old')]).toEqual([
    ['fresh'],
    ['old', 'whole'],
    'new',
  ]);

  const root = folderWith({ '192.0.2.7/keep': '' });
  await writer({ roots: [root], write: 'create', clientFolders: 'required' })('config');
  expect(textOf(root, '192.0.2.7/config')).toBe('new');
});

test('half an upload cannot be read, and leaves the old file when it is cut', async () => {
  const root = folderWith({ config: 'old' });
  const folder = new TftpFolder({ roots: [root], write: 'create', hiddenFiles: true });
  const stream = await folder.write(requestFor('config'));
  await new Promise((resolve) => stream.write('half', resolve));
  const staged = readdirSync(root).find((name) => name !== 'config')!;
  await expect(folder.read(requestFor(staged))).rejects.toMatchObject({ code: AccessViolation });
  await once(stream.destroy(), 'close');
  expect([readdirSync(root), textOf(root, 'config')]).toEqual([['config'], 'old']);
});

test('the size limit holds whether or not the size is announced', async () => {
  const root = folderWith({ config: 'old' });
  const write = writer({ roots: [root], write: 'create', maxUploadBytes: 4 });
  expect([await write('config', '', 5), await write('config', '12345')]).toEqual([DiskFull, DiskFull]);
  expect([readdirSync(root), textOf(root, 'config')]).toEqual([['config'], 'old']);
  expect(await write('config', '1234', 4)).toBe('stored');
});

test('nothing is written outside the root, not even in a link folder, nor over anything but a regular file', async () => {
  const top = folderWith({
    ...{ 'lib/loader': 'old', 'root/loader': '->../lib/loader', 'root/lib': '->../lib', 'root/sub/file': 'old' },
    ...{ 'root/dangling': '->../lib/new', 'root/web': '->http://web/', 'root/alias': '->sub/file' },
  });
  execFileSync('mkfifo', [join(top, 'root/fifo')]);
  const write = writer({ roots: [join(top, 'root')], linkFolders: [join(top, 'lib')], write: 'create' });
  for (const name of ['loader', 'lib/new', '../new', 'dangling', 'web', 'fifo', 'sub', '.profile', '/'])
    expect([name, await write(name)]).toEqual([name, AccessViolation]);
  expect([readdirSync(join(top, 'lib')), textOf(top, 'lib/loader')]).toEqual([['loader'], 'old']);
  await write('alias');
  expect([lstatSync(join(top, 'root/alias')).isSymbolicLink(), textOf(top, 'root/sub/file')]).toEqual([true, 'new']);
});

test("BSD's rule replaces only world-writable files", async () => {
  const root = folderWith({ own: 'old', open: 'old' });
  chmodSync(join(root, 'own'), 0o664);
  chmodSync(join(root, 'open'), 0o666);
  const write = writer({ roots: [root], write: 'existing', bsdPermissions: true });
  expect([await write('own'), await write('open')]).toEqual([AccessViolation, 'stored']);
});

test('"discard" keeps nothing, and a write-only folder gives nothing back', async () => {
  const root = folderWith({ old: 'old' });
  expect(await writer({ roots: [root], write: 'discard' })('old')).toBe('stored');
  expect([readdirSync(root), textOf(root, 'old')]).toEqual([['old'], 'old']);
  const folder = new TftpFolder({ roots: [root], write: 'create', writeOnly: true });
  await expect(folder.read(requestFor('old'))).rejects.toMatchObject({ code: AccessViolation });
  expect(await folder.ownFile(requestFor('old'))).toBeUndefined();
});
