import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseRange } from './range.ts';

test.each([
  [undefined, undefined],
  ['items=0-1', undefined],
  ['bytes=0-0,5-6', undefined],
  ['bytes=0-0', { first: 0, last: 0 }],
  ['Bytes=90-999', { first: 90, last: 99 }],
  ['bytes=-999', { first: 0, last: 99 }],
  ['bytes=500-600, 7-', { first: 7, last: 99 }],
  ['bytes=100-', 'unsatisfiable'],
  ['bytes=-0', 'unsatisfiable'],
  ['bytes=9-1', 'unsatisfiable'],
  ['bytes=', 'unsatisfiable'],
  ['bytes=-1500000000--1499983617', 'unsatisfiable'],
])('%s of 100 bytes', (header, expected) => {
  expect(parseRange(header, 100)).toEqual(expected);
});

test('a range never reaches outside the file', () => {
  const anyList = fc.string({ unit: fc.constantFrom('0', '1', '9', '-', ',', '9'.repeat(400)), maxLength: 6 });
  fc.assert(
    fc.property(anyList, fc.nat(200), (list, size) => {
      const range = parseRange(`bytes=${list}`, size);
      return typeof range !== 'object' || (range.first >= 0 && range.first <= range.last && range.last < size);
    }),
    { seed: 3, numRuns: 5000 },
  );
});
