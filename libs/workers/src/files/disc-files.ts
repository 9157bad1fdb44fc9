import { readFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import type { ImageContent } from '@bootline/policy';
import { FileRefusal } from '@bootline/tftp/internal';
import { LRUCache } from 'lru-cache';
import type { WorkerContext } from '../runtime/context.ts';
import type { Content } from './content.ts';
import { type FileSupply, StoreRefusal } from './file-supply.ts';
import type { Location } from './location.ts';

type Pieces = [offset: number, length: number][];
/** Keyed by exact path, and also by lower-case path where no other file has that. */
type Index = Map<string, Pieces>;

const TREE_FOLDER = 'tree/';
const MAX_OPEN_INDEXES = 16;

const indexes = new LRUCache<string, Index, { supply: FileSupply; source: string }>({
  max: MAX_OPEN_INDEXES,
  // An index that is pushed out while it loads is still needed by the request that asked for it.
  ignoreFetchAbort: true,
  async fetchMethod(file, _stale, { context: { supply, source } }) {
    const held = await supply.open(source);
    const text = await readFile(file, 'utf8').finally(() => held.close());
    const entries = Object.entries(JSON.parse(text) as Record<string, Pieces>);
    return new Map([...entries.map(([path, pieces]): [string, Pieces] => [path.toLowerCase(), pieces]), ...entries]);
  },
});

/** A file inside the image's ISO, read in place. */
export function onDisc(
  { config, supply }: Pick<WorkerContext, 'config' | 'supply'>,
  { disc }: ImageContent,
  path: string,
  bootId: string,
): Location | undefined {
  if (!disc || !path.startsWith(TREE_FOLDER)) return undefined;
  const name = path.slice(TREE_FOLDER.length);
  const open = async (): Promise<Content> => {
    const index = await indexes
      .fetch(resolve(config.dataDir, disc.index), { context: { supply, source: disc.index } })
      .catch((error: unknown) => {
        if (error instanceof StoreRefusal) throw error;
      });
    if (!index) throw new FileRefusal('failed', "the list of the ISO's files cannot be read.");
    const pieces = index.get(name) ?? index.get(name.toLowerCase());
    if (!pieces) throw new FileRefusal('missing', 'the ISO has no such file.');
    return piecesOf(await supply.open(disc.source), pieces);
  };
  // An installer reads thousands of packages. They make one event, or they would crowd out the rest of its boot.
  return { bootId, file: 'files from its ISO', part: null, open };
}

function piecesOf(iso: Content, pieces: Pieces): Content {
  return {
    modifiedMs: iso.modifiedMs,
    changedMs: iso.changedMs,
    hasChanged: iso.hasChanged,
    close: iso.close,
    size: pieces.reduce((sum, [, length]) => sum + length, 0),
    async read(buffer, position) {
      let filled = 0;
      let start = 0;
      for (const [offset, length] of pieces) {
        const skip = position + filled - start;
        start += length;
        if (skip >= length) continue;
        const wanted = Math.min(length - skip, buffer.length - filled);
        const got = await iso.read(buffer.subarray(filled, filled + wanted), offset + skip);
        filled += got;
        if (got < wanted || filled === buffer.length) break;
      }
      return filled;
    },
  };
}
