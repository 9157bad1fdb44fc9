import { EventEmitter, once } from 'node:events';
import { text } from 'node:stream/consumers';
import { setImmediate } from 'node:timers/promises';
import type { Page } from '@bootline/contract';
import type { Request } from 'express';
import { expect, it } from 'vitest';
import { exportList } from './export.ts';

async function start(read: (count: number) => Page<string>) {
  const [response, state] = [new EventEmitter(), { reads: 0 }];
  const file = await exportList({ socket: {}, res: response } as unknown as Request, {
    name: 'things',
    format: 'json',
    read: async () => read(++state.reads),
    columns: {},
  });
  return { response, state, stream: file.getStream() };
}

it('reads no further than the client does, and stops when it leaves', async () => {
  const { response, state, stream } = await start((count) => ({
    items: ['x'.repeat(100_000)],
    next: count < 99 ? 'more' : null,
  }));
  await once(stream, 'readable');
  await setImmediate();
  expect(state.reads).toBe(1);
  response.emit('close');
  await once(stream.resume(), 'close');
  expect(state.reads).toBe(1);
});

it('writes valid JSON when a page is empty', async () => {
  const { stream } = await start((count) => ({ items: count % 2 ? [] : ['a', 'b'], next: count < 5 ? 'more' : null }));
  expect(JSON.parse(await text(stream))).toEqual(['a', 'b', 'a', 'b']);
});

it('fails, and does not merely end, when a later page cannot be read', async () => {
  const { stream } = await start((count) => {
    if (count > 1) throw new Error('The database is away.');
    return { items: ['a'], next: 'more' };
  });
  await expect(text(stream)).rejects.toThrow('The database is away.');
});
