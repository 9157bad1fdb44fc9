import { describe, expect, it } from 'vitest';
import { decodePacket, type Packet } from './packet.ts';
import { Receiver } from './receiver.ts';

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

  it('fails a file that is not the announced size', () => {
    const { receiver, answer } = agreed({ tsize: '20' });
    expect(answer(data(1, 7))).toMatchObject([{ type: 'error' }]);
    expect(receiver.result?.outcome).toBe('failed');
  });

  it('fails a block larger than agreed', () => {
    expect(agreed().answer(data(1, 9))).toMatchObject([{ type: 'error', code: 4 }]);
  });
});
