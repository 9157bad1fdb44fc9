export type Fields = Record<string, unknown>;

const isObject = (value: unknown): value is Fields =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

const keysOf = (...objects: Fields[]): string[] => [...new Set(objects.flatMap(Object.keys))];

function isSame(one: unknown, other: unknown): boolean {
  if (isObject(one) && isObject(other)) return keysOf(one, other).every((key) => isSame(one[key], other[key]));
  if (!Array.isArray(one) || !Array.isArray(other)) return one === other;
  return one.length === other.length && one.every((item, index) => isSame(item, other[index]));
}

/** A list counts as one value: half of one person's and half of another's may be what neither wants. */
function merge(opened: unknown, mine: unknown, theirs: unknown): unknown {
  if (isSame(opened, mine)) return theirs;
  if (!isObject(opened) || !isObject(mine) || !isObject(theirs)) return mine;
  return Object.fromEntries(keysOf(mine, theirs).map((key) => [key, merge(opened[key], mine[key], theirs[key])]));
}

/** Only what was changed in the form, laid over `theirs`, so that nothing else of theirs is put back. */
export function patchOf(opened: Fields, form: Fields, theirs: Fields): Fields {
  return Object.fromEntries(
    Object.entries(form)
      .filter(([key, value]) => value !== undefined && !isSame(opened[key], value))
      .map(([key, value]) => [key, merge(opened[key], value, theirs[key])]),
  );
}

/** The fields, such as `match.models`, in which saving the form would replace what they set. */
export function clashesOf(opened: Fields, form: Fields, theirs: Fields): string[] {
  const within = (was: unknown, mine: unknown, now: unknown, path: string): string[] => {
    if (isSame(was, mine) || isSame(was, now) || isSame(mine, now)) return [];
    if (!isObject(was) || !isObject(mine) || !isObject(now)) return [path];
    return keysOf(was, mine).flatMap((key) => within(was[key], mine[key], now[key], `${path}.${key}`));
  };
  return Object.entries(form).flatMap(([key, value]) =>
    value === undefined ? [] : within(opened[key], value, theirs[key], key),
  );
}
