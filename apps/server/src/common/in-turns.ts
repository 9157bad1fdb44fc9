import { setImmediate as letOthersRun } from 'node:timers/promises';

const ITEMS_PER_TURN = 1000;

/** A long loop that lets requests in. */
export async function inTurns<Item>(items: Iterable<Item>, work: (item: Item) => void): Promise<void> {
  let count = 0;
  for (const item of items) {
    work(item);
    if (++count % ITEMS_PER_TURN === 0) await letOthersRun();
  }
}

export function* batchesOf<Item>(items: Item[], size: number): Generator<Item[]> {
  for (let start = 0; start < items.length; start += size) yield items.slice(start, start + size);
}
