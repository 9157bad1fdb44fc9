import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';
import { FileCache } from './file-cache.ts';
import { StoreError } from './store-error.ts';

const scratch = mkdtempSync(join(tmpdir(), 'cache-'));
afterAll(() => rmSync(scratch, { recursive: true }));

function setUp(limit: number, sizes: number[]) {
  const contents = sizes.map((size, index) => Buffer.alloc(size, index));
  const hashes = contents.map((bytes) => createHash('sha256').update(bytes).digest('hex'));
  const objects = new Map(hashes.map((hash, index) => [hash, contents[index]!]));
  const path = mkdtempSync(join(scratch, 'node-'));
  const folder = { path, incomingDir: join(path, 'incoming') };
  const fetched: string[] = [];
  const open = () =>
    new FileCache(folder, limit, {
      sizeOf: async (hash) => objects.get(hash)?.length,
      async *read(hash, onSize) {
        fetched.push(hash);
        const bytes = objects.get(hash);
        if (!bytes) throw new StoreError('It lacks the file.');
        await onSize?.(bytes.length);
        yield bytes;
      },
    });
  const cache = open();
  const onDisk = () => hashes.flatMap((hash, index) => (existsSync(cache.pathOf(hash)) ? [index] : []));
  return { cache, open, hashes, objects, fetched, onDisk, folder };
}

test('any run of requests keeps what is held, evicts as a plain LRU list would, and fetches only on a miss', async () => {
  const sizes = [10, 20, 30, 40, 50];
  const steps = fc.array(fc.record({ file: fc.nat(4), hold: fc.boolean() }), { maxLength: 12 });
  const property = fc.asyncProperty(steps, async (run) => {
    const { cache, hashes, fetched, onDisk } = setUp(80, sizes);
    let list: number[] = [];
    let held: number | undefined;
    let misses = 0;
    for (const { file, hold } of run) {
      if (hold) cache.hold('worker', [hashes[(held = file)]!]);
      await Promise.all([cache.ensure(hashes[file]!), cache.ensure(hashes[file]!)]);
      const missed = !list.includes(file);
      list = [...list.filter((each) => each !== file), file];
      for (const old of missed ? list.filter((each) => each !== file && each !== held) : [])
        if (list.reduce((sum, each) => sum + sizes[each]!, 0) > 80) list = list.filter((each) => each !== old);
      expect(onDisk()).toEqual(list.toSorted());
      expect(fetched).toHaveLength((misses += Number(missed)));
    }
  });
  await fc.assert(property, { seed: 3, numRuns: 25 });
});

test('a copy that the store has lost stays, and so does a file that was never put there', async () => {
  const { cache, hashes, objects, onDisk } = setUp(25, [10, 11, 12, 13]);
  mkdirSync(dirname(cache.pathOf(hashes[0]!)), { recursive: true });
  writeFileSync(cache.pathOf(hashes[0]!), objects.get(hashes[0]!)!);
  for (const index of [0, 1, 2]) await cache.ensure(hashes[index]!);
  objects.delete(hashes[1]!);
  await cache.ensure(hashes[3]!);
  await cache.drop(hashes[0]!);
  expect(onDisk()).toEqual([0, 1, 3]);
});

test('preferred files go last, and a file over the limit stays until another is used', async () => {
  const { cache, hashes, onDisk } = setUp(25, [10, 11, 12, 99]);
  cache.preferred = new Set([hashes[0]!]);
  for (const hash of hashes.slice(0, 3)) await cache.ensure(hash);
  expect(onDisk()).toEqual([0, 2]);
  await cache.ensure(hashes[3]!);
  await cache.trim();
  expect(onDisk()).toEqual([3]);
  await cache.ensure(hashes[1]!);
  expect(onDisk()).toEqual([1]);
});

test('the order of use outlasts a restart, and a failed fetch leaves nothing', async () => {
  const { cache, open, hashes, objects, folder } = setUp(99, [10, 11, 12]);
  for (const [index, hash] of hashes.entries()) {
    await cache.ensure(hash);
    utimesSync(join(folder.path, 'cache-marks', hash), 1000 - index, 1000 - index);
  }
  rmSync(cache.pathOf(hashes[1]!));
  objects.clear();
  const restarted = open();
  await expect(restarted.ensure(hashes[1]!)).rejects.toThrow('lacks');
  expect(restarted.hashes).toEqual([hashes[2], hashes[0]]);
  expect(readdirSync(folder.incomingDir)).toEqual([]);
});
