import { expect, test } from 'vitest';
import { steadyScan } from './steady-scan.ts';

const layout = (...ids: number[]) => ({
  bundles: ids.map((bsdpId, place) => ({ path: `${place}.nbi`, bsdpId, info: { name: 'Image' } })),
});

test('a scan that overlaps a swap of two bundles is not believed', async () => {
  const scans = [layout(1, 1), layout(2, 1), layout(2, 1), layout()];
  expect(await steadyScan(async () => scans.shift()!)).toEqual(layout(2, 1));
  expect(scans).toHaveLength(1);
});

test('a library that never settles is still read', async () => {
  let reads = 0;
  expect(await steadyScan(async () => layout(++reads))).toEqual(layout(5));
});
