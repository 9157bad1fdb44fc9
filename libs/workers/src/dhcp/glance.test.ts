import fc from 'fast-check';
import { expect, test } from 'vitest';
import { encodeDiscover, encodeList, encodeSelect } from '@bootline/bsdp';
import { glanceAtSender, looksLikeList } from './glance.ts';

const client = { mac: '02:00:00:00:01:02', architecture: 'i386', model: 'iMac14,2', xid: 1, address: '192.0.2.50' };

test('only a LIST looks like one, though a version of 1.1 holds the same bytes', () => {
  const packets = [encodeList(client), encodeSelect(client, '192.0.2.1', 0x01010101), encodeDiscover(client)];
  expect(packets.map(looksLikeList)).toEqual([true, false, false]);
  expect(packets.map(glanceAtSender)).toEqual(Array(3).fill(0x020000000102));
});

test('a glance at any bytes ends, and reads nothing that is not there', () => {
  fc.assert(
    fc.property(fc.nat(300), fc.uint8Array({ maxLength: 60 }), (length, tail) => {
      const bytes = Buffer.concat([encodeList(client).subarray(0, length), tail]);
      return glanceAtSender(bytes) >= 0 && (bytes.length > 244 || !looksLikeList(bytes));
    }),
    { seed: 1, numRuns: 2000 },
  );
});
