import { afterEach, expect, it, vi } from 'vitest';
import { spansOf, successRate } from './spans.ts';

const NONE = { active: 0, served: 0, booted: 0, stalled: 0, refused: 0, observed: 0 };
const statistics = (since: string, hours: Record<string, Partial<typeof NONE>>) => ({
  since,
  hours: Object.entries(hours).map(([at, boots]) => ({ at, boots: { ...NONE, ...boots } })),
  models: [],
  images: [],
});

afterEach(() => vi.unstubAllEnvs());

it('keeps empty hours, and sorts the states into outcomes', () => {
  const boots = { served: 1, booted: 2, stalled: 4, refused: 8, active: 16, observed: 32 };
  const given = statistics('2026-03-01T00:00Z', { '2026-03-01T01:00Z': boots });
  const spans = spansOf(given, 'hour', Date.parse('2026-03-01T02:30Z'));
  expect(spans.map(({ succeeded, failed, other }) => [succeeded, failed, other])).toEqual([
    [0, 0, 0],
    [3, 12, 48],
    [0, 0, 0],
  ]);
});

it('follows the local day across a change of the clocks', () => {
  vi.stubEnv('TZ', 'Europe/Berlin');
  const given = statistics('2026-03-28T12:00Z', {
    '2026-03-28T22:00Z': { served: 1 },
    '2026-03-28T23:00Z': { served: 2 },
    '2026-03-29T21:00Z': { served: 4 },
    '2026-03-29T22:00Z': { served: 8 },
  });
  expect(spansOf(given, 'day', Date.parse('2026-03-30T10:00Z')).map(({ succeeded }) => succeeded)).toEqual([1, 6, 8]);
});

it('never rounds a failure away, and has no rate until a boot has ended', () => {
  expect(successRate({ succeeded: 99_999, failed: 1, other: 5 })).toBe(99.9);
  expect(successRate({ succeeded: 0, failed: 0, other: 5 })).toBeNull();
});
