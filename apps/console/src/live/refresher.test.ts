import { QueryClient, QueryObserver } from '@tanstack/react-query';
import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { Refresher } from './refresher.ts';

beforeEach(() => vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

/** A query on screen whose answer is the server's value at the time of asking. */
function watchServer(latency: number) {
  const server = { value: 0, requests: 0 };
  const client = new QueryClient();
  const queryFn = () => {
    server.requests++;
    return new Promise((resolve) => setTimeout(resolve, latency, server.value));
  };
  new QueryObserver(client, { queryKey: ['value'], queryFn }).subscribe(() => undefined);
  return { server, refresher: new Refresher(client), shown: () => client.getQueryData(['value']) };
}

it('does not lose a change made while the first fetch is in flight', async () => {
  const { server, refresher, shown } = watchServer(2000);
  server.value = 1;
  refresher.refresh();
  await vi.advanceTimersByTimeAsync(5000);
  expect(shown()).toBe(1);
  expect(server.requests).toBe(2);
});

it('turns 500 changes in a second into a few requests, ending on the last value', async () => {
  const { server, refresher, shown } = watchServer(5);
  while (server.value < 500) {
    server.value++;
    refresher.refresh();
    await vi.advanceTimersByTimeAsync(2);
  }
  await vi.advanceTimersByTimeAsync(1000);
  expect(shown()).toBe(500);
  expect(server.requests).toBeLessThanOrEqual(4);
});
