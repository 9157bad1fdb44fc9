import { EventEmitter } from 'node:events';
import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import type { WorkerConfig } from '../config.ts';
import type { WorkerState } from '../messages.ts';
import type { Launcher } from './launcher.ts';
import { WorkerProcess } from './worker-process.ts';

class Child extends EventEmitter {
  kill(signal: string) {
    this.emit('close', null, signal);
  }
}

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

async function running() {
  const children: Child[] = [];
  const crashes: string[] = [];
  const launcher = { take: () => children[children.push(new Child()) - 1] } as unknown as Launcher;
  const worker = new WorkerProcess('tftp', launcher, { nodeId: 'node' } as WorkerConfig, {
    currentState: () => ({}) as WorkerState,
    onMessage: () => undefined,
    onStatus: () => undefined,
    onCrash: (reason) => crashes.push(reason),
  });
  const answer = () => children.at(-1)!.emit('message', { type: 'applied', revision: 0 });
  const started = worker.start();
  answer();
  await started;
  return { worker, children, crashes, answer };
}

it('starts one that keeps ending ever more slowly, reports it once, and forgives it after ten good minutes', async () => {
  const { worker, children, crashes, answer } = await running();
  for (const wait of [100, 200, 400, 800, 1600, 3200, 5000, 5000]) {
    const { length } = children;
    children.at(-1)!.kill('SIGSEGV');
    vi.advanceTimersByTime(wait - 1);
    expect([children.length, worker.status.state]).toEqual([length, 'restarting']);
    vi.advanceTimersByTime(1);
    expect(children).toHaveLength(length + 1);
  }
  expect(crashes).toEqual(['The tftp worker ended with SIGSEGV.']);

  for (let second = 0; second < 600; second++) {
    answer();
    if (second === 590) expect(worker.status.shaky).toBe(true);
    vi.advanceTimersByTime(1000);
  }
  expect(worker.status).toMatchObject({ state: 'running', restarts: 8, shaky: false });
  children.at(-1)!.kill('SIGSEGV');
  vi.advanceTimersByTime(100);
  expect([children.length, crashes.length]).toEqual([10, 2]);
});

it('kills one that falls silent, and starts another', async () => {
  const { worker, crashes, answer } = await running();
  vi.advanceTimersByTime(14_000);
  expect(crashes).toEqual([]);
  vi.advanceTimersByTime(1100);
  expect(crashes).toEqual(['The tftp worker stopped responding.']);
  answer();
  expect(worker.status).toMatchObject({ state: 'running', shaky: true });
});
