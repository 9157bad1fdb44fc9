import { type BsdpClient, encodeDiscover, encodeList, readBsdpRequest } from '@bootline/bsdp';
import { decodeDhcp } from '@bootline/dhcp';
import { expect, test } from 'vitest';
import { DEFAULT_NETWORK_SETTINGS, emptySnapshot, IndexedSnapshot } from '@bootline/policy';
import type { Link, WorkerConfig } from '../config.ts';
import { placeOf } from '../place.ts';
import { routeRequest } from './arrival.ts';

const LINK: Link = {
  name: 'eth0',
  addresses6: [],
  addresses: [
    { address: '203.0.113.9', cidr: '203.0.113.0/24' },
    { address: '192.0.2.10', cidr: '192.0.2.0/24' },
    { address: '192.0.2.11', cidr: '192.0.2.0/24' },
  ],
};
const networks = ['203.0.113.0/24', '192.0.2.0/24', '198.51.100.0/24'].map((cidr) => {
  return { ...DEFAULT_NETWORK_SETTINGS, id: cidr, cidr, mode: 'reserved' as const, pool: null };
});
const context = {
  config: { links: [LINK], disabled: [], ports: {}, loopbackOnly: false } as unknown as WorkerConfig,
  snapshot: new IndexedSnapshot({ ...emptySnapshot(), networks }),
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
  const relayed = giaddr !== '0.0.0.0';
  const place = placeOf(context, LINK, relayed ? giaddr : reading.request.packet.ciaddr, relayed);
  return routeRequest(reading.request, { address: from, port: 68 }, place, context.config);
}

test("the first address in the Mac's own subnet is the one named", () => {
  expect(route(encodeList, {})).toMatchObject({
    place: { serverId: '192.0.2.10' },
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

test("a relayed request belongs to its relay's network; an unknown relay's machines may boot but get no address", () => {
  const through = (relay: string) => route(encodeDiscover, {}, relay, relay);
  expect(through('198.51.100.1')).toMatchObject({ place: { network: { cidr: '198.51.100.0/24', mode: 'reserved' } } });
  expect(through('198.51.101.1')).toMatchObject({ place: { network: { mode: 'proxy' } } });
});
