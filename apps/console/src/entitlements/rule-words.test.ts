import type { Entitlement } from '@bootline/contract/client';
import { expect, it } from 'vitest';
import { describeRule, withoutEmptyConditions } from './rule-words.ts';

const RULE: Entitlement = {
  id: 'rule',
  name: 'Rule',
  effect: 'allow',
  match: {},
  imageIds: [],
  defaultImageId: null,
  position: 0,
  createdAt: '2026-01-01T00:00:00.000Z',
};

it.each<[Partial<Entitlement>, string]>([
  [{ effect: 'deny' }, 'Every machine is denied all images.'],
  [{ effect: 'deny', imageIds: ['a', 'b'], match: { labels: ['loan'] } }, 'A machine labelled loan is denied A and B.'],
  [{ imageIds: ['a'], defaultImageId: 'a' }, 'Every machine may boot A, and starts it by default.'],
  [{ imageIds: ['a', 'b'], defaultImageId: 'b' }, 'Every machine may boot A and B, and starts B by default.'],
  [{ defaultImageId: 'a' }, 'Every machine starts A by default.'],
  [
    { imageIds: ['a'], match: { models: ['iMac*', 'Macmini7,1'], labels: ['lab'] } },
    'A machine of model iMac* or Macmini7,1 and labelled lab may boot A.',
  ],
  [
    { imageIds: ['a'], match: { vendors: ['Dell*'], serials: ['SN1'], networks: ['n'], firmware: ['bios'] } },
    'A machine made by Dell* and with serial number SN1 and on network n and starting as BIOS may boot A.',
  ],
  [
    { effect: 'deny', match: { window: { weekly: { days: [7, 1], start: '08:00', end: '17:00', timeZone: 'UTC' } } } },
    'Every machine is denied all images. This holds on Mon and Sun from 08:00 to 17:00 (UTC).',
  ],
])('puts %j into words', (changes, sentence) => {
  expect(
    describeRule(
      { ...RULE, ...changes },
      (id) => id.toUpperCase(),
      (id) => `network ${id}`,
    ),
  ).toBe(sentence);
});

it('leaves empty conditions out of a match', () => {
  expect(
    withoutEmptyConditions({ models: ['iMac*'], macs: [], labels: undefined, window: { from: undefined } }),
  ).toStrictEqual({ models: ['iMac*'] });
});
