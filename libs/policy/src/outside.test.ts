import { expect, test } from 'vitest';
import { decide, decideBriefly } from './decide.ts';
import type { Facts } from './facts.ts';
import type { OutsideWord } from './outside.ts';
import type { Snapshot } from './snapshot.ts';
import { image, MAC, machine, rule, snapshotOf, stored } from './testing/builders.ts';

const THEIRS: OutsideWord = { service: 'it', kind: 'images', images: [stored('theirs', { outside: 'it' })] };
const DOWN: OutsideWord = { service: 'it', kind: 'outside-down', why: 'answered 500' };
const open = stored('ours', { access: 'open' });

function verdictOf(outside: OutsideWord, parts: Partial<Snapshot>, more: Partial<Facts> = {}) {
  const facts: Facts = { mac: MAC, model: undefined, firmware: 'uefi-x64', outside, ...more };
  const { verdict, offers } = decide(facts, snapshotOf(parts), 0);
  expect(decideBriefly(facts, snapshotOf(parts), 0).offers).toEqual(offers);
  return { ...verdict, offers: offers.map(({ name }) => name) };
}

test.each<[string, Partial<Snapshot>, object]>([
  ['is the default before an open image', { images: [open] }, { basis: 'outside', offers: ['theirs', 'ours'] }],
  [
    "yields to a rule's default",
    { images: [open], rules: [rule({ imageIds: ['ours'], defaultImageId: 'ours' })] },
    { basis: 'rule' },
  ],
  [
    'yields to a boot-once',
    { images: [open], machines: [machine({ bootOnce: { imageId: 'ours', armedAt: 0, expiresAt: 1 } })] },
    { basis: 'boot-once' },
  ],
  ['is not the default of an installed machine', { machines: [machine({ installed: true })] }, { kind: 'disk' }],
  ['loses to a deny rule', { rules: [rule({ effect: 'deny' })] }, { refusal: 'not-entitled' }],
  [
    'waits for the facts that a deny rule needs',
    { rules: [rule({ effect: 'deny', match: { models: ['X'] } })] },
    { offers: [] },
  ],
  ['loses to the brake', { brake: [{ id: 'brake', paused: true }] }, { refusal: 'installers-paused' }],
])("an API's image %s", (_name, parts, expected) => {
  expect(verdictOf(THEIRS, parts)).toMatchObject(expected);
});

test('a fault grants nothing, and takes nothing away', () => {
  expect(verdictOf(DOWN, { images: [stored('restricted')] })).toMatchObject({ refusal: 'outside-down' });
  expect(verdictOf(DOWN, { images: [open] })).toMatchObject({ offers: ['ours'] });
});

test("an API's bundle may not have the id of one of ours", () => {
  const outside: OutsideWord = {
    service: 'it',
    kind: 'images',
    images: [image('theirs', { outside: 'it', access: 'restricted' })],
  };
  expect(verdictOf(outside, { images: [image('ours')] }, { firmware: 'mac' }).offers).toEqual(['ours']);
});
