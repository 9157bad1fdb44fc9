import type { Assignment, Client } from '@bootline/timeline';
import { expect, test } from 'vitest';
import { Claims } from './claims.ts';

const MAC = '02:00:00:00:00:01';
const NOW = Date.now();
const began = (bootId: string, nodeId: string, after: number, mac = MAC) => ({
  ...{ bootId, address: '', at: NOW + after },
  began: { mac, nodeId },
});

test('a node sees how far a machine got with its sibling, and what it spent there, also after a restart', () => {
  const claims = new Claims([began('own', 'a', 0), began('twin', 'b', 3)]);
  const given = {
    ...({ imageId: 'installer', armedAt: 7, parts: ['kernel'] } as Assignment),
    revision: 1,
    chosen: true,
  };
  const client = { mac: MAC, uuid: null } as Client;
  claims.add({
    bootId: 'twin',
    address: '192.0.2.9',
    at: NOW + 9,
    client,
    given,
    received: { k: 'kernel' },
    pastFirmware: true,
  });
  for (const each of [claims, new Claims(claims.all())]) {
    expect(each.of('own')).toMatchObject({ pastFirmware: true });
    expect(each.of('twin')).toBe(each.of('own'));
    expect(each.factsOf(client as never, 1, NOW + 10).lately).toMatchObject({ spentArmedAt: 7 });
  }
});

test.each([
  ["the same node's next boot", began('other', 'a', 10)],
  ['a boot long after', began('other', 'b', 6000)],
  ['another machine', began('other', 'b', 0, '02:00:00:00:00:02')],
])('%s is no twin', (_name, other) => {
  const claims = new Claims([began('own', 'a', 0), other, { bootId: 'other', address: '192.0.2.9', at: NOW }]);
  expect(claims.of('other')).toBeDefined();
  expect(claims.of('own')).toBeUndefined();
});
