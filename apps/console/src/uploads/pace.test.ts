import { expect, it } from 'vitest';
import { describeProgress, Pace } from './pace.ts';

it('does not count what a resumed upload had already sent', () => {
  const pace = new Pace();
  expect(pace.measure(9_000_000, 0)).toBeUndefined();
  expect(pace.measure(9_002_000, 2000)).toBe(1000);
});

it('starts afresh when a retry goes back', () => {
  const pace = new Pace();
  pace.measure(5000, 0);
  expect(pace.measure(1000, 1000)).toBeUndefined();
  expect(pace.measure(1500, 2000)).toBe(500);
});

it('says how long is left only when the speed and the size are known', () => {
  expect(describeProgress(1e6, 601e6, 2e6)).toBe('1.0 MB of 601 MB · 2.0 MB/s · 5 min left');
  expect(describeProgress(1e6, 2e6, 0)).toBe('1.0 MB of 2.0 MB');
  expect(describeProgress(1e6, null)).toBe('1.0 MB');
});
