import 'reflect-metadata';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Announcements } from '../common/announcements.ts';
import { TableTrimmer } from './table-trimmer.ts';

test('only the node that holds the job counts the surplus, or each would delete all of it', async () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const prisma = { $queryRaw: vi.fn(async () => []) };
  let holdsJob = false;
  const parts = [prisma, { databaseUrl: 'postgresql://db/boot' }, new Announcements(), { claim: async () => holdsJob }];
  new TableTrimmer(...(parts as ConstructorParameters<typeof TableTrimmer>)).start();

  await vi.advanceTimersToNextTimerAsync();
  expect(prisma.$queryRaw).not.toHaveBeenCalled();
  holdsJob = true;
  await vi.advanceTimersToNextTimerAsync();
  expect(prisma.$queryRaw).toHaveBeenCalled();
});
