import { stat } from 'node:fs/promises';
import { basename } from 'node:path';
import { readStart } from './bounded-file.ts';
import { describeDiskFault } from './disk.ts';
import { findClashes } from './library/clashes.ts';
import { scanLibrary } from './library/scan-library.ts';
import { readInfoFile } from './nbi/info-file.ts';
import { describeOtherPlist, readSettings, unknownInfo } from './nbi/settings.ts';
import { INFO_FILE, type NbiBundle, type NbiInfo, type ReadOptions } from './nbi/types.ts';
import { startsLikePlist } from './plist/parse-plist.ts';
import { isUsable, warning, type Problem } from './problem.ts';
import { describeOtherFile } from './source/sniff.ts';

/** The root path is left out: a verdict gets printed and pasted, and a remote root may hold a password. */
export interface NbiVerdict extends NbiInfo {
  format: 'nbi';
  bsdpId: number | null;
  usable: boolean;
  problems: Problem[];
}

export interface LibraryVerdict {
  format: 'library';
  bundles: (NbiVerdict & { path: string })[];
  problems: Problem[];
}

/** The path is missing, or is nothing that a verdict could be given on. The message has the cause and the fix. */
export class InspectError extends Error {
  override readonly name = 'InspectError';
}

const SNIFFED_BYTES = 4096;
const WHAT_TO_GIVE = `Give an ISO, an archive, a .nbi folder, its ${INFO_FILE}, or a folder of bundles.`;

/** The server's verdict on a bundle, on its plist alone, or on a folder of bundles. */
export async function inspectNbi(path: string, options: ReadOptions = {}): Promise<NbiVerdict | LibraryVerdict> {
  const refuse = (cause: unknown): never => {
    throw new InspectError(`${path} ${describeDiskFault(cause)}`, { cause });
  };
  const stats = await stat(path).catch(refuse);
  if (stats.isDirectory()) return inspectFolder(path, options);
  if (!stats.isFile()) throw new InspectError(`${path} is a pipe or device. ${WHAT_TO_GIVE}`);

  const start = await readStart(path, SNIFFED_BYTES).catch(refuse);
  if (/\.plist$/i.test(path) || startsLikePlist(start)) return inspectPlist(path, options);
  const other = await describeOtherFile(path);
  throw new InspectError(
    `${path} ${other ?? `is neither a NetBoot bundle nor a property list, ISO, zip or tar. ${WHAT_TO_GIVE}`}`,
  );
}

async function inspectPlist(path: string, options: ReadOptions): Promise<NbiVerdict> {
  const read = await readInfoFile(path, basename(path), options);
  if ('problem' in read) return verdictOn({ info: unknownInfo(), bsdpId: null, problems: [read.problem] });
  const other = describeOtherPlist(read.plist);
  if (other) throw new InspectError(`${path} ${other}: it is not an ${INFO_FILE}. ${WHAT_TO_GIVE}`);
  const { info, bsdpId, keys } = readSettings(read.plist);
  return verdictOn({ info, bsdpId, problems: keys.problems });
}

async function inspectFolder(path: string, options: ReadOptions): Promise<NbiVerdict | LibraryVerdict> {
  const { bundles, problems, readable } = await scanLibrary(path, options);
  const [first, second] = bundles;
  if (!first) {
    const reasons = problems.length > 0 ? problems.map((problem) => problem.message).join(' ') : WHAT_TO_GIVE;
    throw new InspectError(`No NetBoot bundle was found in ${path}. ${reasons}`);
  }
  // With part of the folder unseen, the one bundle found may not be the only one.
  if (!second && readable) return verdictOn({ ...first, problems: [...first.problems, ...problems] });

  const clashes = findClashes(bundles.toSorted((a, b) => Number(b.info.enabled) - Number(a.info.enabled)));
  const verdicts = bundles.map((bundle) => {
    const clash = clashes.get(bundle);
    return { ...verdictOn(clash ? { ...bundle, problems: [...bundle.problems, clash] } : bundle), path: bundle.path };
  });
  return { format: 'library', bundles: verdicts, problems };
}

export function verdictOn({ info, bsdpId, problems }: Pick<NbiBundle, 'info' | 'bsdpId' | 'problems'>): NbiVerdict {
  const usable = isUsable({ problems });
  const switchedOff = warning(
    `IsEnabled in ${INFO_FILE} is false, so no Mac is offered this image. Set it to <true/>.`,
  );
  const notes = usable && !info.enabled ? [switchedOff] : [];
  return { format: 'nbi', ...info, bsdpId, usable, problems: [...problems, ...notes] };
}
