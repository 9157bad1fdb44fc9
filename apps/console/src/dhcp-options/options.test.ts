import { expect, it } from 'vitest';
import { optionsOf, overridesIn } from './options.ts';

it('overrides only what is filled in, and drops what was cleared', () => {
  expect(overridesIn(optionsOf({ mtu: 9000 }), { dns: ['192.0.2.53'] })).toStrictEqual({ mtu: 9000 });
});

it('keeps an option that was set to nothing on purpose', () => {
  const stored = { router: null, ntp: [] };
  expect(overridesIn(optionsOf(stored), stored)).toStrictEqual(stored);
});
