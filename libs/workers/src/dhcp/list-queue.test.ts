import { expect, test } from 'vitest';
import { ListQueue, MAX_WAITING_LISTS } from './list-queue.ts';

test('LISTs are answered a few at a time, in order, once for each client, and only so many wait', () => {
  const turns: (() => void)[] = [];
  const answered: number[] = [];
  const queue = new ListQueue(
    (answer) => answer(),
    (turn) => turns.push(turn),
  );
  const add = (client: number) => queue.add(`${client}`, () => answered.push(client));
  const clients = Array.from({ length: MAX_WAITING_LISTS }, (_, client) => client);
  expect(clients.every(add)).toBe(true);
  expect([add(3), add(-1)]).toEqual([true, false]);

  turns.shift()!();
  expect(answered).toEqual([0]);
  turns.shift()!();
  expect(answered).toEqual(clients.slice(0, 9));
  while (turns.length > 0) turns.shift()!();
  expect(answered).toEqual(clients);
});
