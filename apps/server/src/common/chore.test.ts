import { DatabaseAwayError } from '@bootline/database';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Chore } from './chore.ts';
import { currentLog, LastingFault } from './log.ts';

function loggedLines() {
  const lines: string[] = [];
  const write = vi.spyOn(currentLog(), 'write').mockImplementation((_source, { message }) => void lines.push(message));
  onTestFinished(() => write.mockRestore());
  return lines;
}

test('a chore runs when it is due, outlives a fault, and never runs after its stop', async () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const lines = loggedLines();
  const work = vi.fn(async () => undefined).mockRejectedValueOnce('no broom');
  const chore = new Chore('Sweeping', work);
  let ticks = 0;
  chore.repeat(1000, () => ++ticks !== 2);
  await vi.advanceTimersByTimeAsync(3000);
  expect(lines).toEqual(['Sweeping failed: no broom']);

  await chore.stop();
  await Promise.all([chore.run(), vi.advanceTimersByTimeAsync(3000)]);
  expect(work).toHaveBeenCalledTimes(2);
});

test('a lasting fault is logged once, even if an outage came just before it', () => {
  const lines = loggedLines();
  const fault = new LastingFault('Sweeping');
  for (const error of [new DatabaseAwayError({ reason: '', detail: '' }), 'first', 'second']) fault.note(error);
  fault.clear();
  fault.note('third');
  expect(lines).toEqual(['Sweeping failed: first', 'Sweeping failed: third']);
});
