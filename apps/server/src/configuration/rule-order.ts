/**
 * The order of all rules, given the server's and the file's. A rule that the file does not list keeps its place, and
 * the listed ones share out the other places. A new rule goes before the one that follows it in the file, or else last.
 */
export function mergeOrder(onServer: string[], inFile: string[]): string[] {
  const [known, listed] = [new Set(onServer), new Set(inFile)];
  const waiting = inFile.toReversed();
  const order: string[] = [];
  for (const id of onServer) {
    if (!listed.has(id)) {
      order.push(id);
      continue;
    }
    for (let next = waiting.pop(); next !== undefined; next = waiting.pop()) {
      order.push(next);
      if (known.has(next)) break;
    }
  }
  return [...order, ...waiting.reverse()];
}

/** The fewest rules whose moving explains the new order: those outside a longest run that kept its order. */
export function movedRules(before: string[], after: string[]): Set<string> {
  interface Link {
    id: string;
    place: number;
    previous: Link | undefined;
  }
  const places = new Map(before.map((id, place) => [id, place]));
  const moved = new Set<string>();
  const ends: Link[] = [];
  for (const id of after) {
    const place = places.get(id);
    if (place === undefined) continue;
    moved.add(id);
    const length = ends.findLastIndex((end) => end.place < place) + 1;
    ends[length] = { id, place, previous: ends[length - 1] };
  }
  for (let link = ends.at(-1); link; link = link.previous) moved.delete(link.id);
  return moved;
}
