import { execFileSync } from 'node:child_process';
import { appendFileSync, chmodSync, readdirSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { ErrorCode, TftpError } from '../protocol/errors.ts';
import { SilentRefusal } from '../server/refusals.ts';
import type { ReadSource } from '../server/types.ts';
import { folderWith, requestFor } from '../testing/folders.ts';
import { TftpFolder } from './folder.ts';
import type { FolderOptions } from './options.ts';
import { parseRewriteRules } from './rewrite-rules.ts';

const { FileNotFound, AccessViolation } = ErrorCode;

/** Answers with what it was asked for. */
const relay: FolderOptions['relay'] = {
  async read(url, path) {
    if (url.includes('empty')) throw new TftpError(FileNotFound, 'File not found');
    return { stream: Readable.from([`${url} ${path}`]) };
  },
};

/** Gives a file's text, or the code of the refusal. */
function reader(options: FolderOptions) {
  const folder = new TftpFolder({ relay, ...options });
  return async (name: string, address?: string): Promise<string | number> => {
    try {
      const content = await folder.read(requestFor(name, address));
      if ('stream' in content) return await text(content.stream);
      const buffer = Buffer.alloc(content.size);
      await content.read(buffer, 0).finally(content.close);
      return buffer.toString();
    } catch (error) {
      if (error instanceof TftpError) return error.code;
      throw error;
    }
  };
}

describe('names', () => {
  test("Windows' loader finds its file with backslashes and its own capitals", async () => {
    const roots = [folderWith({ 'boot/bcd': 'bcd' })];
    for (const name of ['\\Boot\\BCD', '/boot/bcd', 'boot\\BCD']) expect(await reader({ roots })(name)).toBe('bcd');
    expect(await reader({ roots })('\\..\\x')).toBe(AccessViolation);
    const exact = reader({ roots, exactNames: true });
    expect([await exact('/boot/bcd'), await exact('boot\\bcd')]).toEqual(['bcd', FileNotFound]);
  });

  test.runIf(process.platform === 'linux')('an exact name in a later folder beats another case', async () => {
    const roots = [folderWith({ KERNEL: 'first' }), folderWith({ kernel: 'second' })];
    expect([await reader({ roots })('kernel'), await reader({ roots })('Kernel')]).toEqual(['second', 'first']);
    expect(await reader({ roots, exactNames: true })('Kernel')).toBe(FileNotFound);
  });

  test('a stray 0xFF after the name is dropped', async () => {
    const request = { ...requestFor('ipxe.efi\\xff'), rawFile: Buffer.from('ipxe.efi\xff', 'latin1') };
    const source = (await new TftpFolder({ roots: [folderWith({ 'ipxe.efi': 'efi' })] }).read(request)) as ReadSource;
    await source.close();
    expect(source.size).toBe(3);
  });

  test('folders are searched in order, and a whole path names one of them', async () => {
    const roots = [folderWith({ both: 'first' }), folderWith({ both: 'second', later: 'later' })];
    const read = reader({ roots });
    expect([await read('both'), await read('later'), await read(`${roots[1]}/both`)]).toEqual([
      'first',
      'later',
      'second',
    ]);
    expect([await read('none'), await read(''), await read('/')]).toEqual([FileNotFound, FileNotFound, FileNotFound]);
  });

  test('hidden files are served only on request', async () => {
    const roots = [folderWith({ '.disk/info': 'info', alias: '->.disk/info' })];
    for (const name of ['.disk/info', 'alias']) {
      expect(await reader({ roots })(name)).toBe(AccessViolation);
      expect(await reader({ roots, hiddenFiles: true })(name)).toBe('info');
    }
  });

  test('a rewritten name is confined like any other', async () => {
    const top = folderWith({ 'root/new': 'new', secret: 'secret' });
    const read = reader({ roots: [join(top, 'root')], rules: parseRewriteRules('r ^old new\nr ^up ../secret') });
    expect([await read('old'), await read('up')]).toEqual(['new', AccessViolation]);
  });

  test('one file answers every name', async () => {
    const read = reader({ roots: [join(folderWith({ only: 'only', other: 'other' }), 'only')] });
    for (const name of ['other', '../x', 'a/b']) expect(await read(name)).toBe('only');
  });

  test('only a missing file is met with silence', async () => {
    const read = reader({ roots: [folderWith(), 'http://empty/'], silentMissing: true });
    await expect(read('none')).rejects.toBeInstanceOf(SilentRefusal);
    expect(await read('../x')).toBe(AccessViolation);
  });
});

describe('folders for clients', () => {
  const files = { config: 'all', common: 'common', '192.0.2.7/config': 'seven', '2001:db8::7/config': 'six' };

  test.each(['optional', 'required'] as const)('%s: a client with one is kept to it', async (clientFolders) => {
    const root = folderWith(files);
    const read = reader({ roots: [root], clientFolders });
    expect([await read('config'), await read('config', '2001:db8::7%eth0')]).toEqual(['seven', 'six']);
    for (const name of ['common', `${root}/common`]) expect(await read(name)).toBe(FileNotFound);
    expect(await read('config', '192.0.2.8')).toBe(clientFolders === 'optional' ? 'all' : AccessViolation);
  });
});

describe('confinement', () => {
  test('a link out of the root is followed only into a folder named for that', async () => {
    const top = folderWith({
      ...{ 'lib/pxelinux.0': 'loader', 'lib/on': '->../library/secret', 'library/secret': 'secret' },
      ...{ 'root/pxelinux.0': '->../lib/pxelinux.0', 'root/lib': '->../lib', 'root/loop': '->loop' },
    });
    const roots = [join(top, 'root')];
    await expect(new TftpFolder({ roots }).read(requestFor('pxelinux.0'))).rejects.toMatchObject({
      message: 'Access violation',
      cause: { message: expect.stringContaining(join(top, 'lib/pxelinux.0')) },
    });
    const read = reader({ roots, linkFolders: [join(top, 'lib')] });
    expect([await read('pxelinux.0'), await read('LIB/PXELINUX.0')]).toEqual(['loader', 'loader']);
    expect([await read('lib/on'), await read('loop')]).toEqual([AccessViolation, FileNotFound]);
  });

  test('no name reaches a file outside, or leaves one open', async () => {
    const top = folderWith({
      secret: 'secret',
      'root/a/file': 'file',
      'root/up': '->..',
      'root/a/s': '->../../secret',
    });
    const read = reader({ roots: [join(top, 'root')], hiddenFiles: true });
    const part = fc.constantFrom('..', '.', '', 'a', 'A', 'up', 's', 'secret', 'file', 'root', top);
    const name = fc.array(fc.tuple(part, fc.constantFrom('/', '\\')), { maxLength: 4 });
    const before = readdirSync('/dev/fd').length;
    await fc.assert(
      fc.asyncProperty(name, async (parts) => (await read(parts.flat().join('').slice(0, -1))) !== 'secret'),
      { seed: 7, numRuns: 600 },
    );
    expect(readdirSync('/dev/fd').length).toBeLessThanOrEqual(before);
  });

  test('a root that is a link follows it to a new release', async () => {
    const top = folderWith({ 'one/f': 'one', 'two/f': 'two', current: '->one' });
    const read = reader({ roots: [join(top, 'current')] });
    expect(await read('f')).toBe('one');
    rmSync(join(top, 'current'));
    symlinkSync('two', join(top, 'current'));
    expect(await read('f')).toBe('two');
  });

  test('a FIFO and a device are refused, and not looked for elsewhere', async () => {
    const root = folderWith({ device: '->/dev/zero' });
    execFileSync('mkfifo', [join(root, 'fifo')]);
    const read = reader({ roots: [root], linkFolders: ['/dev'], fallbackUrl: 'http://web/' });
    expect([await read('fifo'), await read('device')]).toEqual([AccessViolation, AccessViolation]);
  });

  test("BSD's rule keeps a file that is not world-readable", async () => {
    const root = folderWith({ own: 'own', open: 'open' });
    chmodSync(join(root, 'own'), 0o640);
    chmodSync(join(root, 'open'), 0o644);
    const read = reader({ roots: [root], bsdPermissions: true });
    expect([await read('own'), await read('open')]).toEqual([AccessViolation, 'open']);
    expect(await reader({ roots: [root] })('own')).toBe('own');
  });
});

describe('URLs', () => {
  test('a link to one stands for a file or a folder', async () => {
    const read = reader({ roots: [folderWith({ d: '->http://web/', f: '->https+nocache://web/f', again: '->d' })] });
    expect([await read('D/sub/Foo'), await read('again/x')]).toEqual(['http://web/ sub/Foo', 'http://web/ x']);
    expect(await read('f')).toBe('https+nocache://web/f ');
  });

  test('a link to one is not followed from outside the root', async () => {
    const top = folderWith({ d: '->http://web/', 'root/out': '->../d' });
    expect(await reader({ roots: [join(top, 'root')] })('out/x')).toBe(AccessViolation);
  });

  test('the fallback gets only what no root has', async () => {
    const read = reader({ roots: [folderWith({ here: 'here' }), 'http://empty/'], fallbackUrl: 'http://web/' });
    expect([await read('here'), await read('a\\b')]).toEqual(['here', 'http://web/ /a/b']);
  });

  test('a fixed one gets no path', async () => {
    expect(await reader({ roots: ['http://web/boot'], fixedUrl: true })('a')).toBe('http://web/boot undefined');
  });
});

test('a file that is written to fails its transfer, and one that is renamed over does not', async () => {
  const root = folderWith({ edited: 'old', swapped: 'old' });
  const folder = new TftpFolder({ roots: [root] });
  const edited = (await folder.read(requestFor('edited'))) as ReadSource;
  const swapped = (await folder.read(requestFor('swapped'))) as ReadSource;
  appendFileSync(join(root, 'edited'), 'er');
  writeFileSync(join(root, 'new'), 'newer');
  renameSync(join(root, 'new'), join(root, 'swapped'));
  const buffer = Buffer.alloc(3);
  await swapped.read(buffer, 0).finally(swapped.close);
  expect(buffer.toString()).toBe('old');
  await expect(edited.read(buffer, 0).finally(edited.close)).rejects.toThrow('The file was replaced');
});

test('settings that cannot work are refused at once', () => {
  const root = folderWith({ file: '' });
  const made = (options: FolderOptions) => () => new TftpFolder(options);
  expect(made({ roots: [join(root, 'none')] })).toThrow('is not a folder or file');
  expect(made({ roots: [join(root, 'file'), root] })).toThrow('A single file');
  expect(made({ roots: ['http://web/'], relay, write: 'create' })).toThrow('Uploads need a folder');
  expect(made({ roots: ['ftp://web/'], relay })).toThrow('needs a URL such as');
  expect(made({ roots: ['http://web/'] })).toThrow('with a relay');
});
