import { mkdir, readdir, symlink, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { scratchFolder } from '../scratch-folder.ts';
import { requireRoom } from '../source/limits.ts';
import { Listing } from '../source/listing.ts';
import { recogniseBytes, textsOf } from '../source/recognise-bytes.ts';
import { recognise, recogniseFolder } from '../source/recognise.ts';
import { SourceError } from '../source/source-error.ts';
import { efiProgram, infoPlist, linuxKernel, type SyntheticFiles, writeBundle } from '../testing.ts';
import { tarBytes, tarHeader, zipBytes } from './synthetic.ts';

const BUNDLE = {
  'NBImageInfo.plist': infoPlist({ Name: 'Lab', IsInstall: true, RootPath: 'Café.dmg' }),
  'i386/booter': 'booter',
  'i386/x86_64/kernelcache': 'kernel',
  'Café.dmg': 'root',
};
const under = (folder: string, files: SyntheticFiles) =>
  Object.fromEntries(Object.entries(files).map(([path, content]) => [folder + path, content]));

async function expectRefusal(bytes: Buffer, message: RegExp) {
  const attempt = recogniseBytes(bytes);
  await expect(attempt).rejects.toThrow(SourceError);
  await expect(attempt).rejects.toThrow(message);
}

describe.each([
  ['zip', zipBytes],
  ['tar', tarBytes],
  ['tar.gz', (files: SyntheticFiles) => gzipSync(tarBytes(files))],
])('a %s', (_format, pack) => {
  it.each(['', './', 'Lab.nbi/', 'Images/Lab copy/', 'Images\\Lab.nbi\\'])('has a bundle under %j', async (folder) => {
    const found = await recogniseBytes(
      pack({
        ...under(folder, { ...BUNDLE, 'Alias.dmg': { link: 'Café.dmg' }, '.DS_Store': 'x', '._Café.dmg': 'x' }),
        '__MACOSX/Lab.nbi/._NBImageInfo.plist': 'x',
      }),
    );
    expect(found).toMatchObject({ name: 'Lab', installer: true, problems: [] });
    expect(found.verdict).toBe('A NetInstall bundle, "Lab", for Intel Macs.');
    expect(found.kind === 'nbi' && (await textsOf(found.files))).toEqual({
      ...BUNDLE,
      'NBImageInfo.plist': expect.stringContaining('<plist'),
      'Alias.dmg': 'root',
    });
  });

  it.each<[string, SyntheticFiles, RegExp]>([
    ['..', { 'a/../../b': 'x' }, /"\.\." could lead outside/],
    ['.. between backslashes', { '..\\b': 'x' }, /"\.\." could lead outside/],
    ['an absolute path', { '/nowhere/b': 'x' }, /absolute path/],
    ['a drive letter', { 'C:\\b': 'x' }, /absolute path/],
    ['an absolute link', { a: { link: '/nowhere' } }, /leads outside/],
    ['a link that climbs out', { 'a/b': { link: '../../c' } }, /leads outside/],
    ['links that climb out together', { 'a/up': { link: '..' }, b: { link: 'a/up/../c' } }, /leads outside/],
    ['two bundles', { ...under('A.nbi/', BUNDLE), ...under('B.nbi/', BUNDLE) }, /several NetBoot bundles/],
    ['a file that is also a folder', { ...BUNDLE, i386: 'x' }, /clashes with another entry/],
    ['an ISO', { 'debian.iso': 'x' }, /give the ISO itself/],
    ['the files of an ISO', { 'live/filesystem.squashfs': 'x' }, /unpacked files of an ISO/],
    ['two kernels', { a: linuxKernel(), b: linuxKernel() }, /several kernels/],
    ['documents', { 'notes.txt': 'x' }, /nothing that can be booted.*notes.txt/],
  ])('is refused for holding %s', (_what, files, message) => expectRefusal(pack(files), message));

  it.each([9, 600, 1024])('is refused when its last %i bytes are missing', (missing) => {
    const bytes = pack({ ...BUNDLE, last: 'z'.repeat(512) });
    return expectRefusal(bytes.subarray(0, Math.max(bytes.length - missing, 100)), /cut off or damaged/);
  });

  it('stops when it is cancelled', async () => {
    const cancel = new AbortController();
    let checks = 0;
    const check = cancel.signal.throwIfAborted.bind(cancel.signal);
    cancel.signal.throwIfAborted = () => (++checks === 3 && cancel.abort(), check());
    await expect(recogniseBytes(pack(BUNDLE), cancel.signal)).rejects.toMatchObject({ name: 'AbortError' });
  });
});

describe('sizes', () => {
  it('refuses an absurd expansion before it writes a byte', async () => {
    const zip = zipBytes({ small: 'x', large: 'x' });
    zip.writeUInt32LE(4e9, zip.lastIndexOf('PK\x01\x02') + 24);
    for (const bytes of [zip, gzipSync(Buffer.concat([tarHeader('large', 4e9), Buffer.alloc(1e6)]))]) {
      const [path, workDir] = [join(await scratchFolder(), 'upload'), await scratchFolder()];
      await writeFile(path, bytes);
      await expect(recognise(path, { name: 'upload', workDir })).rejects.toThrow(/would expand to more than 268.4 MB/);
      expect(await readdir(workDir)).toEqual([]);
    }
  });

  it.each([
    ['understates its size', 24, /too many bytes/],
    ['has the wrong checksum', 16, /does not match its checksum/],
  ])('refuses a zip entry that %s', (_what, field, message) => {
    const zip = zipBytes({ file: 'x'.repeat(1000) });
    zip.writeUInt32LE(5, zip.indexOf('PK\x01\x02') + field);
    return expectRefusal(zip, message);
  });

  it('names the room that is needed and the room that is free', () => {
    expect(() => requireRoom(5e9, 2e8)).toThrow(/needs at least 5.0 GB, and the disk has 200.0 MB free/);
  });

  it('counts the copies that links to folders make', () => {
    const listing = new Listing<number>();
    for (let index = 0; index < 400; index++) {
      listing.addFile(`real/${index}`, index);
      listing.addLink(`link${index}`, 'real');
    }
    expect(() => listing.resolve('refuse')).toThrow(/too many entries/);
  });
});

describe('netboot archives', () => {
  it("keeps the modloop of Alpine's", async () => {
    const files = { 'vmlinuz-lts': 'k', 'initramfs-lts': 'i', 'modloop-lts': 'm', 'vmlinuz-virt': 'other' };
    const found = await recogniseBytes(tarBytes(under('boot/', files)));
    expect(found).toMatchObject({ cmdline: expect.stringContaining('modloop={{ files["modloop-lts"] }}'), disc: null });
    expect(found.kind === 'linux' && (await textsOf(found.tree!))).toEqual({ 'modloop-lts': 'm' });
  });

  it("takes the ISO's URL from the menu of Ubuntu's", async () => {
    const cmdline = 'root=/dev/ram0 ip=dhcp iso-url=https://example.com/ubuntu-24.04-live-server-amd64.iso ---';
    const menu = `DEFAULT install\nLABEL install\n KERNEL linux\n INITRD initrd\n APPEND ${cmdline}`;
    const files = { linux: 'k', initrd: 'i', 'pxelinux.0': 'p', 'pxelinux.cfg/default': menu };
    const found = await recogniseBytes(tarBytes(under('./amd64/', files)));
    expect(found).toMatchObject({ kind: 'linux', installer: true, cmdline, initrds: [{ path: 'initrd' }] });
  });

  it('serves a PXELINUX tree whole', async () => {
    const files = { 'pxelinux.0': 'p', 'ldlinux.c32': 'l', 'pxelinux.cfg/default': 'label a', 'é.txt': 'x' };
    expect(await recogniseBytes(zipBytes(under('tftp/', files)))).toMatchObject({
      kind: 'file',
      file: { path: 'pxelinux.0' },
      tree: [{ path: 'ldlinux.c32' }, { path: 'pxelinux.cfg/default' }],
      problems: [{ severity: 'warning', message: expect.stringContaining('é.txt') }],
    });
  });

  it.each([
    ['ks=http://192.0.2.5/ks.cfg', true],
    ['quiet', false],
  ])('judges a PXELINUX tree by the command line that it starts: %s', async (append, installer) => {
    const files = {
      'pxelinux.0': 'p',
      vmlinuz: 'k',
      'pxelinux.cfg/default': `label os\nkernel vmlinuz\nappend ${append}`,
    };
    expect(await recogniseBytes(zipBytes(files))).toMatchObject({ kind: 'file', installer });
  });

  it('finds a lone kernel by its contents', async () => {
    const found = await recogniseBytes(zipBytes({ 'os/my system': linuxKernel(), 'os/initrd.gz': 'i', README: 'x' }));
    expect(found).toMatchObject({ kernel: { path: 'my_system' }, initrds: [{ path: 'initrd.gz' }], cmdline: '' });
  });
});

it.each([
  ['a kernel', linuxKernel(), { kind: 'linux', initrds: [], problems: [{ severity: 'warning' }] }],
  ['a UEFI program', efiProgram('x64'), { kind: 'file', verdict: 'This is a program for x64 UEFI.', problems: [] }],
])('takes %s that comes alone', async (_what, bytes, found) => {
  expect(await recogniseBytes(bytes)).toMatchObject(found);
});

it.each([
  ['nothing', Buffer.alloc(0), /is empty/],
  ['xz', Buffer.from('\xfd7zXZ\0\0', 'latin1'), /compressed with xz/],
  ['a dmg', Buffer.concat([Buffer.alloc(900), Buffer.from('koly'), Buffer.alloc(508)]), /Apple disk image/],
  ['an initrd', gzipSync('070701'.repeat(200)), /holds no tar archive/],
  ['a sign-in page', Buffer.from('<!DOCTYPE html><html>'), /is a web page/],
  ['text', Buffer.from('hello'), /is not an ISO, zip, tar or tar.gz/],
])('says what to do with %s', (_what, bytes, message) => expectRefusal(bytes, message));

describe('a folder', () => {
  it.each(['', 'Wrapped.nbi'])('is a bundle itself, or wraps one (%j)', async (inner) => {
    const folder = await scratchFolder();
    const { directory, files } = await writeBundle(join(folder, inner));
    const found = await recogniseFolder(folder, { name: 'upload' });
    expect(found).toMatchObject({ kind: 'nbi', directory, problems: [] });
    expect(found.kind === 'nbi' && found.files.map(({ path }) => path)).toEqual(Object.keys(files).sort());
  });

  it('is refused for a link that leads outside', async () => {
    const folder = join(await scratchFolder(), 'upload');
    await mkdir(folder);
    await symlink('../beside', join(folder, 'link'));
    await expect(recogniseFolder(folder, { name: 'upload' })).rejects.toThrow(/leads outside/);
  });
});
