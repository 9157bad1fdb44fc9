import type { TransferDetail } from '@bootline/timeline';
import { expect, test } from 'vitest';
import { Journal } from './journal.ts';

const SLOWEST_MS = 6000;

/** Transfers that have been written once, and have all moved on since. */
function running(count: number) {
  const journal = new Journal('stream', () => undefined, SLOWEST_MS);
  const detail = { type: 'transfer', outcome: 'running' } as TransferDetail;
  const events = Array.from({ length: count }, (_, boot) => journal.add(`boot-${boot}`, 'file', { ...detail }, 0)!);
  journal.takeDue(0);
  for (const event of events) journal.advance(event, 0);
  return { journal, events };
}

test('the progress of a few transfers is written four times a second', () => {
  expect(running(20).journal.takeDue(250)).toHaveLength(20);
});

test('the progress of a thousand is spread out, but none is later than its limit', () => {
  const { journal } = running(1000);
  const early = journal.takeDue(1000).length;
  expect(early).toBeLessThan(110);
  expect(journal.takeDue(SLOWEST_MS)).toHaveLength(1000 - early);
});

test('an ending in a crowd is written at once', () => {
  const { journal, events } = running(1000);
  journal.writeSoon(events[999]!);
  expect(journal.takeDue(0)).toEqual([events[999]]);
});
