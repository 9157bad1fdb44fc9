import { expect, test } from 'vitest';
import { audienceOf, type LiveEvent } from './audience.ts';

test.each([
  [
    ['boot', {}],
    ['viewer', 'operator', 'admin'],
  ],
  [
    ['change', { resource: 'machines' }],
    ['viewer', 'operator', 'admin'],
  ],
  [['change', { resource: 'webhooks' }], ['admin']],
  [['change', { resource: 'undeclared' }], []],
  [['undeclared', {}], []],
])('%j goes to %j', (event, roles) => {
  expect(audienceOf(event as LiveEvent)).toEqual(roles);
});
