import { expect, it } from 'vitest';
import { belongsTo, wordingOf } from './field-errors.ts';

it('gives a field its own errors and those of its parts', () => {
  const fields = ['pool', 'pool.first', 'poolSize', 'dhcp.pool'];
  expect(fields.filter((field) => belongsTo({ field, message: '' }, 'pool'))).toEqual(['pool', 'pool.first']);
});

it.each([
  ['dns', 'must not be empty', 'Must not be empty.'],
  ['dns.1', 'must be an IPv4 address', 'Entry 2: must be an IPv4 address.'],
  ['dns', 'ks.cfg is listed twice.', 'ks.cfg is listed twice.'],
])('words an error of %s: %s', (field, message, sentence) => {
  expect(wordingOf({ field, message }, 'dns')).toBe(sentence);
});
