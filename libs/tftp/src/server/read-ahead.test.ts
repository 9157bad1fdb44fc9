import { describe, expect, it } from 'vitest';
import { PLAIN_SETTINGS } from '../protocol/options.ts';
import { Inbox } from '../testing/loopback.ts';
import { contentOf } from './content.ts';
import { CHUNK_BYTES, ReadAhead } from './read-ahead.ts';

describe('reading ahead', () => {
  it('reaches past 4 GiB while staying under two chunks ahead', async () => {
    const blockSize = 65464;
    const size = 2 ** 32 + 3 * blockSize;
    const ready = new Inbox<unknown>();
    let readTo = 0;
    const read = async (buffer: Buffer, position: number) => {
      for (let at = 0; at < buffer.length; at += blockSize) buffer.writeDoubleBE(position + at, at);
      readTo = position + buffer.length;
      return buffer.length;
    };
    const blocks = new ReadAhead({
      content: contentOf({ size, read, close() {} }),
      settings: { ...PLAIN_SETTINGS, blockSize },
      netascii: false,
      onReady: () => ready.add(true),
      onError: (error) => expect.unreachable(String(error)),
    });

    let bytes = 0;
    let misplaced = 0;
    let furthestAhead = 0;
    for (let block = 1; bytes < size; block++) {
      while (!blocks.packet(block)) await ready.next();
      const packet = blocks.packet(block)!;
      if (packet.readDoubleBE(4) !== bytes || packet.readUInt16BE(2) !== block % 65536) misplaced++;
      bytes += packet.length - 4;
      furthestAhead = Math.max(furthestAhead, readTo - bytes);
      blocks.release(block);
    }
    expect({ bytes, misplaced }).toEqual({ bytes: size, misplaced: 0 });
    expect(furthestAhead).toBeLessThan(2 * CHUNK_BYTES);
    expect(blocks.packet(1)).toBeUndefined();
  });
});
