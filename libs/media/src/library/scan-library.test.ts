import { chmod, mkdir, symlink, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { scratchFolder } from '../scratch-folder.ts';
import { infoPlist, writeBundle } from '../testing.ts';
import { scanLibrary, type LibraryScan } from './scan-library.ts';

async function libraryOf(...paths: string[]): Promise<string> {
  const root = await scratchFolder();
  for (const path of paths) await writeBundle(join(root, path));
  return root;
}

const pathsOf = (scan: LibraryScan) => scan.bundles.map((bundle) => bundle.path);
const only = (severity: string, message: RegExp) => [{ severity, message: expect.stringMatching(message) }];

describe('finding bundles', () => {
  it('finds them at any sensible depth and in any letter case, sorted by path', async () => {
    const scan = await scanLibrary(await libraryOf('b.nbi', 'Z.NBI', 'a/b/c/d/e/Deep.nbi', 'Lab.nbi/Lab.nbi'));
    expect(pathsOf(scan)).toEqual(['Lab.nbi/Lab.nbi', 'Z.NBI', 'a/b/c/d/e/Deep.nbi', 'b.nbi']);
    expect(scan).toMatchObject({ problems: [], readable: true });
  });

  it('skips hidden folders, archive leftovers, recycle bins and the inside of a bundle', async () => {
    const root = await libraryOf('A.nbi', 'A.nbi/B.nbi', '__MACOSX/A.nbi', '.Trash/A.nbi', '.C.nbi', '#recycle/A.nbi');
    expect(pathsOf(await scanLibrary(root))).toEqual(['A.nbi']);
  });

  it.each(['Lab.nbi', 'Lab'])('takes a library named %s that is itself a bundle', async (name) => {
    const directory = join(await libraryOf(name), name);
    expect((await scanLibrary(`${directory}/`)).bundles).toMatchObject([{ path: name, directory, problems: [] }]);
  });

  it('lets no stray plist hide the bundles beside it', async () => {
    const root = await libraryOf('A.nbi');
    await writeFile(join(root, 'NBImageInfo.plist'), infoPlist());
    expect(pathsOf(await scanLibrary(root))).toEqual(['A.nbi']);
  });

  it('lists a .nbi folder with no plist, with that problem', async () => {
    const root = await libraryOf();
    await mkdir(join(root, 'Hollow.nbi/i386'), { recursive: true });
    expect((await scanLibrary(root)).bundles).toMatchObject([
      { path: 'Hollow.nbi', problems: only('error', /NBImageInfo\.plist is missing/) },
    ]);
  });

  it('says why a renamed bundle, or a file named like one, is not served', async () => {
    const root = await libraryOf('Lab.nbi.old');
    await writeFile(join(root, 'Zipped.nbi'), 'PK');
    expect(await scanLibrary(root)).toEqual({
      bundles: [],
      problems: [...only('warning', /^Zipped\.nbi is a file/), ...only('warning', /^Lab\.nbi\.old .* end its name/)],
      readable: true,
    });
  });

  it('looks up a shared host once', async () => {
    const root = await libraryOf();
    for (const name of ['A', 'B']) {
      await writeBundle(join(root, `${name}.nbi`), { plist: { RootPath: `http://boot.test/${name}.dmg` } });
    }
    const resolveHost = vi.fn(async () => '192.0.2.7');
    const { bundles } = await scanLibrary(root, { resolveHost });
    expect(bundles.map((bundle) => bundle.root.kind)).toEqual(['remote', 'remote']);
    expect(resolveHost).toHaveBeenCalledTimes(1);
  });
});

describe('symbolic links', () => {
  it('follows a link to a bundle or a folder elsewhere', async () => {
    const [root, elsewhere] = [await libraryOf(), await libraryOf('build', 'share/B.nbi')];
    await symlink(join(elsewhere, 'build'), join(root, 'A.nbi'));
    await symlink(join(elsewhere, 'share'), join(root, 'more'));
    expect((await scanLibrary(root)).bundles).toMatchObject([
      { path: 'A.nbi', directory: join(root, 'A.nbi'), realDirectory: join(elsewhere, 'build'), problems: [] },
      { path: 'more/B.nbi', realDirectory: join(elsewhere, 'share/B.nbi'), problems: [] },
    ]);
  });

  it('lists a bundle once, by its real name, and follows no loop or link upwards', async () => {
    const root = join(await libraryOf('library/old/Z.nbi', 'Private.nbi'), 'library');
    await symlink('old/Z.nbi', join(root, 'Current.nbi'));
    await symlink('.', join(root, 'old/again'));
    await symlink('..', join(root, 'up'));
    expect(pathsOf(await scanLibrary(root))).toEqual(['old/Z.nbi']);
  });

  it('reports links to nothing', async () => {
    const root = await libraryOf();
    await symlink('gone', join(root, 'A.nbi'));
    await symlink('gone', join(root, 'more'));
    expect(await scanLibrary(root)).toMatchObject({
      bundles: [{ path: 'A.nbi', problems: only('error', /does not exist/) }],
      problems: only('warning', /link more does not exist/),
    });
  });
});

describe('a library that is not seen whole', () => {
  it.each([
    ['gone', /does not exist/],
    ['A.nbi/NetInstall.dmg', /is not a folder/],
  ])('is unreadable when it is %s', async (path, message) => {
    const scan = await scanLibrary(join(await libraryOf('A.nbi'), path));
    expect(scan).toEqual({ bundles: [], problems: only('error', message), readable: false });
  });

  it.skipIf(process.getuid?.() === 0)('keeps the other bundles when a folder may not be read', async () => {
    const root = await libraryOf('A.nbi');
    await mkdir(join(root, 'locked'));
    await chmod(join(root, 'locked'), 0);
    const scan = await scanLibrary(root);
    await chmod(join(root, 'locked'), 0o700);
    expect(scan).toMatchObject({
      bundles: [{ path: 'A.nbi' }],
      problems: only('error', /locked cannot be read: permission denied/),
      readable: false,
    });
  });

  it.each([
    [{ depth: 1 }, only('warning', /such as c\/C\.nbi/), true],
    [{ folders: 3 }, only('error', /more than 3 folders/), false],
    [{ bundles: 2 }, only('error', /more than 2 bundles/), false],
  ])('says when it reaches the limit %j', async (limits, problems, readable) => {
    const scan = await scanLibrary(await libraryOf('A.nbi', 'B.nbi', 'c/C.nbi'), { limits });
    expect(scan).toMatchObject({ bundles: [{ path: 'A.nbi' }, { path: 'B.nbi' }], problems, readable });
  });
});
