import type { OutsideWord } from '@bootline/policy';
import { afterEach, expect, test, vi } from 'vitest';
import { bsdpyApi } from './bsdpy-api.ts';
import { LentImages } from './lent-images.ts';
import { MAX_IN_FLIGHT, MAX_PARKED_PER_KEY, Outside, PARKED } from './outside.ts';

const MAC = { mac: '02:00:00:00:00:01', model: 'iMac14,2', firmware: 'mac', address: '192.0.2.7' } as const;
const IMAGE = { serial: 5, version: 6 } as never;
const IMAGES: OutsideWord = { service: 'it', kind: 'images', images: [IMAGE] };

function setUp() {
  const calls: ((word: OutsideWord) => void)[] = [];
  const drops = { add: vi.fn() };
  const consult = () => new Promise<OutsideWord>((resolve) => calls.push(resolve));
  return { calls, drops, outside: new Outside([bsdpyApi('http://api.test/', [])], consult, drops) };
}

afterEach(() => vi.useRealTimers());

test("one request serves a machine's packets, of which the latest wait, in order", async () => {
  const { calls, outside } = setUp();
  const resumed: number[] = [];
  for (let packet = 0; packet < 20; packet++) expect(outside.wordOrPark(MAC, () => resumed.push(packet))).toBe(PARKED);
  const asked = outside.ask(MAC);
  expect(calls).toHaveLength(1);
  calls[0]!(IMAGES);
  expect(await asked).toBe(IMAGES);
  expect(resumed).toEqual(Array.from({ length: MAX_PARKED_PER_KEY }, (_, index) => 20 - MAX_PARKED_PER_KEY + index));
});

test('MAC, model and address each make another key, and a machine that is not governed makes none', () => {
  const { calls, outside } = setUp();
  for (const change of [{}, { mac: '02:00:00:00:00:02' }, { model: 'iMac1,1' }, { address: null }])
    outside.wordOrPark({ ...MAC, ...change }, vi.fn());
  expect(outside.wordOrPark({ ...MAC, firmware: 'bios' }, vi.fn())).toBeUndefined();
  expect(calls).toHaveLength(4);
});

test.each<[OutsideWord, number]>([
  [IMAGES, 300_000],
  [{ service: 'it', kind: 'nothing', why: '' }, 30_000],
  [{ service: 'it', kind: 'outside-down', why: '' }, 3000],
])('word %# is kept for its time, and a hit does not renew it', async (word, keepMs) => {
  vi.useFakeTimers();
  const { calls, outside } = setUp();
  const asked = outside.ask(MAC);
  calls[0]!(word);
  await asked;
  vi.advanceTimersByTime(keepMs - 1);
  expect(outside.wordOrPark(MAC, vi.fn())).toBe(word);
  vi.advanceTimersByTime(1);
  expect(outside.wordOrPark(MAC, vi.fn())).toBe(PARKED);
});

test('past the limit on requests, a packet is dropped and counted', async () => {
  const { calls, drops, outside } = setUp();
  for (let model = 0; model <= MAX_IN_FLIGHT; model++) outside.wordOrPark({ ...MAC, model: `${model}` }, vi.fn());
  expect(await outside.ask(MAC)).toMatchObject({ kind: 'outside-slow' });
  expect(calls).toHaveLength(MAX_IN_FLIGHT);
  expect(drops.add).toHaveBeenCalledExactlyOnceWith('outside-busy', expect.stringContaining(MAC.mac));
});

test('a request for a file waits for the news of its image', async () => {
  const lent = new LentImages();
  const waiting = lent.of({ bootId: 'boot', imageSerial: 5, imageVersion: 6, holder: undefined });
  lent.add({ bootId: 'boot', image: IMAGE });
  expect(await waiting).toBe(IMAGE);
});
