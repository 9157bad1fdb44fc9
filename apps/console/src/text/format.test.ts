import { expect, it } from 'vitest';
import { formatAge, formatBytes, formatCode, formatDuration, formatList, formatSeconds, formatWait } from './format.ts';

it.each([
  [0, '0 B'],
  [999, '999 B'],
  [1500, '1.5 kB'],
  [999_999, '1.0 MB'],
  [612_000_000, '612 MB'],
])('writes %d bytes as %s', (bytes, text) => {
  expect(formatBytes(bytes)).toBe(text);
});

it.each([
  [12.4, '12 ms'],
  [999.7, '1.0 s'],
  [59_990, '1 min 0 s'],
  [3_720_000, '1 h 2 min'],
])('writes %d ms as %s', (milliseconds, text) => {
  expect(formatDuration(milliseconds)).toBe(text);
});

it.each([
  [-5000, 'just now'],
  [45_000, '45 s ago'],
  [86_400_000, '1 day ago'],
])('writes an age of %d ms as %s', (milliseconds, text) => {
  expect(formatAge(milliseconds)).toBe(text);
});

it('joins a list and cuts a long one short', () => {
  expect(formatList(['a'], 'or')).toBe('a');
  expect(formatList(['a', 'b', 'c'], 'and')).toBe('a, b and c');
  expect(formatList(['a', 'b', 'c', 'd', 'e'], 'or')).toBe('a, b, c or 2 more');
});

it('keeps protocol names in capitals in a heading', () => {
  expect(formatCode('tftp-no-ack')).toBe('TFTP no ACK');
  expect(formatCode('not-entitled')).toBe('Not entitled');
});

it('says how long a wait is, rounding into the next unit', () => {
  expect([4200, 90_000, 3_599_000, 86_399_000].map(formatWait)).toEqual(['in 5 s', 'in 2 min', 'in 1 h', 'in 1 day']);
});

it('gives a length of time in the largest unit that fits exactly', () => {
  expect([90, 5400, 3600, 172_800].map(formatSeconds)).toEqual(['90 seconds', '90 minutes', '1 hour', '2 days']);
});
