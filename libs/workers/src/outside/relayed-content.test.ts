import { tmpdir } from 'node:os';
import { Readable } from 'node:stream';
import type { RelayedFile } from '@bootline/tftp';
import { expect, test } from 'vitest';
import { contentOfRelayed } from './relayed-content.ts';

test('files of unknown length share one room, and give theirs back when they fail or close', async () => {
  const fetch = (bytes: number) =>
    contentOfRelayed({ stream: Readable.from([Buffer.alloc(bytes)]), size: undefined } as RelayedFile, tmpdir(), 1000);
  const first = await fetch(600);
  await expect(fetch(600)).rejects.toThrow('already take all');
  const second = await fetch(400);
  await Promise.all([first.close(), first.close(), second.close()]);
  await expect(fetch(1001)).rejects.toThrow('already take all');
  const last = await fetch(1000);
  expect(last.size).toBe(1000);
  await last.close();
});
