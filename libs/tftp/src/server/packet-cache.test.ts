import { afterEach, expect, test } from 'vitest';
import { patterned } from '../testing/fixtures.ts';
import { closeEverything, serve, sourceOf } from '../testing/loopback.ts';
import { PacketCache } from './packet-cache.ts';
import { CHUNK_BYTES } from './read-ahead.ts';

afterEach(closeEverything);

const QUICK = { blockSize: 1024, windowSize: 16 };

function counted(bytes: Buffer, identity?: string) {
  const source = { ...sourceOf(bytes), identity, bytesRead: 0 };
  source.read = async (buffer, position) => {
    source.bytesRead += buffer.length;
    return bytes.copy(buffer, 0, position);
  };
  return source;
}

test.each([0, 1, CHUNK_BYTES - 1, CHUNK_BYTES, 2 * CHUNK_BYTES + 1])('%i bytes are read once for all', async (size) => {
  const bytes = patterned(size);
  const file = counted(bytes, 'one');
  const { fetch } = await serve({ file }, { cache: new PacketCache() });
  const together = await Promise.all([1, 2, 3].map(() => fetch('file', QUICK)));
  for (const copy of [...together, await fetch('file', QUICK)]) expect(copy.equals(bytes)).toBe(true);
  expect(file.bytesRead).toBe(size);
});

test('packets are not shared between identities, block sizes, or sources with no identity', async () => {
  const [old, newer] = [patterned(5000), patterned(5000).reverse()];
  const files = { old: counted(old, 'v1'), newer: counted(newer, 'v2'), a: counted(old), b: counted(newer) };
  const { fetch } = await serve(files, { cache: new PacketCache() });
  for (const blockSize of [512, 1024]) {
    const copies = await Promise.all(Object.keys(files).map((name) => fetch(name, { blockSize })));
    expect(copies).toEqual([old, newer, old, newer]);
  }
});

test('a file larger than the cache is still whole, and is read again', async () => {
  const bytes = patterned(4 * CHUNK_BYTES);
  const file = counted(bytes, 'one');
  const { fetch } = await serve({ file }, { cache: new PacketCache(2 * CHUNK_BYTES) });
  for (let round = 0; round < 2; round++) expect((await fetch('file', QUICK)).equals(bytes)).toBe(true);
  expect(file.bytesRead).toBe(2 * bytes.length);
});

test("one transfer's failed read neither fails another that waited for it, nor is kept", async () => {
  const cache = new PacketCache();
  const packets = { bytes: Buffer.from('block'), count: 1 };
  const failing = cache.make('key', () => Promise.reject(new Error('EIO')));
  const waiting = cache.make('key', async () => packets);
  await expect(failing).rejects.toThrow('EIO');
  expect(await waiting).toBe(packets);
  expect(cache.get('key')).toBeUndefined();
});
