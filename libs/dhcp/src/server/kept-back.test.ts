import { expect, test } from 'vitest';
import { Bench, client } from './test-support.ts';

const POOL = { pool: { first: '192.0.2.10', last: '192.0.2.209' } };
const KNOWN = Array.from({ length: 20 }, (_, number) => client(1_000_000 + number));
const knows = (mac: string) => KNOWN.some((known) => known.mac === mac);
const isAddress = (answer: string) => answer.startsWith('192.');

test.each([
  ['the pool', undefined, 180],
  ['the table', 50, 50],
])('a flood that fills %s leaves addresses for known machines', (_name, capacity, taken) => {
  const bench = new Bench(POOL, capacity, knows);
  const given = [];
  for (let sent = 0; sent < 3000; sent++, bench.now += 10)
    given.push(bench.acquire(client(sent % 1000), { requested: `192.0.2.${190 + (sent % 20)}` }));
  expect(new Set(given.filter(isAddress)).size).toBe(taken);
  expect(new Set(KNOWN.map((known) => bench.acquire(known)).filter(isAddress)).size).toBe(KNOWN.length);
});

test('as many new machines as the pool has addresses are all served by their second try', () => {
  const bench = new Bench(POOL, undefined, knows);
  const round = () => Array.from({ length: 200 }, (_, number) => bench.acquire(client(number))).filter(isAddress);
  expect(round()).toHaveLength(180);
  bench.now += 2000;
  expect(new Set(round()).size).toBe(200);
});
