const WILDCARD = /\*\*\/|\*/g;

/** `*` is any part of one name, and two stars with a slash are any folders. Letter case is ignored. */
function patternOf(glob: string): RegExp {
  const escaped = glob.replace(/[.+?^${}()|[\]\\]/g, '\\$&');
  return new RegExp(`^${escaped.replace(WILDCARD, (stars) => (stars === '*' ? '([^/]*)' : '((?:[^/]+/)*)'))}$`, 'i');
}

export function findPaths(paths: string[], glob: string): string[] {
  const pattern = patternOf(glob);
  return paths.filter((path) => pattern.test(path));
}

export function findPath(paths: string[], glob: string): string | undefined {
  return findPaths(paths, glob)[0];
}

/** Fills the wildcards of `other` with what those of `glob` stand for in `path`, so versions and folders agree. */
export function counterpart(path: string, glob: string, other: string): string {
  const [, ...parts] = patternOf(glob).exec(path) ?? [];
  return other.replace(WILDCARD, () => parts.shift() ?? '');
}

/** Looks up whole paths, preferring the exact letter case. */
export function pathFinder(paths: string[]): (wanted: string) => string | undefined {
  const exact = new Set(paths);
  const folded = new Map(paths.map((path) => [path.toLowerCase(), path]));
  return (wanted) => (exact.has(wanted) ? wanted : folded.get(wanted.toLowerCase()));
}
