import { expect, it } from 'vitest';
import { differencesOf } from './differences.ts';

const offer = (name: string, version = 1) => ({ imageId: name.toLowerCase(), name, version });

it('tells gains, losses and new versions apart', () => {
  const before = { offers: [offer('Old'), offer('Kept'), offer('Same')], defaultImageId: 'same' };
  const after = { offers: [offer('New'), offer('Kept', 2), offer('Same')], defaultImageId: 'same' };
  expect(differencesOf({ before, after })).toEqual({ gains: ['New'], loses: ['Old'], versions: ['Kept, version 2'] });
});

it('calls no default its disk', () => {
  const before = { offers: [offer('Setup')], defaultImageId: null };
  const after = { ...before, defaultImageId: 'setup' };
  expect(differencesOf({ before, after }).starts).toEqual({ before: 'its disk', after: 'Setup' });
});
