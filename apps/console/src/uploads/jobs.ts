import { useSyncExternalStore } from 'react';
import { abandonUnfinished, allUnfinished } from './unfinished.ts';

export type JobState =
  | { step: 'unfinished' | 'reading' }
  | { step: 'sending' | 'interrupted'; bytes: number; speed?: number }
  | { step: 'done'; imageId: string; link: string; verdict: string | null; problem: string | undefined }
  | { step: 'failed'; error: string; retry: () => void };

export interface Job {
  key: string;
  name: string;
  size: number;
  state: JobState;
  stop?: () => void;
}

// Outside React, so that an upload goes on whichever page is open.
let jobs: Job[] | undefined;
const listeners = new Set<() => void>();
const NONE: Job[] = [];

export function currentJobs(): Job[] {
  return (jobs ??= allUnfinished().map(({ key, name, size }) => ({ key, name, size, state: { step: 'unfinished' } })));
}

function publish(next: Job[]): void {
  jobs = next;
  for (const listener of listeners) listener();
}

function subscribe(listener: () => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

export function useJobs(): Job[] {
  return useSyncExternalStore(subscribe, currentJobs, () => NONE);
}

export function isRunning({ state }: Job): boolean {
  return ['sending', 'interrupted', 'reading'].includes(state.step);
}

/** Adds the job, or replaces the one with its key. */
export function putJob(job: Job): void {
  const all = currentJobs();
  publish(all.some(({ key }) => key === job.key) ? all.map((one) => (one.key === job.key ? job : one)) : [...all, job]);
}

export function removeJob({ key, stop }: Job): void {
  stop?.();
  abandonUnfinished(key);
  publish(currentJobs().filter((job) => job.key !== key));
}
