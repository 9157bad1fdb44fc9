import type { FoundBundle } from '@bootline/media';

interface Scan {
  bundles: (Pick<FoundBundle, 'path' | 'bsdpId'> & { info: Pick<FoundBundle['info'], 'name'> })[];
}

const MAX_READS = 5;

const layoutOf = ({ bundles }: Scan): string =>
  JSON.stringify(bundles.map(({ path, bsdpId, info }) => [path, bsdpId, info.name]));

/**
 * Reads until two scans in a row agree on which bundle is where. One that overlaps a move can see a bundle twice, or
 * not at all, and would hand its access to another.
 */
export async function steadyScan<Result extends Scan>(scan: () => Promise<Result>): Promise<Result> {
  let last = await scan();
  for (let reads = 1; reads < MAX_READS; reads++) {
    const previous = last;
    last = await scan();
    if (layoutOf(last) === layoutOf(previous)) break;
  }
  return last;
}
