import { expect, it } from 'vitest';
import { error, warning, type Problem } from '../problem.ts';
import { findClashes } from './clashes.ts';

const bundle = (path: string, bsdpId: number | null, ...problems: Problem[]) => ({ path, bsdpId, problems });

it('leaves an id with its first holder, and names that holder to the others', () => {
  const bundles = [
    bundle('Z.nbi', 0x81000459, warning('odd')),
    bundle('A.nbi', 0x81000459),
    bundle('B.nbi', 0x81000459),
  ];
  const clash = { severity: 'error', message: expect.stringMatching(/^Index 1113 .* Z\.nbi.* another Index/) };
  expect([...findClashes(bundles)]).toEqual([
    [bundles[1], clash],
    [bundles[2], clash],
  ]);
});

it('lets images of another kind or install flag share an index', () => {
  expect(findClashes([bundle('A', 0x81000459), bundle('B', 0x01000459), bundle('C', 0x82000459)]).size).toBe(0);
});

it('lets a broken bundle hold no id', () => {
  const bundles = [bundle('A', 1, error('broken')), bundle('B', 1), bundle('C', null), bundle('D', null)];
  expect(findClashes(bundles).size).toBe(0);
});
