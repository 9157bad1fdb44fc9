import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { ImageContent } from '@bootline/policy';
import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';
import type { WorkerConfig } from '../config.ts';
import { onDisc } from './disc-files.ts';
import { FileSupply } from './file-supply.ts';

const dataDir = mkdtempSync(join(tmpdir(), 'disc-'));
afterAll(() => rmSync(dataDir, { recursive: true }));
writeFileSync(join(dataDir, 'iso'), 'abcdefghijklmnopqrstuvwxyz');
const index = {
  split: [
    [20, 6],
    [0, 0],
    [2, 5],
    [10, 1],
  ],
  README: [[0, 1]],
  readme: [[1, 1]],
  '.disk/Info': [[2, 1]],
};
writeFileSync(join(dataDir, 'index'), JSON.stringify(index));

async function read(path: string, position = 0, length = 50) {
  const content = { disc: { source: 'iso', index: 'index' } } as ImageContent;
  const config = { dataDir } as WorkerConfig;
  const file = await onDisc(
    { config, supply: new FileSupply(config, () => undefined) },
    content,
    `tree/${path}`,
    'boot',
  )!.open();
  const buffer = Buffer.alloc(length);
  const got = await file.read(buffer, position).finally(() => file.close());
  return buffer.toString('latin1', 0, got);
}

test('any read of a file that lies in pieces gives those bytes of the whole, and never its neighbours', async () => {
  await fc.assert(
    fc.asyncProperty(fc.nat(14), fc.integer({ min: 1, max: 14 }), async (position, length) => {
      expect(await read('split', position, length)).toBe('uvwxyzcdefgk'.slice(position, position + length));
    }),
    { seed: 9, numRuns: 200 },
  );
});

test('a name is found exactly, then in any case', async () => {
  expect([await read('README'), await read('readme'), await read('.DISK/info')]).toEqual(['a', 'b', 'c']);
  await expect(read('constructor')).rejects.toMatchObject({ kind: 'missing' });
});
