import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import type { Claim } from '../claim.ts';
import { Claims } from '../claims.ts';
import { NEW_BOOTS_AT_ONCE } from '../runtime/allowance.ts';
import type { WorkerContext } from '../runtime/context.ts';
import { Drops } from '../runtime/drops.ts';
import { Journal } from '../runtime/journal.ts';
import { BootTracker, type Sign, VOUCHED_AT_ONCE } from './boot-tracker.ts';
import { LOOP_GAP_MS, SERVED_LOOP_STARTS } from './restarts.ts';

const MINUTE = 60_000;
const START = Date.UTC(2026, 0, 1);

afterEach(() => void vi.useRealTimers());

function tracking() {
  const [claims, journal] = [new Claims(), new Journal('stream', () => undefined)];
  const parts = { config: { stallAfterMs: MINUTE }, snapshot: { revision: 1, siblings: [] }, drops: new Drops() };
  const context = { ...parts, claims, journal, claim: (claim: Claim) => claims.add(claim) };
  const tracker = new BootTracker(context as unknown as WorkerContext);
  const recorded = new Set<string>();
  let xid = 0;
  function ask(now: number, changes: Partial<Sign> = {}, mac = 'a') {
    const client = {
      mac,
      model: null,
      uuid: null,
      firmware: 'uefi-x64',
      test: false,
      watched: false,
    } as Sign['client'];
    const usual = { step: 'restart', opener: 'restart', answer: 'image', refused: false, known: false } as const;
    const sign = { client, xid: xid++, ...usual, ...changes };
    const boot = tracker.continued(sign, now) ?? tracker.begin(sign, now);
    if (sign.step === 'select') boot.chose = true;
    tracker.record(boot, now, () => recorded.add(boot.id));
    return boot.id;
  }
  const deliver = (bootId: string, at: number, part: 'loader' | 'kernel') =>
    claims.add({
      bootId,
      address: 'x',
      at,
      receivedAt: at,
      received: { part },
      pastFirmware: part === 'kernel' || undefined,
    });
  const loops = () => journal.takeDue(Infinity).filter(({ detail }) => detail.type === 'restart');
  return { ask, deliver, loops, recorded };
}

test('a machine that loops at any pace makes a few boots and a count', () => {
  const pace = fc.integer({ min: 10, max: LOOP_GAP_MS - 1 });
  fc.assert(
    fc.property(pace, fc.constantFrom('loader', 'kernel'), (gap, reaches) => {
      const { ask, deliver, loops, recorded } = tracking();
      for (let round = 0; round < 40; round++) deliver(ask(START + round * gap), START + round * gap + 1, reaches);
      expect(recorded.size).toBeLessThan(SERVED_LOOP_STARTS);
      const [{ count, detail }] = loops() as [{ count: number; detail: { earlier: number } }];
      expect(count + detail.earlier).toBe(40);
    }),
    { seed: 5, numRuns: 30 },
  );
});

test.each([
  ['is restarted three times', 4, 20_000, false],
  ['boots daily', 30, 24 * 60 * MINUTE, false],
  ['gets another image each time', 30, 2 * MINUTE, true],
])('a machine that %s is in no loop', (_name, starts, gap, changing) => {
  const { ask, deliver, loops } = tracking();
  for (let round = 0; round < starts; round++)
    deliver(ask(START + round * gap, { answer: `${changing && round}` }), START + round * gap + 1, 'loader');
  expect(loops()).toEqual([]);
});

test('a machine that only keeps asking is one boot, in no loop', () => {
  const { ask, loops, recorded } = tracking();
  for (let round = 0; round < 100; round++) ask(START + round * 4000);
  expect([recorded.size, loops()]).toEqual([1, []]);
});

test('a known machine that begins a boot with every packet is limited too', () => {
  vi.useFakeTimers({ now: START });
  const { ask, recorded } = tracking();
  for (let sent = 0; sent < NEW_BOOTS_AT_ONCE + 100; sent++) {
    const client = { mac: 'a', model: null, uuid: `${sent}`, firmware: 'uefi-x64' } as Sign['client'];
    ask(START, { known: true, client });
  }
  expect(recorded.size).toBe(NEW_BOOTS_AT_ONCE + VOUCHED_AT_ONCE);
});

test('SELECTs from made-up addresses are limited, and a real Mac among them is still recorded', () => {
  vi.useFakeTimers({ now: START });
  const { ask, deliver, recorded } = tracking();
  const select = (mac: string, known = false) => ask(START, { step: 'select', known }, mac);
  for (let sent = 0; sent < 2 * (NEW_BOOTS_AT_ONCE + 100); sent++) select(`${sent >> 1}`);
  expect(recorded.size).toBe(NEW_BOOTS_AT_ONCE);

  const [known, fetching, inStartupDisk] = [select('known', true), select('fetching'), select('startup-disk')];
  deliver(fetching, START, 'loader');
  vi.advanceTimersByTime(1000);
  expect([known, fetching, inStartupDisk].map((id) => recorded.has(id))).toEqual([true, true, false]);
  vi.advanceTimersByTime(MINUTE);
  expect(recorded.has(inStartupDisk)).toBe(true);
});
