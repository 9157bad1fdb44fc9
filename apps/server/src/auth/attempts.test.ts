import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Attempts } from './attempts.ts';

const at = (address: string, subject = 'ada') => ({ address, subject, longestPauseMs: 30_000 });

test('an address is shut out for the rest of the window after 100 failures, whatever the names', () => {
  const attempts = new Attempts();
  for (let name = 0; name < 100; name += 1) expect(attempts.admit(at('192.0.2.1', `${name}`), 0)).toBe(0);
  expect(attempts.admit(at('192.0.2.1'), 60_000)).toBe(14 * 60_000);
  expect(attempts.admit(at('192.0.2.1'), 15 * 60_000)).toBe(0);
});

test('guesses from many addresses are spaced out, but not for one that has signed in before', () => {
  const attempts = new Attempts();
  attempts.admit(at('198.51.100.1'), 0);
  attempts.succeeded(at('198.51.100.1'));
  const pauses: number[] = [];
  let now = 0;
  for (let host = 0; host < 27; host += 1) {
    const pause = attempts.admit(at(`192.0.2.${host}`), now);
    if (pause === 0) continue;
    pauses.push(pause / 1000);
    expect(attempts.admit(at(`192.0.2.${host}`), (now += pause))).toBe(0);
  }
  expect(pauses).toEqual([1, 2, 4, 8, 16, 30, 30]);
  expect(attempts.admit(at('198.51.100.1'), now)).toBe(0);
});

test('all addresses of a /64 count as one', () => {
  const groups = fc.array(fc.constantFrom('0', '1', 'db8', 'FFFF'), { minLength: 4, maxLength: 4 });
  const shortest = (parts: string[]) => new URL(`http://[${parts.join(':')}]`).hostname.slice(1, -1);
  fc.assert(
    fc.property(groups, groups, groups, groups, (network, host, otherNetwork, otherHost) => {
      const attempts = new Attempts();
      for (let guess = 0; guess < 10; guess += 1) attempts.admit(at(shortest([...network, ...host])), 0);
      expect(attempts.admit(at([...network, ...otherHost].join(':')), 0)).toBeGreaterThan(0);
      expect(attempts.admit(at(shortest([...otherNetwork, ...host])), 0) > 0).toBe(`${network}` === `${otherNetwork}`);
    }),
    { seed: 1, numRuns: 50 },
  );
});
