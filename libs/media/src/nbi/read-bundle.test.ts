import { execFileSync } from 'node:child_process';
import { appendFile, chmod, mkdir, rename, symlink, utimes, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { scratchFolder } from '../scratch-folder.ts';
import { infoPlist, writeBundle, type BundleOptions } from '../testing.ts';
import { readNbiBundle } from './read-bundle.ts';

const write = async (options?: BundleOptions) => writeBundle(join(await scratchFolder(), 'Lab.nbi'), options);
const read = async (options?: BundleOptions) => readNbiBundle((await write(options)).directory);
const without = async (path: string) => (await write({ files: { [path]: null } })).directory;
const only = (severity: string, message: RegExp) => [{ severity, message: expect.stringMatching(message) }];
const SERVED = ['NBImageInfo.plist', 'i386/booter', 'i386/x86_64/kernelcache', 'NetInstall.dmg'];

describe('files', () => {
  it('finds the booters and the root image of a universal bundle', async () => {
    const { directory, files } = await write({ plist: { Architectures: ['i386', 'ppc'] } });
    const total = Buffer.concat(Object.values(files)).length - files['NBImageInfo.plist']!.length;
    expect(await readNbiBundle(directory)).toMatchObject({
      info: { name: 'Lab', index: 1001, type: 'HTTP' },
      bsdpId: 0x010003e9,
      booters: { i386: 'i386/booter', ppc: 'ppc/booter' },
      root: {
        kind: 'file',
        path: 'NetInstall.dmg',
        size: files['NetInstall.dmg']!.length,
        modifiedMs: expect.any(Number),
      },
      bytes: total,
      problems: [],
    });
  });

  it('finds a PowerPC booter at the top of an old bundle', async () => {
    const files = { 'ppc/booter': null, 'ppc/mach.macosx': null, booter: 'b', 'mach.macosx': 'k' };
    expect(await read({ plist: { Architectures: ['ppc'] }, files })).toMatchObject({
      booters: { ppc: 'booter' },
      problems: [],
    });
  });

  it('asks a BootFileOnly bundle for no kernel and no root', async () => {
    const bundle = await read({ plist: { Type: 'BootFileOnly' }, files: { 'i386/x86_64/kernelcache': null } });
    expect(bundle).toMatchObject({ root: { kind: 'none' }, problems: [] });
  });

  it.each([
    ['NBImageInfo.plist', 'error'],
    ['i386/booter', 'error'],
    ['NetInstall.dmg', 'error'],
    ['i386/x86_64/kernelcache', 'warning'],
  ])('reports a missing %s as %s', async (path, severity) => {
    expect((await read({ files: { [path]: null } })).problems).toEqual(only(severity, RegExp(`${path}"? is missing`)));
  });

  it('uses files in another letter case, and gives their names on disk', async () => {
    const { directory } = await write();
    await rename(join(directory, 'NBImageInfo.plist'), join(directory, 'nbimageinfo.plist'));
    await rename(join(directory, 'i386'), join(directory, 'I386'));
    await rename(join(directory, 'NetInstall.dmg'), join(directory, 'netinstall.DMG'));
    const bundle = await readNbiBundle(directory);
    expect(bundle).toMatchObject({ booters: { i386: 'I386/booter' }, root: { path: 'netinstall.DMG' } });
    expect(bundle.problems.map((problem) => problem.severity)).toEqual(['warning', 'warning', 'warning']);
  });

  it("matches a name whose accents a Mac's disk decomposed", async () => {
    const files = { 'Caf\u00e9.dmg': null, 'Cafe\u0301.dmg': 'x' };
    expect(await read({ plist: { RootPath: 'Caf\u00e9.dmg' }, files })).toMatchObject({
      root: { path: 'Cafe\u0301.dmg' },
      problems: [],
    });
  });

  it('refuses an empty root image', async () => {
    expect((await read({ files: { 'NetInstall.dmg': '' } })).problems).toEqual(only('error', /is empty/));
  });

  it('refuses a plist over the limit', async () => {
    const files = { 'NBImageInfo.plist': Buffer.alloc(4 * 1024 * 1024 + 1, ' ') };
    expect((await read({ files })).problems).toEqual(only('error', /limit of 4,194,304 bytes/));
  });

  it('reports a folder that is not there', async () => {
    const bundle = await readNbiBundle(join(await scratchFolder(), 'Gone.nbi'));
    expect(bundle.problems).toEqual(only('error', /^Gone\.nbi does not exist/));
  });

  it.each(SERVED)('refuses a FIFO or a folder named %s', async (path) => {
    const [piped, foldered] = [await without(path), await without(path)];
    execFileSync('mkfifo', [join(piped, path)]);
    await mkdir(join(foldered, path));
    expect((await readNbiBundle(piped)).problems).toEqual(only('error', /is a pipe/));
    expect((await readNbiBundle(foldered)).problems).toEqual(only('error', /is a folder/));
  });

  it.skipIf(process.getuid?.() === 0)('refuses a root image that it may not read', async () => {
    const { directory } = await write();
    await chmod(join(directory, 'NetInstall.dmg'), 0);
    expect((await readNbiBundle(directory)).problems).toEqual(only('error', /permission denied/));
  });
});

describe('symbolic links', () => {
  it('follows a .dmg link to a sparse image in the bundle', async () => {
    const { directory } = await write({ files: { 'NetInstall.dmg': null, 'Root.sparseimage': 'sparse' } });
    await symlink('Root.sparseimage', join(directory, 'NetInstall.dmg'));
    expect(await readNbiBundle(directory)).toMatchObject({ root: { path: 'NetInstall.dmg', size: 6 }, problems: [] });
  });

  it.each(SERVED)('refuses %s when it leads outside, even to a name that starts alike', async (path) => {
    const directory = await without(path);
    await writeFile(`${directory}.private`, infoPlist());
    await symlink(`${directory}.private`, join(directory, path));
    expect((await readNbiBundle(directory)).problems).toEqual(only('error', /leads outside the bundle/));
  });

  it('refuses an architecture folder that leads outside', async () => {
    const { directory } = await write();
    await rename(join(directory, 'i386'), join(dirname(directory), 'i386'));
    await symlink('../i386', join(directory, 'i386'));
    const bundle = await readNbiBundle(directory);
    expect([bundle.booters, bundle.problems]).toEqual([{}, only('error', /leads outside the bundle/)]);
  });

  it.each([
    ['.hidden', /hidden file/],
    ['gone', /link to nothing/],
    ['NetInstall.dmg', /loop/],
  ])('refuses a link to %s', async (target, message) => {
    const { directory } = await write({ files: { 'NetInstall.dmg': null, '.hidden': 'x' } });
    await symlink(target, join(directory, 'NetInstall.dmg'));
    expect((await readNbiBundle(directory)).problems).toEqual(only('error', message));
  });
});

describe('fingerprint', () => {
  const fingerprint = async (directory: string) => (await readNbiBundle(directory)).fingerprint;

  it('survives a rename, a stray file and the same plist saved another way', async () => {
    const { directory } = await write({ plist: { EnabledSystemIdentifiers: ['iMac14,2', 'iMac15,1'] } });
    const before = await fingerprint(directory);
    const moved = join(dirname(directory), 'Moved.nbi');
    await rename(directory, moved);
    const same = { Name: 'Lab', Language: 'English', EnabledSystemIdentifiers: ['iMac15,1', 'iMac14,2'] };
    await writeFile(join(moved, 'NBImageInfo.plist'), infoPlist(same, true));
    await writeFile(join(moved, 'notes.txt'), 'x');
    expect(await fingerprint(moved)).toBe(before);
  });

  it('changes with the plist, and with the size or time of each boot file', async () => {
    const { directory } = await write();
    const seen = new Set([await fingerprint(directory)]);
    await writeFile(join(directory, 'NBImageInfo.plist'), infoPlist({ Name: 'Lab', IsDefault: true }));
    seen.add(await fingerprint(directory));
    for (const path of SERVED.slice(1).map((name) => join(directory, name))) {
      await utimes(path, 1000, 1000);
      seen.add(await fingerprint(directory));
      await appendFile(path, 'x');
      await utimes(path, 1000, 1000);
      seen.add(await fingerprint(directory));
    }
    expect(seen.size).toBe(8);
  });
});
