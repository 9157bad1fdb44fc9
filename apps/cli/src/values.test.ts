import { expect, test } from 'vitest';
import { sizeInBytes } from './values.ts';

test.each([
  ['512', 512],
  ['1k', 1024],
  ['1.5M', 1.5 * 2 ** 20],
  ['2 GiB', 2 ** 31],
  ['50GB', 50e9],
])('the size %s is %i bytes', (text, bytes) => expect(sizeInBytes(text)).toBe(bytes));

test.each(['', 'G', '-1', '5 apples', '9999999T'])('%j is not a size', (text) =>
  expect(() => sizeInBytes(text)).toThrow('such as 512K'),
);
