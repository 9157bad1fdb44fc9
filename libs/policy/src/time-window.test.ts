import fc from 'fast-check';
import { expect, test } from 'vitest';
import { isTimeZone, isWithin } from './time-window.ts';

const HOUR_MS = 3_600_000;
const weekly = (days: number[], start: string, end: string, timeZone = 'Europe/Berlin') => ({
  weekly: { days, start, end, timeZone },
});

test.each([
  ['its first moment', { from: '2030-01-01T01:00:00+01:00' }, '2030-01-01T00:00Z', true],
  ['its last moment', { until: '2030-01-01T00:00:00Z' }, '2030-01-01T00:00Z', false],
  ["Sunday's night, on Monday", weekly([7], '22:00', '06:00'), '2030-01-07T04:59Z', true],
  ["Sunday's night, once over", weekly([7], '22:00', '06:00'), '2030-01-07T05:00Z', false],
  ["Sunday's night, on Sunday morning", weekly([7], '22:00', '06:00'), '2030-01-06T04:00Z', false],
  ['the hour that spring skips', weekly([7], '02:00', '03:00'), '2030-03-31T01:00Z', false],
  ['the hour after it', weekly([7], '03:00', '04:00'), '2030-03-31T01:00Z', true],
  ["autumn's repeated hour", weekly([7], '02:00', '03:00'), '2030-10-27T00:30Z', true],
  ["autumn's repeated hour, again", weekly([7], '02:00', '03:00'), '2030-10-27T01:30Z', true],
])('%s', (_name, window, at, within) => {
  expect(isWithin(window, Date.parse(at))).toBe(within);
});

test('a weekly window holds exactly the hours that follow one of its starts', () => {
  const MONDAY_IN_TOKYO = Date.parse('2030-01-07T00:00+09:00');
  const clock = (hour: number) => `${String(hour).padStart(2, '0')}:00`;
  fc.assert(
    fc.property(fc.subarray([1, 2, 3, 4, 5, 6, 7]), fc.nat(23), fc.nat(23), fc.nat(167), (days, start, end, hour) => {
      const length = (end - start + 24) % 24 || 24;
      const within = days.some((day) => (hour - (day - 1) * 24 - start + 168) % 168 < length);
      expect(isWithin(weekly(days, clock(start), clock(end), 'Asia/Tokyo'), MONDAY_IN_TOKYO + hour * HOUR_MS)).toBe(
        within,
      );
    }),
    { seed: 20_261, numRuns: 2000 },
  );
});

test('a time zone is known by its IANA name', () => {
  expect(['UTC', 'America/Toronto', 'Mars/Olympus'].map(isTimeZone)).toEqual([true, true, false]);
});
