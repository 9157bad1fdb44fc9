import { expect, it } from 'vitest';
import { sentenceOf } from './sentences.ts';

it('tells a backup by the command from a download', () => {
  const verbOf = (after: object | null) =>
    sentenceOf({ action: 'backup', resource: 'api', after, fields: [], names: {} } as never).verb;
  expect(verbOf(null)).toBe('began to download a backup');
  expect(verbOf({ madeAt: '2027-01-01T00:00:00.000Z' })).toBe('began a backup on the server');
});
