import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { emptySnapshot, IndexedSnapshot } from '@bootline/policy';
import { expect, onTestFinished, test } from 'vitest';
import { Standby } from './standby.ts';

async function keeping() {
  const folder = mkdtempSync(join(tmpdir(), 'bootline-standby-'));
  const standby = new Standby(folder, 'db:5432/boot');
  onTestFinished(async () => {
    await standby.stop();
    rmSync(folder, { recursive: true });
  });
  const snapshot = new IndexedSnapshot(emptySnapshot());
  await standby.keep(() => ({ grantKey: Buffer.of(7), snapshot, leases: [], claims: [], selections: [] }));
  return {
    path: join(folder, 'standby.ndjson'),
    read: (database = 'db:5432/boot') => new Standby(folder, database).saved(),
    change(source = 'loader.efi') {
      const change = {
        revision: snapshot.revision + 1,
        edits: { loaders: { put: [{ id: 'a', source }], remove: [] } },
      };
      snapshot.apply(change);
      return standby.store({ change });
    },
  };
}

test('a change is on disk once it is stored, for that database alone', async () => {
  const { read, change } = await keeping();
  await change('new.efi');
  const saved = await read();
  expect([saved?.grantKey, saved?.snapshot.loader('a')?.source]).toEqual([Buffer.of(7), 'new.efi']);
  expect(await read('db:5432/other')).toBeUndefined();
});

test('an append that is cut short at any byte is left out, but damage before the end makes the file unusable', async () => {
  const { path, read, change } = await keeping();
  await change();
  const { size } = statSync(path);
  await change();
  const whole = readFileSync(path);
  for (let end = size; end < whole.length - 1; end++) {
    writeFileSync(path, whole.subarray(0, end));
    expect((await read())?.snapshot.revision).toBe(1);
  }
  writeFileSync(path, whole.fill(0, size - 10, size - 5));
  expect(await read()).toBeUndefined();
});

test('it is written anew rather than growing without end, and deleted rather than left behind', async () => {
  const { path, read, change } = await keeping();
  const long = 'x'.repeat(2 ** 20);
  for (let count = 0; count < 7; count++) await change(long);
  expect(statSync(path).size).toBeLessThan(5 * 2 ** 20);
  expect((await read())?.snapshot.revision).toBe(7);

  mkdirSync(`${path}.new`);
  for (let count = 0; count < 5; count++) await change(long);
  expect(existsSync(path)).toBe(false);
});
