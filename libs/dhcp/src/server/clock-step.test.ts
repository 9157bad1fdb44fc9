import { expect, it } from 'vitest';
import { Bench, client, HOUR } from './test-support.ts';

const YEARS = 27 * 365 * 24 * HOUR;

/** A full pool: one lease that ran out long ago, one that is running, and an open offer. */
function busyBench() {
  const bench = new Bench();
  bench.now += YEARS;
  const expired = bench.acquire(client(1));
  bench.now += 5 * HOUR;
  const running = bench.acquire(client(2));
  bench.send(client(3), 'discover');
  const step = (ms: number) => bench.server.clockStepped(bench.now, (bench.now += ms));
  return { bench, expired, running, step };
}

it.each([[[YEARS]], [[-YEARS]], [[-YEARS, YEARS]], [[YEARS, -YEARS]]])(
  'after steps of %j ms, what was taken is taken, and comes free in its time',
  (steps) => {
    const { bench, expired, running, step } = busyBench();
    steps.forEach(step);
    expect([4, 5].map((number) => bench.acquire(client(number)))).toEqual([expired, 'exhausted']);
    bench.now += 2 * HOUR;
    expect([6, 7, 8].map((number) => bench.acquire(client(number)))).toContain(running);
  },
);

it('stores a lease that runs longer, and never one that ends sooner', () => {
  const { bench, running, step } = busyBench();
  expect(step(-YEARS)).toEqual([]);
  expect(step(2 * YEARS)).toMatchObject([{ address: running, expiresAt: bench.now + HOUR }]);
});
