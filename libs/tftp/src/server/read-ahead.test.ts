import { describe, expect, it, vi } from 'vitest';
import { PLAIN_SETTINGS } from '../protocol/options.ts';
import { Inbox } from '../testing/loopback.ts';
import { contentOf } from './content.ts';
import { PacketCache } from './packet-cache.ts';
import { CHUNK_BYTES, MAX_CHUNK_BLOCKS, ReadAhead } from './read-ahead.ts';

/** Each block begins with its own position in the file. */
function reader(size: number, blockSize: number, cache?: PacketCache) {
  const ready = new Inbox<unknown>();
  const source = {
    size,
    identity: 'file',
    readTo: 0,
    async read(buffer: Buffer, position: number) {
      for (let at = 0; at < buffer.length; at += blockSize) buffer.writeDoubleBE(position + at, at);
      source.readTo = position + buffer.length;
      return buffer.length;
    },
    close() {},
  };
  const blocks = new ReadAhead({
    content: contentOf(source),
    settings: { ...PLAIN_SETTINGS, blockSize },
    netascii: false,
    cache,
    onReady: () => ready.add(true),
    onError: (error) => expect.unreachable(String(error)),
  });
  async function take(block: number): Promise<Buffer> {
    while (!blocks.packet(block)) await ready.next();
    const packet = blocks.packet(block)!;
    blocks.release(block);
    return packet;
  }
  return { source, blocks, take };
}

describe('reading ahead', () => {
  it.each([
    ['without', undefined],
    ['with', new PacketCache()],
  ])('stays under two chunks ahead and forgets what was acknowledged, %s a cache', async (_name, cache) => {
    const blockSize = 8192;
    const { source, blocks, take } = reader(8 * CHUNK_BYTES, blockSize, cache);
    for (let block = 1; block * blockSize <= source.size; block++) {
      expect((await take(block)).readDoubleBE(4)).toBe((block - 1) * blockSize);
      expect(source.readTo - block * blockSize).toBeLessThan(2 * CHUNK_BYTES);
    }
    expect(blocks.packet(1)).toBeUndefined();
  });

  it('makes few packets ahead, however small they are', async () => {
    const { source, take } = reader(8 * CHUNK_BYTES, 8);
    await take(1);
    expect(source.readTo / 8).toBeLessThanOrEqual(2 * MAX_CHUNK_BLOCKS);
  });

  it('numbers and places the blocks past 4 GiB', async () => {
    const blockSize = 65464;
    const skipped = 65_600;
    // One cache hit stands for nearly 4 GiB, which would take seconds to copy.
    const cache = new PacketCache();
    const skippedBytes = { length: skipped * (4 + blockSize), subarray: () => Buffer.alloc(0) } as unknown as Buffer;
    vi.spyOn(cache, 'get').mockReturnValueOnce({ bytes: skippedBytes, count: skipped });
    const { source, take } = reader(2 ** 32 + 3 * blockSize, blockSize, cache);
    await take(skipped);
    for (let block = skipped + 1, at = skipped * blockSize; at < source.size; block++, at += blockSize) {
      const packet = await take(block);
      const length = Math.min(blockSize, source.size - at);
      expect([packet.readUInt16BE(2), packet.readDoubleBE(4), packet.length - 4]).toEqual([block % 65536, at, length]);
    }
  });

  it('carries its own position past 4 GiB', async () => {
    const content = contentOf(reader(2 ** 32 + 16, 8).source);
    await content.next(16, 2 ** 32 - 8);
    const { bytes, isEnd } = await content.next(16);
    expect([bytes.length, bytes.readDoubleBE(0), isEnd]).toEqual([8, 2 ** 32 + 8, true]);
  });
});
