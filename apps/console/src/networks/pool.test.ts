import { expect, it } from 'vitest';
import { examplePool, poolSize } from './pool.ts';

it('counts both ends of a pool', () => {
  expect(poolSize({ first: '192.168.0.250', last: '192.168.1.5' })).toBe(12);
});

it.each([
  ['192.0.2.0/24', '192.0.2.128', '192.0.2.253'],
  ['172.16.0.0/22', '172.16.2.0', '172.16.3.253'],
  ['192.0.2.4/30', '192.0.2.6', '192.0.2.6'],
])('gives an example inside %s', (cidr, first, last) => {
  expect(examplePool(cidr)).toEqual({ first, last });
});
