import { randomBytes } from 'node:crypto';
import { linkSync, readdirSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Recognised, SourceError } from '@bootline/media';
import { writeBundle } from '@bootline/media/testing';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { bootline } from '../support/command.ts';
import { folderOf, makeIso, pack, recogniseFile, XORRISO } from '../support/media-tools.ts';
import { scratchFolder } from '../support/scratch.ts';

const LIVE = { 'live/vmlinuz': 'kernel', 'live/initrd.img': 'initrd', 'live/filesystem.squashfs': 'root' };
const UDF = ['genisoimage', '-quiet', '-udf', '-input-charset', 'utf-8'];
const DEBIAN = '/usr/lib/debian-installer/images';

/** Every file, read through the index as the server reads it. */
function servedFrom(iso: string, found: Recognised) {
  const image = readFileSync(iso);
  return Object.fromEntries(
    Object.entries(('disc' in found && found.disc) || {}).map(([path, extents]) => [
      path,
      extents.map(([offset, length]) => image.toString('utf8', offset, offset + length)).join(''),
    ]),
  );
}

describe('ISO 9660', () => {
  const many = Object.fromEntries(Array.from({ length: 300 }, (_, n) => [`pool/package_${n}+b1~é.deb`, `${n}`]));

  test.each([
    ['xorriso', XORRISO['Rock Ridge']],
    ['genisoimage, which moves deep folders', ['genisoimage', '-quiet', '-R', '-input-charset', 'utf-8']],
  ])('long names, deep folders and links from %s', async (_writer, command) => {
    const long = 'n'.repeat(240);
    const files = { ...LIVE, ...many, empty: '', [long]: 'long', 'a/b/c/d/e/f/g/h/i/j/deep': 'deep' };
    const iso = await makeIso({ ...files, debian: { link: '.' }, 'a/alias': { link: `../${long}` } }, command);
    expect(servedFrom(iso, await recogniseFile(iso))).toEqual({ ...files, 'a/alias': 'long' });
  });

  test('an unknown ISO with 8.3 names starts as its isolinux menu says', async () => {
    const menu = 'default core\nlabel core\nkernel /boot/vmlinuz\ninitrd /boot/core.gz\nappend loglevel=3';
    const files = { 'boot/vmlinuz': 'k', 'boot/core.gz': 'i', 'boot/isolinux/isolinux.cfg': menu };
    expect(await recogniseFile(await makeIso(files, XORRISO.plain))).toMatchObject({
      kernel: { path: 'vmlinuz' },
      initrds: [{ path: 'core.gz' }],
      cmdline: 'loglevel=3',
    });
  });
});

describe('Windows', () => {
  const wim = randomBytes(50_001).toString('hex');
  const files = { 'Sources/BOOT.WIM': wim, 'boot/bcd': 'bcd', 'boot/boot.sdi': 'sdi', 'support/日本語 name.txt': 'x' };

  test('boot.wim comes from the UDF side', async () => {
    const iso = await makeIso(files, UDF);
    const found = await recogniseFile(iso);
    expect(found).toMatchObject({ kind: 'windows', kernel: null, initrds: [{ path: 'boot.wim' }], installer: true });
    expect(found.kind === 'windows' && readFileSync(found.initrds[0]!.source, 'utf8')).toBe(wim);
    // The ISO 9660 side has only 8.3 names.
    expect(servedFrom(iso, found)).toEqual(files);
    truncateSync(iso, 600_000);
    await expect(recogniseFile(iso)).rejects.toThrow(/The ISO is cut off/);
  });

  test('damaged UDF records are read or refused with a reason', async () => {
    const iso = await makeIso({ ...files, 'Sources/BOOT.WIM': 'wim' }, UDF);
    const sound = readFileSync(iso);
    const places = [...sound.keys()].filter((at) => sound[at] && at < 280 * 2048);
    const changes = fc.array(fc.tuple(fc.constantFrom(...places), fc.nat(255)), { minLength: 5, maxLength: 30 });
    await fc.assert(
      fc.asyncProperty(changes, async (edits) => {
        const bytes = Buffer.from(sound);
        for (const [at, value] of edits) bytes[at] = value;
        writeFileSync(iso, bytes);
        const outcome = await recogniseFile(iso).catch((error: unknown) => error);
        if (outcome instanceof Error) expect(outcome).toBeInstanceOf(SourceError);
        else expect(outcome).toMatchObject({ kind: 'windows' });
      }),
      { seed: 167, numRuns: 200 },
    );
  });
});

describe('archives', () => {
  test.each([
    ['zip', '-qry', 'OUT', '.'],
    ['zip', '-qry', '-fz', 'OUT', '.'],
    ['zip', '-qry0', 'OUT', '.'],
    ['tar', '--format=gnu', '-cf', 'OUT', '.'],
    ['tar', '--format=pax', '-czf', 'OUT', '.'],
  ])('a bundle packed with %s %s %s', async (...command) => {
    const inner = `${'Wrapping folder '.repeat(8)}/Café.nbi`;
    const folder = folderOf({ [`${inner}/Alias.dmg`]: { link: 'NetInstall.dmg' }, '__MACOSX/._Café.nbi': 'x' });
    const { directory, files } = await writeBundle(join(folder, inner));
    linkSync(join(directory, 'i386/booter'), join(directory, 'copy'));
    const found = await recogniseFile(await pack(command, folder, 'upload.bin'));
    expect(found).toMatchObject({ kind: 'nbi', name: 'Café', problems: [] });
    const unpacked =
      found.kind === 'nbi' ? found.files.map(({ path, source }) => [path, readFileSync(source, 'hex')]) : [];
    const expected = { ...files, 'Alias.dmg': files['NetInstall.dmg']!, copy: files['i386/booter']! };
    expect(Object.fromEntries(unpacked)).toEqual(
      Object.fromEntries(Object.entries(expected).map(([path, bytes]) => [path, bytes.toString('hex')])),
    );
  });

  test.each([
    [['zip', '-qr', '-P', 'secret', 'OUT', '.'], /has a password/],
    [['tar', '--sparse', '-cf', 'OUT', '.'], /without --sparse/],
    [['tar', '--sparse', '--format=pax', '-cf', 'OUT', '.'], /without --sparse/],
  ])('%j is refused with its fix', async (command, message) => {
    const folder = folderOf({ disk: 'x' });
    truncateSync(join(folder, 'disk'), 1e6);
    await expect(recogniseFile(await pack(command, folder, 'upload.bin'))).rejects.toThrow(message);
  });

  test("Debian's own netboot tree", async () => {
    const tree = join(DEBIAN, readdirSync(DEBIAN)[0]!, 'amd64/text');
    const found = await recogniseFile(await pack(['tar', '-I', 'gzip -1', '-cf', 'OUT', '.'], tree, 'netboot.tar.gz'));
    if (found.kind !== 'linux') throw new Error(`Recognised as ${found.kind}`);
    expect(found).toMatchObject({ name: 'netboot', installer: true, problems: [], disc: null });
    expect([found.kernel!.path, found.initrds[0]!.path]).toEqual(['linux', 'initrd.gz']);
    for (const { path, source } of [found.kernel!, ...found.initrds]) {
      expect(readFileSync(source).equals(readFileSync(join(tree, 'debian-installer/amd64', path)))).toBe(true);
    }
  });
});

test('bootline inspect gives the same verdicts, and leaves nothing behind', async () => {
  const env = { TMPDIR: scratchFolder() };
  const inspect = (...args: string[]) => bootline(['inspect', ...args], { env });
  const iso = await makeIso(LIVE);
  expect(await inspect(iso)).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/A Debian live system[^]*Command line +boot=live fetch=/),
  });
  expect(JSON.parse((await inspect(iso, '--json')).stdout)).toMatchObject({
    format: 'iso',
    verdict: (await recogniseFile(iso)).verdict,
    files: ['vmlinuz', 'initrd.img'],
    usable: true,
  });

  const { directory } = await writeBundle(join(scratchFolder(), 'Lab.nbi'));
  const zip = await pack(['zip', '-qr', 'OUT', '.'], directory, 'Lab.zip');
  expect((await inspect(zip, '--json')).stdout).toBe((await inspect(directory, '--json')).stdout);
  const tar = await pack(['tar', '-cf', 'OUT', '.'], folderOf({ 'pxelinux.0': 'x' }), 'tree.tar');
  expect(JSON.parse((await inspect(tar, '--json')).stdout)).toMatchObject({ format: 'archive', kind: 'file' });

  truncateSync(iso, 40_000);
  expect(await inspect(iso)).toMatchObject({ status: 1, stderr: expect.stringContaining('The ISO is cut off') });
  expect(readdirSync(env.TMPDIR).filter((name) => name.startsWith('bootline'))).toEqual([]);
});
