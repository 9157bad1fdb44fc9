import { describe, expect, it } from 'vitest';
import { decodePacket, type Packet } from './packet.ts';
import { PLAIN_SETTINGS } from './options.ts';
import { Receiver, type ReceiverOptions } from './receiver.ts';

const data = (block: number, length = 8): Packet => ({ type: 'data', block, data: Buffer.alloc(length) });

function agreed(options: Record<string, string> = {}) {
  const requested = new Map(Object.entries({ blksize: '8', ...options }));
  const receiver = new Receiver({ opening: Buffer.alloc(0), requested, onData() {} });
  const answer = (packet: Packet) => receiver.receive(packet, 0).map(decodePacket);
  receiver.start(0);
  answer({ type: 'oack', options: requested });
  return { receiver, answer };
}

describe('the receiver', () => {
  it('reports a gap once', () => {
    const { answer } = agreed({ windowsize: '4' });
    expect([1, 3, 4].map((block) => answer(data(block)))).toEqual([[], [{ type: 'ack', block: 1 }], []]);
  });

  it('follows a lock-step server that rolls over to 1 unasked', () => {
    const { receiver, answer } = agreed();
    for (let block = 1; block <= 65535; block++) answer(data(block));
    expect(answer(data(1, 3))).toEqual([{ type: 'ack', block: 1 }]);
    expect(receiver.stats.bytes).toBe(65535 * 8 + 3);
  });

  it('keeps block 0 from a sender that agreed to roll over to 1 and does not', () => {
    const { receiver, answer } = agreed({ windowsize: '4', rollover: '1' });
    for (let block = 1; block <= 65536; block++) receiver.receive(data(block % 65536), 0);
    expect(answer(data(1, 3))).toEqual([{ type: 'ack', block: 1 }]);
    expect(receiver.stats.bytes).toBe(65536 * 8 + 3);
  });

  it('does not guess in a window that block 1 follows 65535, and names the way out', () => {
    const { receiver } = agreed({ windowsize: '4' });
    for (let block = 1; block <= 65535; block++) receiver.receive(data(block), 0);
    receiver.receive(data(1, 3), 0);
    while (!receiver.result) receiver.tick(receiver.deadline);
    expect(receiver.result.error?.message).toMatch(/stalled after 524280 bytes.*ask for rollover 1/);
  });

  it('fails a file that is not the announced size', () => {
    const { receiver, answer } = agreed({ tsize: '20' });
    expect(answer(data(1, 7))).toMatchObject([{ type: 'error' }]);
    expect(receiver.result?.outcome).toBe('failed');
  });

  it('fails a block larger than agreed', () => {
    expect(agreed().answer(data(1, 9))).toMatchObject([{ type: 'error', code: 4 }]);
  });
});

describe("a server's receiver", () => {
  const OPENING = Buffer.of(0, 4, 0, 0);
  const acks = (packets: Buffer[]) => packets.map((packet) => packet.readUInt16BE(2));

  function started(windowSize: number, options: Pick<ReceiverOptions, 'timing' | 'holdLastAck'> = {}) {
    const settings = { ...PLAIN_SETTINGS, blockSize: 8, windowSize };
    const receiver = new Receiver({ opening: OPENING, settings, onData() {}, ...options });
    receiver.start(0);
    return receiver;
  }

  /** Lets every deadline pass unanswered, and returns when ACKs went out. */
  function waitOut(receiver: Receiver): number[] {
    const times: number[] = [];
    while (!receiver.result) {
      const now = receiver.deadline;
      for (const packet of receiver.tick(now)) if (decodePacket(packet).type === 'ack') times.push(now);
    }
    return times;
  }

  it('sends a client that never answers four packets, however many retries are allowed', () => {
    const receiver = started(1, { timing: { retries: 50 } });
    expect(waitOut(receiver)).toEqual([1000, 2000, 3000]);
    expect(receiver.result?.outcome).toBe('no-ack');
  });

  it.each([
    ['follows the round trip, and counts only full waits', { retries: 1 }, [30, 90, 210, 450, 930, 1890, 3810]],
    ['keeps to a fixed timeout', { timeoutMs: 200, retries: 2 }, [200, 400]],
    ['takes another back-off', { backOff: (wait: number, n: number) => wait + n, giveUpMs: 100 }, [30, 61, 94]],
    ['outlives a faulty back-off', { backOff: () => NaN, giveUpMs: 100 }, [30, 60, 90]],
  ])('%s', (_name, timing, times) => {
    const receiver = started(1, { timing });
    receiver.receive(data(1), 0);
    expect(waitOut(receiver)).toEqual(times);
    expect(receiver.result?.outcome).toBe('stalled');
  });

  it('does not double the traffic of a sender that answers every ACK', () => {
    const receiver = started(1);
    const sent = [1, 2, 3].flatMap((block) => [0, 1].flatMap((lag) => receiver.receive(data(block), block * 10 + lag)));
    expect(acks(sent)).toEqual([1, 2, 3]);
  });

  it('takes no more than a window while paused, and acknowledges it on resuming', () => {
    const receiver = started(2);
    receiver.pause();
    expect([1, 2, 3, 2].flatMap((block) => receiver.receive(data(block), 1))).toEqual([]);
    expect(receiver.tick(5000)).toEqual([]);
    expect(acks(receiver.resume(5000))).toEqual([2]);
    expect(receiver.stats.bytes).toBe(16);
  });

  it('holds the last ACK until the commit, and repeats it afterwards', () => {
    const receiver = started(1, { holdLastAck: true });
    expect([1, 2000].flatMap((now) => receiver.receive(data(1, 3), now))).toEqual([]);
    expect([receiver.awaitsCommit, receiver.result]).toEqual([true, undefined]);
    expect(acks([...receiver.commit(2001), ...receiver.receive(data(1, 3), 2002)])).toEqual([1, 1]);
  });

  it('fails when the commit never comes', () => {
    const receiver = started(1, { holdLastAck: true });
    receiver.receive(data(1, 3), 0);
    expect(waitOut(receiver)).toEqual([]);
    expect(receiver.result?.outcome).toBe('failed');
  });
});
