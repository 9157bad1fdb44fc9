import { expect, it } from 'vitest';
import { excludedByBundle } from './bundle-models.ts';

it('excludes nothing when the bundle lists no models', () => {
  expect(excludedByBundle(['iMac14,2'], [])).toEqual([]);
});

it('finds the models and globs that cover nothing in the list', () => {
  const chosen = ['imac14,2', 'iMac*', 'iMac14,?', 'iMac14', 'MacBook*', 'iMac14.2', '(iMac'];
  expect(excludedByBundle(chosen, ['iMac14,2', 'Macmini7,1'])).toEqual(['iMac14', 'MacBook*', 'iMac14.2', '(iMac']);
});
