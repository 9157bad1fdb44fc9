import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { patterned } from '../testing/fixtures.ts';
import { type Link, simulate, unreliable } from '../testing/simulation.ts';

const scenario = (maxLoss: number) =>
  fc.record({
    type: fc.constantFrom('read' as const, 'write' as const),
    size: fc.oneof(
      fc.nat(3000),
      fc.nat(6).map((blocks) => blocks * 512),
    ),
    options: fc.record(
      {
        blksize: fc.constantFrom('8', '64', '512', '1468'),
        windowsize: fc.integer({ min: 1, max: 16 }).map(String),
        tsize: fc.constant('0'),
        timeout: fc.constant('1'),
        rollover: fc.constantFrom('0', '1'),
      },
      { requiredKeys: [] },
    ),
    faults: fc.tuple(fc.nat(), fc.nat(maxLoss), fc.nat(50), fc.nat(100)),
  });

const MODES = [
  ['that sees every ACK', false],
  ['that runs ahead', true],
] as const;

describe.each(MODES)('a sender %s, against a receiver', (_name, runsAhead) => {
  it('ends with the exact bytes or a clean error on any network', () => {
    fc.assert(
      fc.property(scenario(100), ({ type, size, options, faults }) => {
        const file = patterned(size);
        const { sender, receiver, received } = simulate(file, options, unreliable(...faults), type, runsAhead);
        const complete = receiver.result?.outcome === 'complete';
        expect(received.equals(complete ? file : file.subarray(0, received.length))).toBe(true);
        if (sender.result?.outcome === 'complete') expect(complete).toBe(true);
        expect(sender.stats.bytes).toBeLessThanOrEqual(received.length);
      }),
      { seed: 7440, numRuns: 400 },
    );
  });

  it('completes through moderate loss, duplication and reordering', () => {
    fc.assert(
      fc.property(scenario(10), ({ type, size, options, faults }) => {
        const file = patterned(size);
        const { sender, received } = simulate(file, options, unreliable(...faults), type, runsAhead);
        expect(received.equals(file)).toBe(true);
        expect(sender.result?.outcome).toBe('complete');
      }),
      { seed: 7440, numRuns: 300 },
    );
  });

  it.each(['0', '1'])('survives the loss of the block that rolls over to %s', (rollover) => {
    const file = patterned(524_400);
    let count = 0;
    const link: Link = (towards) => (towards === 'receiver' && count++ === 65536 ? [] : [1]);
    const { sender, received } = simulate(file, { blksize: '8', windowsize: '7', rollover }, link, 'read', runsAhead);
    expect(sender.stats.retransmissions).toBeGreaterThan(0);
    expect(received.equals(file)).toBe(true);
  });

  it('rolls over amid loss, duplication and reordering, in both directions', () => {
    const file = patterned(525_000);
    for (const type of ['read', 'write'] as const) {
      const draws = fc.sample(fc.tuple(fc.nat(), fc.integer({ min: 2, max: 64 })), { seed: 65535, numRuns: 2 });
      for (const [rollover, [seed, windowSize]] of draws.entries()) {
        const rough = unreliable(seed, 20, 30, 20);
        let count = 0;
        const link: Link = (towards) => ((towards === 'receiver' ? ++count : count) > 65_450 ? rough() : [1]);
        const options = { blksize: '8', windowsize: `${windowSize}`, rollover: `${rollover}` };
        const { receiver, received } = simulate(file, options, link, type, runsAhead);
        expect([receiver.result?.outcome, received.equals(file)]).toEqual(['complete', true]);
      }
    }
  });
});

const TRAFFIC = MODES.flatMap(([name, runsAhead]) => ['1', '4', '16'].map((size) => [size, name, runsAhead] as const));

describe.each(TRAFFIC)('traffic with window %s, from a sender %s', (windowsize, _name, runsAhead) => {
  const BLOCKS = 2000;
  const file = patterned(BLOCKS * 8 - 1);
  const extraPackets = (link: Link) => {
    const options = { blksize: '8', windowsize };
    const { sender, packetsSent, windowsRunAhead } = simulate(file, options, link, 'read', runsAhead);
    expect(windowsRunAhead > 0).toBe(runsAhead);
    expect(sender.result?.outcome).toBe('complete');
    return packetsSent - BLOCKS - 1;
  };

  it('does not grow when every ACK arrives twice', () => {
    expect(extraPackets((towards) => (towards === 'sender' ? [1, 1.1] : [1]))).toBe(0);
  });

  it('settles after one late packet', () => {
    let count = 0;
    const link: Link = (towards) => [towards === 'receiver' && count++ === 50 ? 1.5 : 1];
    expect(extraPackets(link)).toBeLessThanOrEqual(2 * Number(windowsize));
  });

  it('does not flood a client that takes 200 ms per ACK', () => {
    expect(extraPackets((towards) => [towards === 'sender' ? 200 : 1])).toBe(0);
  });

  it('adapts to a client that is quick at first and then takes 200 ms per ACK', () => {
    let acks = 0;
    const link: Link = (towards) => [towards === 'sender' && acks++ > 10 ? 200 : 1];
    expect(extraPackets(link)).toBeLessThanOrEqual(4 * Number(windowsize));
  });
});
