import { type BsdpClient, encodeDiscover, encodeList, readBsdpRequest } from '@bootline/bsdp';
import { decodeDhcp } from '@bootline/dhcp';
import { expect, test } from 'vitest';
import type { Link } from '../config.ts';
import { routeRequest } from './arrival.ts';

const LINK: Link = {
  name: 'eth0',
  addresses: [
    { address: '203.0.113.9', cidr: '203.0.113.0/24' },
    { address: '192.0.2.10', cidr: '192.0.2.0/24' },
    { address: '192.0.2.11', cidr: '192.0.2.0/24' },
  ],
};

function route(encode: typeof encodeList, changes: Partial<BsdpClient>, from = '192.0.2.50', giaddr = '0.0.0.0') {
  const decoded = decodeDhcp(
    encode({
      mac: '02:00:00:00:00:01',
      architecture: 'i386',
      model: 'iMac14,2',
      xid: 1,
      address: '192.0.2.50',
      ...changes,
    }),
  );
  const reading = decoded.ok && readBsdpRequest({ ...decoded.packet, giaddr });
  if (!reading || reading.kind !== 'bsdp') throw new Error('The request was not read.');
  return routeRequest(reading.request, { address: from, port: 68 }, LINK, { loopbackOnly: false });
}

test("the first address in the Mac's own subnet is the one named", () => {
  expect(route(encodeList, {})).toMatchObject({
    local: { address: '192.0.2.10' },
    replyTo: { address: '192.0.2.50', port: 68 },
  });
});

test('behind a relay, an offer goes to the relay and an ACK straight to the Mac', () => {
  expect(route(encodeDiscover, {}, '198.51.100.1', '198.51.100.1')).toMatchObject({
    replyTo: { address: '198.51.100.1', port: 67 },
  });
  expect(route(encodeList, { address: '198.51.100.7' }, '198.51.100.1', '198.51.100.1')).toMatchObject({
    replyTo: { address: '198.51.100.7' },
  });
});

test.each<[Partial<BsdpClient>, string]>([
  [{ address: '192.0.2.255' }, 'bad-reply-address'],
  [{ address: '127.0.0.1' }, 'bad-reply-address'],
  [{ replyPort: 1024 }, 'bad-reply-port'],
  [{ replyPort: 5432, address: '192.0.2.10' }, 'bad-reply-port'],
])('a request from the network with %j is dropped', (changes, reason) => {
  expect(route(encodeList, changes)).toMatchObject({ reason });
});

test('a probe on this host may use any reply port', () => {
  expect(route(encodeList, { address: '192.0.2.10', replyPort: 40_000 }, '192.0.2.10')).toMatchObject({
    replyTo: { port: 40_000 },
  });
});
