import { describe, expect, it } from 'vitest';
import type { DhcpRequest } from './request.ts';
import { DECLINE_HOLD_MS, OFFER_HOLD_MS } from './server.ts';
import { Bench, client, HOUR, type Sender, SERVER } from './test-support.ts';

const [a, b, c, d] = [client(1), client(2), client(3), client(4)];
const at = (host: number) => `192.0.2.${host}`;
const ONE_ADDRESS = { pool: { first: at(100), last: at(100) } };

describe('a REQUEST, when A holds .100 and B has been offered .101', () => {
  const cases: [string, Sender, Partial<DhcpRequest>, string][] = [
    ['selecting our offer', b, { server: SERVER, requested: at(101) }, 'ack'],
    ['selecting again after a lost ACK', a, { server: SERVER, requested: at(100) }, 'ack'],
    ['selecting an address that was not offered', b, { server: SERVER, requested: at(102) }, 'nak'],
    ["selecting another client's offer", c, { server: SERVER, requested: at(101) }, 'nak'],
    ["selecting another client's lease", c, { server: SERVER, requested: at(100) }, 'nak'],
    ['selecting another server', b, { server: at(2), requested: at(101) }, 'silent'],
    ['naming no address', a, { server: SERVER }, 'silent'],
    ['rebooting with its own address', a, { requested: at(100) }, 'ack'],
    ['rebooting with a wrong address', a, { requested: at(102) }, 'nak'],
    ['rebooting on the wrong network', c, { requested: '198.51.100.7' }, 'nak'],
    ['rebooting, unknown to us', c, { requested: at(102) }, 'silent'],
    ["rebooting, unknown to us, with another's address", c, { requested: at(100) }, 'silent'],
    ['renewing', a, { ciaddr: at(100) }, 'ack'],
    ['renewing and naming us, as some clients do', a, { ciaddr: at(100), server: SERVER }, 'ack'],
    ['rebinding through a relay', a, { ciaddr: at(100), giaddr: at(254) }, 'ack'],
    ["renewing another's lease", c, { ciaddr: at(100) }, 'nak'],
    ['renewing a free pool address whose lease we lost', c, { ciaddr: at(102) }, 'ack'],
    ["rebinding another server's address", c, { ciaddr: at(50) }, 'silent'],
  ];
  it.each(cases)('%s', (_name, sender, fields, kind) => {
    const bench = new Bench();
    bench.acquire(a);
    bench.send(b, 'discover');
    const step = bench.send(sender, 'request', fields);
    expect(step.kind).toBe(kind);
    expect(step.writes?.map(({ mac }) => mac)).toEqual(kind === 'ack' ? [sender.mac] : undefined);
  });
});

describe('an offer', () => {
  it('is repeated to its client, and kept from others until it lapses', () => {
    const bench = new Bench(ONE_ADDRESS);
    expect([bench.send(a, 'discover'), bench.send(a, 'discover')]).toEqual(
      Array(2).fill({ kind: 'offer', address: at(100) }),
    );
    expect(bench.acquire(b)).toBe('exhausted');
    bench.now += OFFER_HOLD_MS;
    expect(bench.acquire(b)).toBe(at(100));
    expect(bench.send(a, 'request', { server: SERVER, requested: at(100) }).kind).toBe('nak');
  });

  it('is freed by a REQUEST for another server', () => {
    const bench = new Bench();
    bench.send(a, 'discover');
    bench.send(a, 'request', { server: at(2), requested: at(7) });
    expect(bench.acquire(b)).toBe(at(100));
  });

  it('is of the address asked for, if that is free and in the pool', () => {
    const bench = new Bench();
    const wishes: [Sender, number][] = [
      [a, 102],
      [b, 102],
      [c, 50],
    ];
    expect(wishes.map(([sender, host]) => bench.acquire(sender, { requested: at(host) }))).toEqual(
      [102, 100, 101].map(at),
    );
  });

  it('is never of the network, broadcast, router, name server, relay or a reserved address', () => {
    const pool = { first: at(0), last: at(7) };
    const bench = new Bench({ cidr: '192.0.2.0/29', pool, forbidden: [SERVER, at(2)], avoided: [at(3)] });
    bench.reserve(at(4), d);
    expect([a, b].map((sender) => bench.acquire(sender, { giaddr: at(5) }))).toEqual([at(6), 'exhausted']);
  });
});

describe('a lease', () => {
  it('goes to nobody else until a grace time after it expires', () => {
    const bench = new Bench(ONE_ADDRESS);
    bench.acquire(a);
    bench.now += 1.25 * HOUR - 1;
    expect(bench.acquire(b)).toBe('exhausted');
    bench.now++;
    expect(bench.acquire(b)).toBe(at(100));
    expect(bench.send(a, 'request', { ciaddr: at(100) }).kind).toBe('nak');
  });

  it('is sticky: unused addresses go first, then the one that has been free longest', () => {
    const bench = new Bench();
    bench.acquire(b, { requested: at(101) });
    bench.now += 1000;
    bench.acquire(a);
    bench.now += 5 * HOUR;
    expect([c, d, a].map((sender) => bench.acquire(sender))).toEqual([102, 101, 100].map(at));
  });

  it('is released only by its holder, and is then free at once', () => {
    const bench = new Bench(ONE_ADDRESS);
    bench.acquire(a);
    expect(bench.send(b, 'release', { ciaddr: at(100) }).writes).toBeUndefined();
    expect(bench.send(a, 'release', { ciaddr: at(100), server: at(2) }).writes).toBeUndefined();
    expect(bench.send(a, 'release', { ciaddr: at(100) }).writes).toMatchObject([{ state: 'released' }]);
    expect(bench.acquire(b)).toBe(at(100));
  });

  it('is declined only by its holder, and is then set aside for a time', () => {
    const bench = new Bench(ONE_ADDRESS);
    bench.acquire(a);
    expect(bench.send(b, 'decline', { requested: at(100) }).writes).toBeUndefined();
    expect(bench.send(a, 'decline', { requested: at(100) }).writes).toMatchObject([{ state: 'declined' }]);
    expect(bench.acquire(a)).toBe('exhausted');
    bench.now += DECLINE_HOLD_MS;
    expect(bench.acquire(a)).toBe(at(100));
  });

  it('is not renewed once the pool has moved', () => {
    const bench = new Bench();
    bench.acquire(a);
    bench.change({ pool: { first: at(10), last: at(20) } });
    expect(bench.send(a, 'request', { ciaddr: at(100) }).kind).toBe('nak');
    expect(bench.acquire(a)).toBe(at(10));
    expect(bench.server.leaseAt(at(100))?.state).toBe('released');
  });

  it('gets a later stamp with each write, even if the clock goes back', () => {
    const bench = new Bench();
    bench.acquire(a);
    const before = bench.now;
    bench.now -= HOUR;
    const { writes } = bench.send(a, 'request', { ciaddr: at(100) });
    expect(writes).toMatchObject([{ replaces: before, updatedAt: before + 1 }]);
  });

  it('ends with its subnet', () => {
    const bench = new Bench(ONE_ADDRESS);
    bench.acquire(a);
    bench.change({ id: 'another' });
    expect(bench.acquire(b)).toBe(at(100));
  });
});

describe('one MAC address', () => {
  const [firmware, installer, system] = [client(1, ''), client(1, 'ff-installer'), client(1, 'ff-system')];

  it('keeps its address from firmware to installer, and through a restart to the installed system', () => {
    const bench = new Bench();
    const stages = [firmware, firmware, installer, firmware, system];
    expect(stages.map((stage) => bench.acquire(stage))).toEqual(Array(5).fill(at(100)));
  });

  it('is answered when early Raspberry Pi firmware leaves option 60 out of its REQUEST', () => {
    const bench = new Bench();
    bench.send(firmware, 'discover');
    expect(bench.send(a, 'request', { server: SERVER, requested: at(100) }).kind).toBe('ack');
  });

  it('gets an address for each identifier that runs on it', () => {
    const bench = new Bench();
    expect([firmware, a, installer, system, a].map((one) => bench.acquire(one))).toEqual(
      [100, 100, 101, 102, 100].map(at),
    );
  });
});

describe('a reservation', () => {
  it('wins outside the pool, whatever identifier is sent', () => {
    const bench = new Bench();
    bench.reserve(at(9), a);
    expect([a, client(1, 'ff-other'), client(1, '')].map((one) => bench.acquire(one))).toEqual(Array(3).fill(at(9)));
    expect(bench.send(client(2, a.clientKey), 'request', { ciaddr: at(9) }).kind).not.toBe('ack');
  });

  it('of a leased address waits until the holder has moved', () => {
    const bench = new Bench();
    bench.acquire(a);
    bench.reserve(at(100), b);
    expect(bench.acquire(b)).toBe(at(101));
    expect(bench.send(a, 'request', { ciaddr: at(100) }).kind).toBe('nak');
    expect(bench.acquire(a)).toBe(at(102));
    expect(bench.send(b, 'request', { ciaddr: at(101) }).kind).toBe('nak');
    expect(bench.acquire(b)).toBe(at(100));
  });

  it("passes from firmware to the machine's other port, but not between two running ports", () => {
    const bench = new Bench();
    bench.reserve(at(9), a, b);
    expect([client(1, ''), b, a].map((port) => bench.acquire(port))).toEqual([9, 9, 100].map(at));
  });

  it('returns to the pool when it is removed', () => {
    const bench = new Bench(ONE_ADDRESS);
    bench.reserve(at(100), b);
    expect(bench.acquire(a)).toBe('exhausted');
    bench.reserve(at(100));
    expect(bench.acquire(a)).toBe(at(100));
  });

  it('is all that is served without a pool, and strangers hear nothing', () => {
    const bench = new Bench({ pool: null });
    bench.reserve(at(9), a);
    bench.reserve('198.51.100.9', c);
    expect([a, b, c].map((sender) => bench.acquire(sender))).toEqual([at(9), 'no-reservation', 'no-reservation']);
    const steps = [
      bench.send(b, 'request', { requested: '198.51.100.7' }),
      bench.send(b, 'request', { ciaddr: at(50) }),
      bench.send(b, 'inform', { ciaddr: at(50) }),
    ];
    expect(steps.map(({ kind }) => kind)).toEqual(Array(3).fill('silent'));
  });
});

describe('BOOTP and INFORM', () => {
  it('BOOTP gets a pool address that never expires', () => {
    const bench = new Bench(ONE_ADDRESS);
    expect(bench.send(client(1, ''), 'bootp')).toMatchObject({ kind: 'ack', writes: [{ expiresAt: null }] });
    bench.now += 10_000 * HOUR;
    expect(bench.acquire(b)).toBe('exhausted');
  });

  it.each(['bootp', 'inform'] as const)('%s from a client that has an address makes no lease', (type) => {
    expect(new Bench().send(a, type, { ciaddr: at(50) })).toEqual({ kind: 'inform', address: at(50) });
  });
});

describe('the conflict check', () => {
  it('comes before a first offer, and moves on from an address in use', () => {
    const bench = Object.assign(new Bench(), { checkConflicts: true });
    expect(bench.send(a, 'discover')).toEqual({ kind: 'check', address: at(100) });
    expect(bench.send(b, 'discover')).toEqual({ kind: 'check', address: at(101) });
    expect(bench.send(a, 'request', { server: SERVER, requested: at(100) }).kind).toBe('nak');
    expect(bench.server.setAside(at(100), d.mac, bench.now)).toMatchObject([{ state: 'declined', mac: d.mac }]);
    expect(bench.send(a, 'discover')).toEqual({ kind: 'check', address: at(102) });
    bench.server.clear(at(102));
    expect(bench.acquire(a)).toBe(at(102));
  });

  it("is skipped for a client's own old address and for a reservation", () => {
    const bench = new Bench();
    bench.acquire(a);
    bench.reserve(at(9), b);
    Object.assign(bench, { checkConflicts: true, now: bench.now + 5 * HOUR });
    expect([bench.acquire(a), bench.acquire(b)]).toEqual([at(100), at(9)]);
  });
});

describe('a large pool', () => {
  const large = { cidr: '10.1.0.0/16', pool: { first: '10.1.0.0', last: '10.1.255.255' } };

  it('gives out every address of a /16 once, and again after they have expired', () => {
    const bench = new Bench(large);
    for (const round of [0, 100_000]) {
      const given = new Set(Array.from({ length: 65_534 }, (_, index) => bench.acquire(client(round + index))));
      expect([given.size, given.has('exhausted'), bench.acquire(client(-1))]).toEqual([65_534, false, 'exhausted']);
      bench.now += 2 * HOUR;
    }
  });

  it('only reuses addresses once the table is full', () => {
    const bench = new Bench(large, 2);
    expect([a, b, c].map((sender) => bench.acquire(sender))).toEqual(['10.1.0.1', '10.1.0.2', 'exhausted']);
    bench.now += 2 * HOUR;
    expect(bench.acquire(c, { requested: '10.1.0.9' })).toMatch(/^10\.1\.0\.[12]$/);
  });
});
