import { appendFileSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { BootEvent } from '@bootline/timeline';
import { expect, onTestFinished, test } from 'vitest';
import { SpoolReader } from './spool-reader.ts';
import { SpoolWriter } from './spool-writer.ts';

function spool() {
  const folder = mkdtempSync(join(tmpdir(), 'spool-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const worker = { alive: true };
  return { folder, worker, writer: new SpoolWriter(folder, 'w'), reader: new SpoolReader(folder, () => worker.alive) };
}
const event = (id: number, padding = '') => ({ id: `${id}`, bootId: padding }) as BootEvent;

test('events come again until their batch is committed', async () => {
  const { writer, reader } = spool();
  await writer.append([event(1)]);
  expect((await reader.next())?.events).toEqual([event(1)]);
  await (await reader.next())!.commit();
  expect(await reader.next()).toBeUndefined();
});

test('half a line waits while its worker lives, and is counted once it has died', async () => {
  const { folder, worker, writer, reader } = spool();
  await writer.append([event(1)]);
  appendFileSync(join(folder, 'w.0.ndjson'), '{"id":');
  const first = await reader.next();
  expect(first).toMatchObject({ events: [event(1)], damaged: 0 });
  await first!.commit();

  worker.alive = false;
  const last = await reader.next();
  expect(last).toMatchObject({ events: [], damaged: 1 });
  await last!.commit();
  expect(readdirSync(folder)).toEqual([]);
});

test('a backlog of many files is read in order, and removed', async () => {
  const { folder, writer, reader } = spool();
  const ids = Array.from({ length: 24 }, (_, id) => id);
  for (const id of ids) await writer.append([event(id, 'é'.repeat(300_000))]);
  const read: number[] = [];
  for (let batch = await reader.next(); batch; batch = await reader.next()) {
    read.push(...batch.events.map(({ id }) => Number(id)));
    await batch.commit();
  }
  expect(read).toEqual(ids);
  expect(readdirSync(folder)).toHaveLength(1);
});
