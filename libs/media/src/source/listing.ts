import { quote } from '../problem.ts';
import { SOURCE_LIMITS } from './limits.ts';
import { SourceError } from './source-error.ts';

const OUTSIDE = Symbol('outside');

/** Collects files and symbolic links within the limits, and resolves the links without asking the disk. */
export class Listing<File> {
  readonly files = new Map<string, File>();
  private readonly links = new Map<string, string>();
  private entries = 0;
  private characters = 0;

  /** Every entry is counted, whether or not it is kept. */
  count(path: string): void {
    const { entries, depth, pathLength, pathCharacters } = SOURCE_LIMITS;
    this.characters += path.length;
    if (++this.entries > entries || this.characters > pathCharacters) {
      throw new SourceError(
        `It holds too many entries: the limit is ${entries.toLocaleString('en')}, or fewer if their paths are long. Leave out what booting does not need.`,
      );
    }
    if (path.length > pathLength || path.split('/').length > depth) {
      throw new SourceError(
        `${quote(path)} is more than ${depth} folders deep or ${pathLength} characters long. Shorten that path.`,
      );
    }
  }

  addFile(path: string, file: File): void {
    this.links.delete(path);
    this.files.set(path, file);
  }

  addLink(path: string, target: string): void {
    this.files.delete(path);
    this.characters += target.length;
    if (target.length <= SOURCE_LIMITS.pathLength) this.links.set(path, target);
  }

  /** Every file under each of its names. Links that dangle or loop are left out. */
  resolve(escapingLinks: 'refuse' | 'drop'): Map<string, File> {
    const resolved = new Map(this.files);
    const folderLinks: [path: string, folder: string][] = [];
    for (const [path, written] of this.links) {
      const target = this.follow(path);
      if (target === OUTSIDE && escapingLinks === 'refuse') throw escapingLink(path, written);
      if (typeof target !== 'string') continue;
      const file = this.files.get(target);
      if (file !== undefined) resolved.set(path, file);
      // Debian's discs have `debian -> .`, which would never end.
      else if (target !== '' && !path.startsWith(`${target}/`)) folderLinks.push([path, `${target}/`]);
    }

    const sorted = [...resolved].sort(([a], [b]) => (a < b ? -1 : 1));
    for (const [path, folder] of folderLinks) {
      for (let at = firstFrom(sorted, folder); ; at++) {
        const entry = sorted[at];
        if (!entry?.[0].startsWith(folder)) break;
        const alias = `${path}/${entry[0].slice(folder.length)}`;
        this.count(alias);
        resolved.set(alias, entry[1]);
      }
    }
    return resolved;
  }

  /** Goes part by part, as the kernel does: `..` after a link leaves the link's target, not its folder. */
  private follow(path: string): string | typeof OUTSIDE | undefined {
    const ahead = path.split('/').reverse();
    const reached: string[] = [];
    let hops = 0;
    for (let part = ahead.pop(); part !== undefined; part = ahead.pop()) {
      if (part === '' || part === '.') continue;
      if (part === '..') {
        if (reached.pop() === undefined) return OUTSIDE;
        continue;
      }
      if (reached.length > SOURCE_LIMITS.depth) return undefined;
      const target = this.links.get([...reached, part].join('/'));
      if (target === undefined) {
        reached.push(part);
        continue;
      }
      if (target.startsWith('/')) return OUTSIDE;
      const parts = target.split('/');
      if (++hops > SOURCE_LIMITS.linkHops || ahead.length + parts.length > 2 * SOURCE_LIMITS.depth) return undefined;
      ahead.push(...parts.reverse());
    }
    return reached.join('/');
  }
}

export function escapingLink(path: string, target: string): SourceError {
  return new SourceError(
    `${quote(path)} is a link to ${quote(target)}, which leads outside. Put the real file in its place, and pack it again.`,
  );
}

function firstFrom(sorted: [string, unknown][], key: string): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((sorted[middle]?.[0] ?? key) < key) low = middle + 1;
    else high = middle;
  }
  return low;
}
