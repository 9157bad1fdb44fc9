import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test, vi } from 'vitest';
import { FileSupply, StoreRefusal } from './file-supply.ts';

const dataDir = mkdtempSync(join(tmpdir(), 'supply-'));
mkdirSync(join(dataDir, 'files/aa'), { recursive: true });
vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
afterAll(() => rmSync(dataDir, { recursive: true }));

async function ask(sha256: string) {
  const tell = vi.fn();
  const supply = new FileSupply({ dataDir, hasStore: true }, tell);
  const opening = supply.open(`files/aa/${sha256}`);
  const report = () => tell.mock.lastCall![0];
  while (report().awaited.length === 0) await new Promise(setImmediate);
  return { supply, opening, report };
}

test('a file is reported in use from before it arrives until its last reader has closed it', async () => {
  const sha256 = 'a'.repeat(64);
  const { supply, opening, report } = await ask(sha256);
  writeFileSync(join(dataDir, 'files/aa', sha256), 'bytes');
  supply.fetched({ type: 'file-fetched', sha256, fault: undefined });
  const [first, second] = [await opening, await supply.open(`files/aa/${sha256}`)];
  await first.close();
  vi.advanceTimersByTime(60_000);
  expect(report()).toMatchObject({ inUse: [sha256], awaited: [] });
  await second.close();
  vi.advanceTimersByTime(1000);
  expect(report().inUse).toEqual([]);
  expect(vi.getTimerCount()).toBe(0);
});

test('a request gives up on a slow store with a reason, and lets go of the file', async () => {
  const { opening, report } = await ask('b'.repeat(64));
  vi.advanceTimersByTime(25_000);
  await expect(opening).rejects.toBeInstanceOf(StoreRefusal);
  vi.advanceTimersByTime(1000);
  expect(report()).toMatchObject({ inUse: [], awaited: [] });
});
