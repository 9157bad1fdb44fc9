import { readFile, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { MAX_IMPORT_BYTES, readPybootdSettings } from '@bootline/importers';
import { readKnownLinks, type Settings } from '@bootline/server';
import { currentLinks, LOOPBACK } from '@bootline/workers';
import { Failure, UsageError } from '../errors.ts';
import { linkNamed } from '../link-named.ts';
import { printNotes } from '../output.ts';
import type { ServeFlags } from '../serve/flags.ts';
import { settingsFrom } from '../serve/settings.ts';
import { pathOf } from '../values.ts';
import { Report } from './report.ts';
import { translate } from './translate.ts';

const MOST_SHOWN = 50;

/** The settings of `serve --pybootd FILE`. It prints what the file says in vain. */
export async function pybootdSettingsFrom(given: string, flags: ServeFlags): Promise<Settings> {
  if (flags.pixiecoreApi !== undefined)
    throw new UsageError('--pybootd and --pixiecore-api would both say what a PC boots. Give one of them.');
  const file = pathOf('--pybootd', given);
  const { settings, problems, origins } = readPybootdSettings(await bytesOf(file));
  const report = new Report(problems, origins);
  if (![...origins.keys()].some((key) => /^(?:bootpd|tftpd)\./.test(key)))
    throw new Failure(`${given} is not pybootd's INI file: it has no setting under [bootpd] or [tftpd].`);
  // The file is read against the interfaces' subnets, so only one that was served before can be waited for.
  const known = currentLinks(flags.interface, readKnownLinks(pathOf('--data', flags.data)));
  const named = flags.interface.map((name) => known.find((link) => link.name === name) ?? linkNamed(name));
  const links = named.length > 0 ? named : [LOOPBACK];
  const translation = translate({ settings, flags, report, links, bases: [process.cwd(), dirname(file)] });

  const errors = report.lines(given, 'error');
  if (errors.length > 0) {
    const more = errors.length > MOST_SHOWN ? [`and ${errors.length - MOST_SHOWN} more`] : [];
    throw new Failure(`${given} cannot be used as it is.`, { details: [...errors.slice(0, MOST_SHOWN), ...more] });
  }
  printNotes(...report.lines(given, 'warning').map((line) => `note: ${line}`));
  const own = await settingsFrom(translation.flags, process.env);
  if (own.outside.smee)
    throw new UsageError("--pybootd and Smee's records would both say what a PC boots. Use `bootline serve`.");
  return {
    ...own,
    outside: { ...own.outside, pybootd: translation.pybootd },
    takeover: { file, ...translation.takeover },
  };
}

async function bytesOf(file: string): Promise<Buffer> {
  const stats = await stat(file).catch(() => undefined);
  if (stats && stats.size > MAX_IMPORT_BYTES)
    throw new Failure(`--pybootd: ${file} is larger than ${MAX_IMPORT_BYTES / 2 ** 20} MB. Give pybootd's INI file.`);
  const bytes = stats?.isFile() ? await readFile(file).catch(() => undefined) : undefined;
  if (bytes) return bytes;
  throw new UsageError(`--pybootd: ${file} is not a file that can be read. Give pybootd's INI file.`);
}
