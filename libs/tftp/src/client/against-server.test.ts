// The whole client against the whole server, over a network in memory and on a made-up clock.

import { Readable, Writable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import fc from 'fast-check';
import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { TftpError } from '../protocol/errors.ts';
import { TftpServer } from '../server/server.ts';
import { patterned } from '../testing/fixtures.ts';
import { MEMORY_HOST, MemoryNetwork } from '../testing/memory-network.ts';
import { unreliable } from '../testing/simulation.ts';
import { getStream } from './get.ts';
import { put } from './put.ts';

const realSetImmediate = setImmediate;
const HANG_MS = 600_000;

beforeEach(() => {
  vi.useFakeTimers({
    toFake: ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval', 'setImmediate', 'performance'],
  });
});
afterEach(() => void vi.useRealTimers());

const scenario = (maxLoss: number) =>
  fc.record({
    isUpload: fc.boolean(),
    blocks: fc.nat(12),
    tail: fc.oneof(fc.constant(0), fc.nat(7)),
    options: fc.record(
      {
        mode: fc.constantFrom('octet' as const, 'netascii' as const),
        blockSize: fc.constantFrom(8, 9, 512, 1428),
        windowSize: fc.integer({ min: 1, max: 16 }),
        rollover: fc.constantFrom(0 as const, 1 as const),
        transferSize: fc.boolean(),
      },
      { requiredKeys: ['blockSize'] },
    ),
    server: fc.record({ singlePort: fc.boolean(), refuseOptions: fc.constantFrom(false, false, false, true) }),
    faults: fc.tuple(fc.nat(), fc.nat(maxLoss), fc.nat(50), fc.nat(20)),
  });

type Scenario = ReturnType<typeof scenario> extends fc.Arbitrary<infer Value> ? Value : never;

/** Returns whether the client reported success, having checked that no end took wrong bytes or kept a socket. */
async function play({ isUpload, blocks, tail, options, faults, ...rest }: Scenario, giveUpMs: number) {
  // Every other byte is one that netascii treats specially.
  const file = Buffer.from(patterned(blocks * options.blockSize + tail).map((byte) => [0, 10, 13][byte % 6] ?? byte));
  const network = new MemoryNetwork(unreliable(...faults));
  const delivered: Buffer[] = [];
  const server = new TftpServer({
    ...rest.server,
    giveUpMs,
    read: () => file,
    write() {
      const chunks: Buffer[] = [];
      return new Writable({
        highWaterMark: 16,
        write: (chunk: Buffer, _encoding, done) => void setTimeout(done, chunks.push(chunk) % 3),
        final: (done) => void setTimeout(() => done(void delivered.push(Buffer.concat(chunks))), 5),
      });
    },
  });
  await server.listen({ address: MEMORY_HOST, port: 69, bind: network.bind });

  const url = `tftp://${MEMORY_HOST}/file`;
  const settings = { ...options, bind: network.bind, initialTimeoutMs: 50, giveUpMs };
  const attempt = isUpload
    ? put(url, Readable.from([file.subarray(0, 5), file.subarray(5)]), { ...settings, size: file.length })
    : buffer(getStream(url, settings)).then((data) => delivered.push(data));
  const error = await passTimeUntil(attempt.then(() => undefined).catch((thrown: unknown) => thrown));
  await passTimeUntil(server.close());
  vi.clearAllTimers();

  for (const bytes of delivered) expect(bytes.equals(file)).toBe(true);
  if (error) expect(error).toBeInstanceOf(TftpError);
  else expect(delivered).toHaveLength(1);
  expect(network.open.size).toBe(0);
  return !error;
}

async function passTimeUntil<Value>(promise: Promise<Value>): Promise<Value> {
  const limit = performance.now() + HANG_MS;
  let isSettled = false;
  const settled = promise.finally(() => (isSettled = true));
  for (;;) {
    await new Promise((resolve) => realSetImmediate(resolve));
    if (isSettled) return settled;
    if (vi.getTimerCount() === 0 || performance.now() > limit) throw new Error('The transfer hangs');
    vi.advanceTimersToNextTimer();
  }
}

it('ends with the exact bytes or a clean error on any network', async () => {
  const outcomes = new Set<boolean>();
  const property = fc.asyncProperty(scenario(90), async (drawn) => void outcomes.add(await play(drawn, 300)));
  await fc.assert(property, { seed: 1350, numRuns: 200 });
  expect(outcomes.size).toBe(2);
});

it('completes through moderate loss, duplication and reordering', async () => {
  const property = fc.asyncProperty(scenario(10), (drawn) => play(drawn, 30_000));
  await fc.assert(property, { seed: 1350, numRuns: 150 });
});
