/** Both ends are included. */
export interface ByteRange {
  first: number;
  last: number;
}

/** The part of a file that a `Range` header asks for (RFC 9110, 14). Undefined means all of it. */
export function parseRange(header: string | undefined, size: number): ByteRange | 'unsatisfiable' | undefined {
  const [, list] = /^\s*bytes\s*=(.*)$/i.exec(header ?? '') ?? [];
  if (list === undefined) return undefined;

  const ranges: ByteRange[] = [];
  for (const item of list.split(',')) {
    const [, from, to] = /^(\d*)-(\d*)$/.exec(item.trim()) ?? [];
    // 32-bit iPXE sends negative offsets past 2 GiB. Ignoring the header would give it the wrong bytes.
    if (!from && !to) return 'unsatisfiable';
    const first = from ? Number(from) : Math.max(0, size - Number(to));
    const last = from && to ? Math.min(Number(to), size - 1) : size - 1;
    if (first <= last) ranges.push({ first, last });
  }
  // No boot client reads a multipart answer, and the RFC lets a server send the whole file instead.
  return ranges.length > 1 ? undefined : (ranges[0] ?? 'unsatisfiable');
}
