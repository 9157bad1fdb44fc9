import type { Boot, Page } from '@bootline/contract/client';
import { expect, it } from 'vitest';
import { mergeBoots } from './merge-boots.ts';
import { atSecond, sampleBoot } from './sample-boot.ts';

const pageOf = (seconds: number[], next: string | null = null): Page<Boot> => ({
  items: seconds.map((second) => sampleBoot(second)),
  next,
});

it('puts new boots in their place, newest first', () => {
  const merged = mergeBoots(pageOf([5, 1]), [sampleBoot(3), sampleBoot(9)], { limit: 10 });
  expect(merged).toEqual({ page: pageOf([9, 5, 3, 1]), exact: true });
});

it('updates a row in place, even when the server judged it without a new event', () => {
  const { page } = mergeBoots(pageOf([2, 1]), [sampleBoot(1, { state: 'stalled' })], { limit: 10 });
  expect(page.items.map((boot) => boot.state)).toEqual(['active', 'stalled']);
});

it('ignores news that is older than the row', () => {
  const page = { items: [sampleBoot(1, { state: 'served', lastEventAt: atSecond(8) })], next: null };
  expect(mergeBoots(page, [sampleBoot(1)], { limit: 10 }).page).toEqual(page);
});

it.each([
  { state: 'served' },
  { machineId: 'another' },
  { imageId: 'another' },
  { model: 'iMac14' },
  { networkId: 'another' },
  { cause: 'no-address' },
  { since: atSecond(2) },
  { until: atSecond(1) },
] as const)('leaves out a boot that does not match %j', (filter) => {
  expect(mergeBoots(pageOf([]), [sampleBoot(1)], { limit: 10, ...filter })).toEqual({
    page: pageOf([]),
    exact: true,
  });
});

it('adds a boot that matches every filter', () => {
  const boot = sampleBoot(1, { networkId: 'lab', cause: { code: 'no-address', message: '', fix: '' } });
  const filter = { model: 'iMac14,2', networkId: 'lab', cause: 'no-address', since: atSecond(1), until: atSecond(2) };
  expect(mergeBoots(pageOf([]), [boot], { limit: 10, ...filter }).page.items).toEqual([boot]);
});

it('removes a boot that stops matching, and asks for a refill only if there are more', () => {
  const finished = [sampleBoot(2, { state: 'served' })];
  const filter = { limit: 2, state: 'active' } as const;
  expect(mergeBoots(pageOf([2, 1]), finished, filter)).toEqual({ page: pageOf([1]), exact: true });
  expect(mergeBoots(pageOf([2, 1], 'more'), finished, filter)).toEqual({ page: pageOf([1], 'more'), exact: false });
});

it('keeps to its limit when 500 boots arrive, and asks for a new cursor', () => {
  const burst = Array.from({ length: 500 }, (_, index) => sampleBoot(index + 2));
  expect(mergeBoots(pageOf([1]), burst, { limit: 3 })).toEqual({ page: pageOf([501, 500, 499]), exact: false });
});

it('leaves a boot that belongs on a later page alone', () => {
  const page = pageOf([9, 8], 'more');
  expect(mergeBoots(page, [sampleBoot(1)], { limit: 2 })).toEqual({ page, exact: true });
});

it.each([{ q: 'imac' }, { mac: '0200.0000.0001' }, { cursor: 'second-page' }])(
  'updates rows but lets the server add them under %j',
  (filter) => {
    const served = sampleBoot(1, { state: 'served' });
    const merged = mergeBoots(pageOf([1]), [served, sampleBoot(2)], { limit: 10, ...filter });
    expect(merged).toEqual({ page: { items: [served], next: null }, exact: false });
  },
);
