import { expect, test } from 'vitest';
import { SenderQueue, MAX_WAITING } from './sender-queue.ts';

function queueWithTurns() {
  const turns: (() => void)[] = [];
  const answered: number[] = [];
  const queue = new SenderQueue((turn) => turns.push(turn));
  const add = (sender: number, list = sender) => queue.add(sender, () => answered.push(list));
  return { queue, answered, add, turn: () => turns.shift()?.(), idle: () => turns.length === 0 };
}
const upTo = (length: number) => Array.from({ length }, (_, number) => number);

test('LISTs are answered a few at a time, in order, after a burst has been read, and only so many wait', () => {
  const { answered, add, turn, idle } = queueWithTurns();
  expect(upTo(MAX_WAITING).every((sender) => add(sender))).toBe(true);
  expect(add(-1)).toBe(false);
  turn();
  expect(answered).toEqual([]);
  turn();
  expect(answered).toEqual(upTo(8));
  while (!idle()) turn();
  expect(answered).toEqual(upTo(MAX_WAITING));
});

test('a sender that floods has only its latest LISTs answered, and all of them before its SELECT', () => {
  const { queue, answered, add } = queueWithTurns();
  for (const list of upTo(100)) add(7, list);
  queue.flush(7);
  expect(answered).toEqual([96, 97, 98, 99]);
});

test('a flood that never ends does not keep another Mac from its list', () => {
  const { answered, add, turn } = queueWithTurns();
  add(1);
  for (let round = 0; round < 32; round++) {
    for (let repeat = 0; repeat < 32; repeat++) add(2);
    turn();
  }
  expect(answered).toContain(1);
});
