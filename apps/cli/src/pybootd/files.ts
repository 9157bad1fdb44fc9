import { existsSync, statSync } from 'node:fs';
import { isAbsolute, resolve } from 'node:path';
import { MAX_FILE_BYTES } from '@bootline/dhcp';
import type { PybootdConfig } from '@bootline/workers';
import { isOutOfReach, type Situation, UNTIL_INTERFACE } from './situation.ts';

const MAX_FILTERS = 1000;

const isFolder = (path: string): boolean => existsSync(path) && statSync(path).isDirectory();

export function bootFilesOf({ settings, report }: Situation): PybootdConfig['bootFiles'] {
  for (const entry of settings.bootFiles)
    if (Buffer.byteLength(entry.name) > MAX_FILE_BYTES || /\p{Cc}/u.test(entry.name))
      report.error(entry, `A boot file's name must be one line of at most ${MAX_FILE_BYTES} bytes.`);
  return Object.fromEntries(settings.bootFiles.map(({ architecture, name }) => [architecture ?? 'default', name]));
}

/** The roots of `--tftp-root` are searched first. */
export function rootsOf(situation: Situation): string[] {
  const { settings, flags, report, bases } = situation;
  const { root } = settings.tftpd;
  if (!root) {
    if (flags.tftpRoot.length === 0)
      report.note({}, 'There is no "root" in [tftpd], and the current folder is not served unasked. Add "root = .".');
    return flags.tftpRoot;
  }
  if (root.includes('://')) {
    if (!/^https?:/i.test(root) || !URL.canParse(root))
      report.error('tftpd.root', 'The root must be a folder, or an http:// or https:// URL.');
    else if (isOutOfReach(situation, new URL(root).hostname)) report.notUsed('tftpd.root', UNTIL_INTERFACE);
    else return [...flags.tftpRoot, root];
    return flags.tftpRoot;
  }
  const places = [...new Set(bases.map((base) => resolve(base, root)))];
  const found = places.find(isFolder);
  if (!found) report.notUsed('tftpd.root', `there is no folder ${places.join(' or ')}. Make it, and start again`);
  return found ? [...flags.tftpRoot, found] : flags.tftpRoot;
}

export function filtersOf({ settings, report, bases }: Situation): PybootdConfig['filters'] {
  const surplus = settings.filters[MAX_FILTERS];
  if (surplus) report.error(surplus, `[filters] can have at most ${MAX_FILTERS} entries.`);
  return settings.filters.slice(0, MAX_FILTERS).flatMap((entry) => {
    const inner = /^\[(.*)\]$/s.exec(entry.path)?.[1];
    const path = inner ?? entry.path;
    const filter = { glob: entry.glob.replace(/^(?:\.?\/)+/, ''), path, indirect: inner !== undefined };
    if (!path || /\{(?!filename\})\w+\}|\p{Cc}/u.test(path)) {
      report.error(entry, 'A filter needs one path, in which {filename} is the only variable.');
      return [];
    }
    // What a machine asks for can only pick among the files below the part that is written out.
    const [, fixed = '', rest = ''] = /^([^{]*\/)?(.*)$/s.exec(path) ?? [];
    const varies = rest.includes('{');
    const base = bases.find((each) =>
      varies ? fixed && isFolder(resolve(each, fixed)) : existsSync(resolve(each, path)),
    );
    const folder = base && resolve(base, fixed);
    if (folder === '/' && varies) report.error(entry, 'This would serve every file on this computer. Name a folder.');
    else if (folder) return { ...filter, folder, path: rest };
    else if (!isAbsolute(path)) return filter;
    else report.note(entry, `This filter is not used: there is no ${varies ? fixed : path}.`);
    return [];
  });
}
