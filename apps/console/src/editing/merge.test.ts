import { expect, test } from 'vitest';
import { clashesOf, patchOf } from './merge.ts';

const opened = { name: 'Lab', effect: 'allow', match: { models: ['iMac*'], labels: ['a'] } };

test('a form sends only what was changed in it', () => {
  expect(patchOf(opened, { ...structuredClone(opened), name: 'Studio' }, opened)).toEqual({ name: 'Studio' });
});

test("saving over another's edit keeps what only they changed, even inside one field", () => {
  const mine = { ...opened, name: 'Mine', match: { models: ['iMac*'] } };
  const theirs = { name: 'Theirs', effect: 'deny', match: { models: ['Mac*'], labels: ['a'], macs: ['02'] } };
  expect(patchOf(opened, mine, theirs)).toEqual({ name: 'Mine', match: { models: ['Mac*'], macs: ['02'] } });
  expect(clashesOf(opened, mine, theirs)).toEqual(['name']);
  expect(clashesOf(opened, mine, { ...opened, match: { labels: ['b'] } })).toEqual(['match.labels']);
});
