import type { EventDetail } from '@bootline/timeline';
import { expect, test } from 'vitest';
import { Journal } from './journal.ts';

const detail = () => ({ type: 'system-dhcp' }) as EventDetail;

/** Every boot repeats itself ten times a second, for ten seconds. Gives each write's count. */
function repeat(boots: number) {
  const journal = new Journal('stream', () => undefined);
  const written = Array.from({ length: boots }, (): number[] => []);
  for (let now = 100; now <= 13_000; now += 100) {
    if (now <= 10_000) for (const boot of written.keys()) journal.note(`${boot}`, 'key', now, detail);
    for (const { bootId, count } of journal.takeDue(now)) written[Number(bootId)]!.push(count);
  }
  return written;
}

test("one machine's repeats are written promptly", () => {
  const [counts = []] = repeat(1);
  expect([...counts.slice(0, 3), counts.at(-1)]).toEqual([1, 5, 9, 100]);
});

test("a crowd's repeats are written seldom, and none is lost", () => {
  const written = repeat(500);
  expect(written.flat().length).toBeLessThan(500 * 10);
  for (const counts of written) expect([counts[0], counts.at(-1)]).toEqual([1, 100]);
});
