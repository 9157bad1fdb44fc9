import { expect, test } from 'vitest';
import { Bench, client, SERVER } from './test-support.ts';

const SIBLING = '192.0.2.2';
const pool = { first: '192.0.2.100', last: '192.0.2.104' };

test.each([0, 0.2, 0.5, 0.99])('a server that begins at %d of the pool still gives all of it, once', (poolStart) => {
  const bench = new Bench({ pool, poolStart });
  const given = [1, 2, 3, 4, 5].map((number) => bench.acquire(client(number)));
  expect(given[0]).toBe(`192.0.2.${100 + Math.floor(poolStart * 5)}`);
  expect(new Set(given.filter((address) => address.startsWith('192.0.2.10'))).size).toBe(5);
  expect(bench.acquire(client(6))).toBe('exhausted');
});

test('an address that a client asks a sibling for is not committed here, nor offered to the next', () => {
  const bench = new Bench({ pool });
  bench.send(client(1), 'discover');
  const blank = { ciaddr: '0.0.0.0', giaddr: '0.0.0.0', hostName: null };
  const step = bench.server.receive(
    { ...blank, ...client(1), type: 'request', server: SIBLING, requested: pool.first },
    { networkId: 'lab', serverIds: [SERVER], siblingIds: [SIBLING], now: bench.now, checkConflicts: false },
  );
  expect(step).toEqual({ kind: 'silent', reason: 'other-server' });
  expect(bench.acquire(client(2))).toBe('192.0.2.101');
});
