import fc from 'fast-check';
import { expect, test } from 'vitest';
import { patterned, senderOf } from '../testing/fixtures.ts';
import { ackWord, encodePacket } from './packet.ts';
import type { Sender } from './sender.ts';

const ack = (sender: Sender, block: number, now: number) => sender.receive({ type: 'ack', block }, now);
const hexOf = (packets: Buffer[]) => Buffer.concat(packets).toString('hex');
/** Longer than any wait, so that what is repeated does not depend on the measured round trip. */
const SILENCE_MS = 5000;

test('a sender that runs ahead sends what one does that sees every ACK', () => {
  const step = fc.oneof(
    { weight: 12, arbitrary: fc.constant(0) },
    { weight: 2, arbitrary: fc.integer({ min: -9, max: 2 }) },
    { weight: 1, arbitrary: fc.constantFrom('silence' as const, 'catch up' as const) },
  );
  const steps = fc.array(step, { maxLength: 150, size: 'max' });
  let windowsRunAhead = 0;
  fc.assert(
    fc.property(fc.nat(2000), fc.integer({ min: 1, max: 8 }), steps, (size, windowSize, steps) => {
      const [plain, ahead] = [0, 1].map(() => senderOf(patterned(size), { blockSize: 8, windowSize })) as [
        Sender,
        Sender,
      ];
      let now = 0;
      let highest = plain.start(now).length;
      ahead.start(now);
      let run = ahead.runAhead();
      for (const step of steps) {
        now += step === 'silence' ? SILENCE_MS : 1;
        if (step === 'catch up') {
          ahead.catchUp();
          expect(ahead.stats).toEqual(plain.stats);
          continue;
        }
        const block = step === 'silence' ? undefined : (highest + step) & 0xffff;
        const give = (sender: Sender) => (block === undefined ? sender.tick(now) : ack(sender, block, now));
        const expected = give(plain);
        const offset = run && block !== undefined ? run.replyTo(ackWord(block), now) : -1;
        if (offset >= 0) windowsRunAhead++;
        const sent = run && offset >= 0 ? [run.bytes.subarray(offset, offset + run.replyBytes)] : give(ahead);
        expect(hexOf(sent)).toBe(hexOf(expected));
        if (!plain.result) highest = Math.max(highest, expected.at(-1)?.readUInt16BE(2) ?? 0);
        if (!run || run.isSpent) run = ahead.runAhead();
      }
      expect(ahead.silenceMs(now)).toBe(plain.silenceMs(now));
      expect([ahead.stats, ahead.result]).toEqual([plain.stats, plain.result]);
    }),
    { seed: 1350, numRuns: 200 },
  );
  expect(windowsRunAhead).toBeGreaterThan(1000);
});

test('a run answers nothing but the ACK that is next', () => {
  const sender = senderOf(patterned(5000));
  sender.start(0);
  expect(sender.runAhead()).toBeUndefined();
  ack(sender, 1, 1);
  const run = sender.runAhead()!;
  const data = encodePacket({ type: 'data', block: 2, data: Buffer.alloc(0) }).readInt32BE();
  expect([ackWord(1), ackWord(3), data].map((word) => run.replyTo(word, 2))).toEqual([-1, -1, -1]);
  expect(run.replyTo(encodePacket({ type: 'ack', block: 2 }).readInt32BE(), 2)).toBe(0);
});

test('the wait follows the round trips of a run', () => {
  const [plain, ahead] = [senderOf(patterned(50_000)), senderOf(patterned(50_000))];
  for (const sender of [plain, ahead]) {
    sender.start(0);
    ack(sender, 1, 5);
  }
  const run = ahead.runAhead()!;
  let now = 5;
  for (const [index, roundTripMs] of [20, 20, 20, 20, 45].entries()) {
    now += roundTripMs;
    ack(plain, index + 2, now);
    run.replyTo(ackWord(index + 2), now);
  }
  ahead.catchUp();
  expect(ahead.deadline).toBeGreaterThan(now + 45);
  expect(ahead.deadline).toBeCloseTo(plain.deadline);
});
