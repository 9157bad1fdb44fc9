import { posix } from 'node:path';
import { SOURCE_LIMITS } from '../source/limits.ts';
import type { Contents } from '../source/types.ts';
import { findPaths, pathFinder } from './glob.ts';
import { parseGrub, parseSyslinux, type Include, type Menu, type MenuEntry } from './menus.ts';

const MENUS = ['**/grub.cfg', '**/isolinux.cfg', '**/syslinux.cfg', '**/pxelinux.cfg/default'];
const MAX_INITRDS = 8;
const MAX_ENTRIES = 100;
const MAX_LINES = 10_000;
/** What menus start besides Linux. memdisk is in the format of a kernel, but its disc is lost once a system starts. */
const NOT_LINUX = /\.(c32|com|bss?|0)$|memdisk|memtest|mt86/i;

/** The default entry, or else the first, whose kernel and initrds are there. `menu` is the first menu that was found. */
export async function findMenuEntry(contents: Contents): Promise<{ entry?: MenuEntry; menu?: string }> {
  const lookUp = pathFinder(contents.paths);
  const menus = MENUS.flatMap((glob) => findPaths(contents.paths, glob).sort((a, b) => a.length - b.length));
  const seen = new Set<string>();
  let linesLeft = MAX_LINES;
  const linesOf = async (path: string | undefined): Promise<string[]> => {
    if (path === undefined || seen.has(path) || seen.size >= SOURCE_LIMITS.menuFiles) return [];
    seen.add(path);
    const text = (await contents.readStart(path, SOURCE_LIMITS.menuBytes)).toString();
    const lines = text.replace(/\\\r?\n/g, ' ').split(/\r?\n/, linesLeft);
    linesLeft -= lines.length;
    return lines;
  };

  for (const path of menus.slice(0, SOURCE_LIMITS.menuFiles)) {
    const folder = posix.dirname(path.replace(/pxelinux\.cfg\/default$/i, 'default'));
    const locate = (written: string): string | undefined => {
      if (written.length > SOURCE_LIMITS.pathLength) return undefined;
      // An archive may wrap what its menu takes for the root, so each folder above the menu is tried.
      const bases = folder.split('/').map((_, index, parts) => parts.slice(0, parts.length - index).join('/'));
      const order = written.startsWith('/') ? ['', ...bases] : [...bases, ''];
      return order.map((base) => lookUp(posix.join('/', base, written).slice(1))).find(Boolean);
    };
    const include: Include = (written) => linesOf(locate(written));
    const lines = await linesOf(path);
    const menu = await (/grub\.cfg$/i.test(path) ? parseGrub(lines, include, folder) : parseSyslinux(lines, include));
    for (const { label, args, ...written } of defaultFirst(menu).slice(0, MAX_ENTRIES)) {
      if (!written.kernel || NOT_LINUX.test(written.kernel) || written.initrds.length > MAX_INITRDS) continue;
      const kernel = locate(written.kernel);
      const initrds = written.initrds.flatMap((initrd) => locate(initrd) ?? []);
      if (!kernel || initrds.length < written.initrds.length) continue;
      // The loader that this server uses names the initrds itself.
      return {
        entry: { label, kernel, initrds, args: args.filter((each) => !each.startsWith('initrd=')) },
        menu: path,
      };
    }
  }
  return { menu: menus[0] };
}

function defaultFirst({ entries, default: named }: Menu): MenuEntry[] {
  const chosen =
    entries.find(({ preferred }) => preferred) ??
    entries.find(({ label }, index) => label === named || String(index) === named);
  return chosen ? [chosen, ...entries] : entries;
}
