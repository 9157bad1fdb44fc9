import type { Imported } from '../imported.ts';
import { Problems } from '../problems.ts';
import { quote } from '../text.ts';
import type { Folder } from './folder.ts';
import { readBootcfg } from './read-bootcfg.ts';
import { readMatchbox } from './read-matchbox.ts';

const MATCHBOX = /^(|.*?\/)(?:groups|profiles)\/[^/]+\.json$/s;
const BOOTCFG = /^(|.*?\/)(?:boot|cloud)\/(?:default|(?:mac|uuid)\/[^/]+)$/s;

/** Finds a data folder of either layout among these files, at any depth. Undefined if there is none. */
export function readDataFolder(files: Folder): Imported | undefined {
  const rootsBy = (sign: RegExp): string[] => [
    ...new Set([...files.keys()].flatMap((path) => sign.exec(path)?.[1] ?? [])),
  ];
  const ofMatchbox = rootsBy(MATCHBOX);
  const [root, other] = ofMatchbox.length > 0 ? ofMatchbox : rootsBy(BOOTCFG);
  if (root === undefined) return undefined;
  const problems = new Problems();
  if (other !== undefined)
    problems.add(
      'error',
      {},
      `There are several data folders, such as ${quote(`./${root}`)} and ${quote(`./${other}`)}. Give one.`,
    );
  const inside = [...files].filter(([path]) => path.startsWith(root));
  const folder = new Map(inside.map(([path, bytes]) => [path.slice(root.length), bytes]));
  const read = ofMatchbox.length > 0 ? readMatchbox : readBootcfg;
  const found = read(folder, problems);
  // With one rule missing, its machines would fall to the next, which may be an installer.
  const isWhole = problems.list().every(({ severity }) => severity !== 'error');
  if (!isWhole) problems.add('warning', {}, 'No rule is taken from a folder that has an error.');
  return { ...found, rules: isWhole ? found.rules : [], problems: problems.list() };
}
