import 'reflect-metadata';
import { expect, test } from 'vitest';
import { BootRecorder } from './boot-recorder.ts';

test('a start that another node has settled is remembered until the snapshot shows it', async () => {
  const steps: string[] = [];
  const batches = [{ events: [], damaged: 0, commit: async () => undefined }];
  const plane = {
    spool: { next: async () => batches.pop() },
    on: () => undefined,
    markRecorded: (ids: string[]) => steps.push(`recorded ${ids}`),
  };
  const history = {
    async *add() {
      yield { boots: [], selections: [], learned: new Map(), starts: [], started: ['a'], settledBefore: true };
    },
    async *judge() {},
  };
  const snapshot = { catchUp: () => Promise.resolve().then(() => steps.push('caught up')) };
  const settings = { stallAfterMs: 60_000, databaseUrl: 'postgresql://db/boot' };
  const parts = [settings, { plane }, history, {}, {}, { emit() {} }, {}, snapshot];
  const recorder = new BootRecorder(...(parts as ConstructorParameters<typeof BootRecorder>));
  await recorder.start();
  await recorder.stop();
  expect(steps).toEqual(['caught up', 'recorded a']);
});
