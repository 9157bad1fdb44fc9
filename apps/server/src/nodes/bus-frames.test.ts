import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { FrameReader, framesOf } from './bus-frames.ts';

const noise = (seed: number, bytes: number) =>
  createHash('shake256', { outputLength: bytes })
    .update(`${seed}`)
    .digest('latin1' as 'hex');

test('batches of any size arrive whole, in frames that PostgreSQL takes, and each loss shows in the next', () => {
  const reader = new FrameReader('self');
  const lost = new Map<string, boolean>();
  for (let step = 0; step < 120; step++) {
    const sender = `node${step % 2}`;
    const content = { text: noise(step, (step * 7919) % 30_000) };
    const frames = framesOf(sender, step >> 1, content);
    for (const frame of frames) expect(Buffer.byteLength(frame)).toBeLessThan(8000);
    if (step > 1 && step % 7 === 0) {
      // The connection breaks before the last frame, or is made just in time for it.
      const heard = step % 3 === 0 ? frames.slice(1) : frames.slice(0, -1);
      expect(heard.flatMap((frame) => reader.read(frame) ?? [])).toEqual([]);
      lost.set(sender, true);
    } else {
      const afterGap = lost.get(sender) ?? false;
      expect(frames.flatMap((frame) => reader.read(frame) ?? [])).toEqual([{ content, afterGap }]);
      lost.delete(sender);
    }
  }
});

test('a node does not hear itself', () => {
  expect(new FrameReader('self').read(framesOf('self', 0, {})[0]!)).toBeUndefined();
});

test('a sender that falls silent is noticed once', () => {
  const reader = new FrameReader('self');
  reader.read(framesOf('other', 0, {})[0]!);
  expect([1, 2, 3].map(() => reader.anyFellSilent())).toEqual([false, true, false]);
});
