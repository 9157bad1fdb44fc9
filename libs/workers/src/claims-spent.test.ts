import type { Client } from '@bootline/timeline';
import { expect, test } from 'vitest';
import type { Claim } from './claim.ts';
import { Claims, MAX_CLAIMS } from './claims.ts';

const mac = '02:00:00:00:00:01';
const SPENT = { spentArmedAt: 5, installed: true };

function afterInstall() {
  const given = { imageId: 'i', installer: true, armedAt: 5, parts: ['kernel'], revision: 1, chosen: true };
  const boot = { bootId: 'install', address: '192.0.2.9', at: 1000 };
  return new Claims([
    { ...boot, client: { mac } as Client, given: given as Claim['given'] },
    { ...boot, received: { vmlinuz: 'kernel' } },
  ]);
}
const lately = (claims: Claims, revision: number) => claims.factsOf({ mac }, revision, 2000).lately;

test('a start counts at any revision until it is recorded, and then the next revision has the last word', () => {
  const claims = afterInstall();
  expect(lately(claims, 9)).toEqual(SPENT);
  claims.add(claims.recordedClaim('install')!);
  expect([lately(claims, 1), lately(claims, 9)]).toEqual([SPENT, undefined]);
  expect(lately(new Claims(claims.all()), 9)).toBeUndefined();
});

test('a flood of later boots does not make a worker, or its successor, forget it', () => {
  const claims = afterInstall();
  for (let count = 0; count <= MAX_CLAIMS; count++) claims.add({ bootId: `${count}`, address: '192.0.2.8', at: 1500 });
  const successor = new Claims(claims.all());
  for (const each of [claims, successor]) {
    expect(lately(each, 9)).toEqual(SPENT);
    each.add(each.recordedClaim('install')!);
    expect(lately(each, 9)).toBeUndefined();
  }
});
