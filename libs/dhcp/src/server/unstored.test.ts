import fc from 'fast-check';
import { expect, test } from 'vitest';
import type { DhcpRequest } from './request.ts';
import { freeAt, graceMsFor, type Lease } from './lease.ts';
import { Bench, client, HOUR, SERVER, type Sender } from './test-support.ts';

/** A server that has given these clients their leases, and then lost its store. */
function cutOff(...holders: Sender[]) {
  const bench = new Bench();
  const stored = new Map<string, Lease>();
  for (const address of holders.map((holder) => bench.acquire(holder)))
    stored.set(address, bench.server.leaseAt(address)!);
  const send = (sender: Sender, type: DhcpRequest['type'], fields: Partial<DhcpRequest> = {}) =>
    bench.server.receiveUnstored(
      {
        ciaddr: '0.0.0.0',
        giaddr: '0.0.0.0',
        requested: undefined,
        server: undefined,
        hostName: null,
        ...sender,
        type,
        ...fields,
      },
      { networkId: 'lab', serverIds: [SERVER], now: bench.now, checkConflicts: false },
      (address) => stored.get(address),
    );
  return { bench, stored, send };
}

test('whatever is asked, only a stored holder gets an address, and never past when another server may give it away', () => {
  const ask = fc.record({
    who: fc.integer({ min: 1, max: 3 }),
    type: fc.constantFrom('discover', 'request', 'request', 'bootp', 'release' as const),
    field: fc.constantFrom('ciaddr', 'requested'),
    host: fc.integer({ min: 100, max: 102 }),
    waitMs: fc.integer({ min: 0, max: HOUR / 4 }),
  });
  let acks = 0;
  fc.assert(
    fc.property(fc.array(ask, { maxLength: 40, size: 'max' }), (asks) => {
      const { bench, stored, send } = cutOff(client(1), client(2));
      for (const { who, type, field, host, waitMs } of asks) {
        bench.now += waitMs;
        const step = send(client(who), type, { [field]: `192.0.2.${host}` });
        expect(step.kind).not.toBe('nak');
        if (step.kind !== 'ack' && step.kind !== 'offer') continue;
        acks++;
        const lease = stored.get(step.address);
        expect(lease?.mac).toBe(client(who).mac);
        expect(type).not.toBe('bootp');
        expect(bench.now + step.leaseSeconds! * 1000).toBeLessThan(freeAt(lease, graceMsFor(3600)));
      }
    }),
    { seed: 1, numRuns: 200 },
  );
  expect(acks).toBeGreaterThan(100);
});

test('a lease is renewed for what is left of its term and grace, and then no more', () => {
  const { bench, send } = cutOff(client(1));
  const renew = () => send(client(1), 'request', { ciaddr: '192.0.2.100' });
  bench.now += HOUR / 2;
  expect(renew()).toMatchObject({ kind: 'ack', leaseSeconds: 1800 + 810 });
  bench.now += HOUR / 2;
  expect(renew()).toMatchObject({ kind: 'ack', leaseSeconds: 810, writes: [{ expiresAt: bench.now + 810_000 }] });
  bench.now += 810_000;
  expect(renew()).toMatchObject({ kind: 'silent', reason: 'store-away' });
});

test('firmware and then an installer with an identifier of its own keep the address of their machine', () => {
  const { send } = cutOff(client(1));
  for (const sender of [client(1, ''), client(1, 'installer')]) {
    expect(send(sender, 'discover')).toMatchObject({ kind: 'offer', address: '192.0.2.100' });
    expect(send(sender, 'request', { server: SERVER, requested: '192.0.2.100' }).kind).toBe('ack');
  }
});

test('a reservation is served however long the store is away, unless another client still holds its address', () => {
  const { bench, send } = cutOff(client(1));
  bench.reserve('192.0.2.50', client(2));
  bench.reserve('192.0.2.100', client(3));
  expect(send(client(3), 'discover').kind).toBe('silent');
  bench.now += 100 * HOUR;
  expect(send(client(2), 'request', { requested: '192.0.2.50' })).toMatchObject({ kind: 'ack', leaseSeconds: 810 });
  expect(send(client(2), 'bootp')).toMatchObject({ kind: 'ack', address: '192.0.2.50' });
});
