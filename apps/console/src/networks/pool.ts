import type { Network } from '@bootline/contract/client';

type Pool = NonNullable<Network['pool']>;

const toNumber = (address: string): number => address.split('.').reduce((sum, part) => sum * 256 + Number(part), 0);
const toAddress = (value: number): string => [24, 16, 8, 0].map((shift) => (value >>> shift) & 255).join('.');

export function poolSize({ first, last }: Pool): number {
  return toNumber(last) - toNumber(first) + 1;
}

/** The upper half of a subnet, short of its last address, where a router often sits. Only ever a placeholder. */
export function examplePool(cidr: string): Pool {
  const [base = '', prefix] = cidr.split('/');
  const size = 2 ** (32 - Number(prefix));
  const first = toNumber(base) + Math.floor(size / 2);
  return { first: toAddress(first), last: toAddress(Math.max(first, toNumber(base) + size - 3)) };
}
