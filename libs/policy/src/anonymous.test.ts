import { expect, test } from 'vitest';
import { decide } from './decide.ts';
import type { Rule } from './snapshot.ts';
import { rule, snapshotOf, stored } from './testing/builders.ts';

function offersUnder(anonymous: boolean, ...rules: Rule[]) {
  const snapshot = snapshotOf({ images: [stored('wipe', { access: 'restricted' })], rules });
  const facts = { mac: '00:00:00:00:00:00', model: undefined, firmware: 'uefi-x64', anonymous } as const;
  return decide(facts, snapshot, 0).offers.map(({ name }) => name);
}

test.each<Rule['match']>([{ macs: ['02:00:00:00:00:07'] }, { macs: ['02:00:00:*'] }, { labels: ['keep'] }])(
  'a request without a MAC address does not get round a deny rule for %j',
  (match) => {
    const everyone = rule({ id: 'all', imageIds: ['wipe'] });
    const deny = rule({ id: 'deny', effect: 'deny', match });
    expect(offersUnder(true, everyone, deny)).toEqual([]);
    expect(offersUnder(false, everyone, deny)).toEqual(['wipe']);

    const some = rule({ id: 'some', imageIds: ['wipe'], match });
    expect(offersUnder(true, some)).toEqual([]);
    expect(offersUnder(true, some, everyone)).toEqual(['wipe']);
  },
);
