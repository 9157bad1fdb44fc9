import { describe, expect, it } from 'vitest';
import { patterned, senderOf } from '../testing/fixtures.ts';
import { BlockQueue } from './block-queue.ts';
import { PLAIN_SETTINGS } from './options.ts';
import { encodePacket } from './packet.ts';
import { Sender } from './sender.ts';

const OACK = encodePacket({ type: 'oack', options: new Map([['tsize', '1']]) });
const FILE = patterned(99 * 512 + 1);
const numbers = (packets: Buffer[]) => packets.map((packet) => packet.readUInt16BE(2));
const ack = (sender: Sender, block: number, now: number) => numbers(sender.receive({ type: 'ack', block }, now));

/** Lets every deadline pass unanswered, and returns when packets went out. */
function waitOut(sender: Sender): number[] {
  const times: number[] = [];
  while (!sender.result) {
    const now = sender.deadline;
    times.push(...sender.tick(now).map(() => now));
  }
  return times;
}

function windowed(timeoutMs?: number): Sender {
  const sender = senderOf(FILE, { windowSize: 4, timeoutMs }, OACK);
  sender.start(0);
  expect(ack(sender, 0, 1)).toEqual([1, 2, 3, 4]);
  return sender;
}

describe('field cases', () => {
  it('a duplicate ACK draws no second copy of the next block', () => {
    const sender = senderOf(FILE);
    const sent = numbers(sender.start(0));
    for (let block = 1; block <= 100; block++) {
      sent.push(...ack(sender, block, block));
      if (block === 3) sent.push(...ack(sender, block, block));
    }
    expect(sent).toEqual(Array.from({ length: 100 }, (_, index) => index + 1));
    expect(sender.result).toEqual({ outcome: 'complete' });
  });

  it.each([
    [0, [65535, 0, 1]],
    [1, [65535, 1, 2]],
  ] as const)('block numbers roll over to %i and the file goes on', (rollover, tail) => {
    const file = patterned(524_289);
    const sender = senderOf(file, { blockSize: 8, rollover }, OACK);
    sender.start(0);
    const sent: Buffer[] = [];
    while (!sender.result) sent.push(...sender.receive({ type: 'ack', block: sent.at(-1)?.readUInt16BE(2) ?? 0 }, 0));
    expect(numbers(sent.slice(-3))).toEqual(tail);
    expect(Buffer.concat(sent.map((packet) => packet.subarray(4))).equals(file)).toBe(true);
    expect(sender.stats.bytes).toBe(file.length);
  });
});

describe('silence', () => {
  it('sends a client that never answers four packets, a second apart', () => {
    const sender = senderOf(FILE, { windowSize: 16 }, OACK);
    expect(sender.start(0)).toEqual([OACK]);
    expect(waitOut(sender)).toEqual([1000, 2000, 3000]);
    expect(sender.result?.outcome).toBe('no-ack');
  });

  it('starts from the floor on a fast network, backs off, and gives up', () => {
    const sender = senderOf(FILE);
    sender.start(0);
    ack(sender, 1, 0);
    const times = waitOut(sender);
    expect(times.slice(0, 4)).toEqual([30, 90, 210, 450]);
    expect(times.length).toBeLessThan(15);
    expect(sender.result?.outcome).toBe('stalled');
  });

  it('honours a negotiated timeout', () => {
    const sender = senderOf(FILE, { timeoutMs: 10_000 }, OACK);
    sender.start(0);
    ack(sender, 0, 0);
    expect(waitOut(sender)).toEqual([10_000, 20_000, 30_000, 40_000]);
  });

  it('fails when its own data never comes', () => {
    const sender = new Sender({ settings: PLAIN_SETTINGS, blocks: new BlockQueue(PLAIN_SETTINGS) });
    expect(sender.start(0)).toEqual([]);
    expect(waitOut(sender)).toHaveLength(1);
    expect(sender.result?.outcome).toBe('failed');
  });
});

describe('windows', () => {
  it('restarts after the block that a gap ACK names', () => {
    const sender = windowed();
    expect(ack(sender, 2, 2)).toEqual([3, 4, 5, 6]);
    expect(ack(sender, 2, 2)).toEqual([]);
    expect(sender.stats.retransmissions).toBe(2);
  });

  it('does not wait out the timeout when the first block of a window is reported lost', () => {
    const sender = windowed(5000);
    expect(ack(sender, 0, 2)).toEqual([]);
    expect(numbers(sender.tick(5))).toEqual([1, 2, 3, 4]);
  });

  it('ignores an ACK of a block that it has not sent', () => {
    const sender = windowed();
    expect(ack(sender, 5, 2)).toEqual([]);
    expect(sender.stats.bytes).toBe(0);
  });
});
