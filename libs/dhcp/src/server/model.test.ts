// The model is what each client believes, from the answers that reached it. It knows nothing of the server's tables.
import fc from 'fast-check';
import { expect, it } from 'vitest';
import type { Lease } from './lease.ts';
import { Bench, client, HOUR, SERVER } from './test-support.ts';

const at = (host: number) => `192.0.2.${host}`;
const who = fc.nat(5);
const address = fc.integer({ min: 98, max: 104 }).map(at);
const action = fc.oneof(
  { weight: 4, arbitrary: fc.record({ do: fc.constant('discover'), who, address, firmware: fc.boolean() }) },
  { weight: 6, arbitrary: fc.record({ do: fc.constantFrom('select', 'renew'), who, lost: fc.boolean() }) },
  fc.record({ do: fc.constantFrom('reboot', 'grab', 'bootp', 'release', 'decline', 'elsewhere'), who, address }),
  fc.record({ do: fc.constantFrom('reserve', 'unreserve', 'move-pool', 'restart'), who, address }),
  fc.record({ do: fc.constant('wait'), ms: fc.constantFrom(1, 61_000, HOUR / 2, HOUR, 2 * HOUR) }),
);

it('never has two clients on one address, nor gives away a reservation', () => {
  let acks = 0;
  const property = fc.property(fc.array(action, { maxLength: 150, size: 'max' }), (actions) => {
    let bench = new Bench();
    const stored = new Map<string, Lease>();
    const reserved = new Map<string, number>();
    const offers = new Map<number, string>();
    const inFirmware = new Set<number>();
    const beliefs = new Map<number, { address: string; until: number }>();

    function send(number: number, [type, fields]: [Parameters<Bench['send']>[1], object], lost = false) {
      const step = bench.send(inFirmware.has(number) ? client(number, '') : client(number), type, fields);
      for (const write of step.writes ?? []) stored.set(write.address, write);
      if (step.kind === 'offer') offers.set(number, step.address);
      if (step.kind === 'nak' && !lost) beliefs.delete(number);
      if (step.kind !== 'ack') return;
      acks++;
      const rivals = [...beliefs].filter(
        ([other, { address, until }]) => other !== number && address === step.address && until > bench.now,
      );
      expect(rivals).toEqual([]);
      expect(reserved.get(step.address) ?? number).toBe(number);
      if (!lost) beliefs.set(number, { address: step.address, until: type === 'bootp' ? Infinity : bench.now + HOUR });
    }

    for (const step of actions) {
      if (step.do === 'wait') {
        bench.now += step.ms;
        continue;
      }
      const held = beliefs.get(step.who)?.address;
      // Only a renewing client goes on using its address while it asks.
      if (!['renew', 'reserve', 'unreserve', 'move-pool', 'restart'].includes(step.do)) beliefs.delete(step.who);
      switch (step.do) {
        case 'discover':
          inFirmware[step.firmware ? 'add' : 'delete'](step.who);
          send(step.who, ['discover', { requested: step.address }]);
          break;
        case 'select':
          send(step.who, ['request', { server: SERVER, requested: offers.get(step.who) }], step.lost);
          break;
        case 'renew':
          // A BOOTP client never renews.
          if (held && beliefs.get(step.who)?.until !== Infinity)
            send(step.who, ['request', { ciaddr: held }], step.lost);
          break;
        case 'reboot':
          send(step.who, ['request', { requested: held ?? step.address }]);
          break;
        case 'grab':
          send(step.who, ['request', { ciaddr: step.address }]);
          break;
        case 'bootp':
          send(step.who, ['bootp', { clientKey: '' }]);
          break;
        case 'release':
        case 'decline':
          send(step.who, [step.do, { ciaddr: held ?? step.address }]);
          break;
        case 'elsewhere':
          send(step.who, ['request', { server: at(2), requested: step.address }]);
          break;
        case 'reserve':
          if ([...reserved.values()].includes(step.who)) break;
          reserved.set(step.address, step.who);
          bench.reserve(step.address, client(step.who));
          break;
        case 'unreserve':
          reserved.delete(step.address);
          bench.reserve(step.address);
          break;
        case 'move-pool':
          bench.change({ pool: { first: step.address, last: at(104) } });
          break;
        case 'restart':
          bench = Object.assign(new Bench(bench.subnet), { now: bench.now });
          for (const [address, owner] of reserved) bench.reserve(address, client(owner));
          for (const lease of stored.values()) bench.server.adopt(lease);
      }
    }
  });
  fc.assert(property, { seed: 2131, numRuns: 2000 });
  expect(acks).toBeGreaterThan(10_000);
});

it('runs out only when every address is held', () => {
  const step = fc.record({ who: fc.nat(11), leaves: fc.boolean(), waitMs: fc.constantFrom(0, 0, HOUR / 2, HOUR) });
  const property = fc.property(fc.array(step, { maxLength: 100, size: 'max' }), (steps) => {
    const bench = new Bench({ pool: { first: at(100), last: at(104) } });
    const holds = new Map<number, { address: string; until: number }>();
    for (const { who, leaves, waitMs } of steps) {
      bench.now += waitMs;
      const others = [...holds].filter(([other, { until }]) => other !== who && until > bench.now);
      const address = bench.acquire(client(who));
      expect(address === 'exhausted').toBe(others.length === 5);
      holds.delete(who);
      if (leaves) bench.send(client(who), 'release', { ciaddr: address });
      else if (address !== 'exhausted') holds.set(who, { address, until: bench.now + 1.25 * HOUR });
    }
  });
  fc.assert(property, { seed: 2132, numRuns: 500 });
});
