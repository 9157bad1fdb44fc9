import { expect, it } from 'vitest';
import { Clock, jumpReader } from './clock.ts';

const DAY = 86_400_000;
const YEAR = 365 * DAY;

function host(start = 57 * YEAR) {
  const time = { ofDay: start, running: 0 };
  const clock = new Clock(
    () => time.ofDay,
    () => time.running,
  );
  const pass = (ms: number) => void ((time.ofDay += ms), (time.running += ms));
  const step = (ms: number) => ((time.ofDay += ms), clock.jumps);
  return { time, clock, pass, step };
}

it('reports each jump once, and takes neither a pause nor many small corrections for one', () => {
  const { clock, pass, step } = host(0);
  const read = jumpReader(clock);
  pass(DAY);
  for (let count = 0; count < 20; count++) step(2000);
  expect(read()).toEqual([]);
  step(YEAR);
  expect(read()).toEqual([{ from: DAY + 40_000, to: YEAR + DAY + 40_000 }]);
  expect(read()).toEqual([]);
});

it.each([[[27]], [[-27]], [[10, -10]], [[-27, 27]], [[1, 1, 1]]])(
  'knows true ages across steps of %j years',
  (years) => {
    const { time, clock, pass, step } = host();
    const stamps: { stamp: number; at: number }[] = [];
    for (const each of [...years, 0]) {
      stamps.push({ stamp: time.ofDay, at: time.running });
      pass(60_000);
      step(each * YEAR);
    }
    for (const { stamp, at } of stamps) expect(clock.since(stamp, time.ofDay)).toBe(time.running - at);
  },
);

it('never calls a young stamp old, and prunes as usual once a jump is far enough behind', () => {
  let seed = 7;
  const random = () => (seed = (seed * 48_271) % 2_147_483_647) / 2_147_483_647;
  for (let round = 0; round < 200; round++) {
    const { time, clock, pass, step } = host();
    const stamps: { stamp: number; at: number }[] = [];
    for (let turn = 0; turn < 8; turn++) {
      stamps.push({ stamp: time.ofDay, at: time.running });
      pass(Math.round(random() * 10 * DAY));
      if (random() < 0.5) step(Math.round((random() - 0.5) * (random() < 0.5 ? YEAR : DAY)));
      const cutoff = clock.surelyAgo(30 * DAY);
      for (const { stamp, at } of stamps)
        if (stamp < cutoff) expect(time.running - at).toBeGreaterThan(30 * DAY - 80_000);
    }
    pass(31 * DAY);
    expect(clock.surelyAgo(30 * DAY)).toBe(time.ofDay - 30 * DAY);
  }
});

it('takes a stamp from the future for an old one', () => {
  const { time, clock } = host();
  expect(clock.isInOrder(time.ofDay + YEAR, time.ofDay)).toBe(true);
  expect(clock.isInOrder(time.ofDay, time.ofDay + YEAR)).toBe(false);
  expect(clock.isInOrder(0, time.ofDay + YEAR)).toBe(true);
  expect(clock.isInOrder(time.ofDay, time.ofDay - 1)).toBe(false);
});
