import 'reflect-metadata';
import { expect, test, vi } from 'vitest';
import { BootRecorder } from './boot-recorder.ts';

vi.mock('./starts.ts', () => ({ settleStarts: (steps: string[]) => steps.push('settled') }));
vi.mock('../machines/learned-facts.ts', () => ({ saveLearned: (steps: string[]) => steps.push('learned') }));

/** What the recorder does for one batch, in order. */
async function stepsFor(update: object) {
  const steps: string[] = [];
  const batches = [{ events: [], damaged: 0, commit: async () => undefined }];
  const plane = {
    spool: { next: async () => batches.pop() },
    on: () => undefined,
    markRecorded: (ids: string[]) => steps.push(`recorded ${ids}`),
  };
  const history = {
    async *add() {
      yield { boots: [], selections: [], learned: new Map(), starts: [], started: ['a'], ...update };
    },
    async *judge() {},
  };
  const changes = { commit: async (_actor: unknown, work: (steps: string[]) => unknown) => work(steps) };
  const snapshot = { catchUp: () => Promise.resolve().then(() => steps.push('caught up')) };
  const settings = { stallAfterMs: 60_000, databaseUrl: 'postgresql://db/boot' };
  const parts = [settings, { plane }, history, changes, {}, { emit() {} }, {}, snapshot];
  const recorder = new BootRecorder(...(parts as ConstructorParameters<typeof BootRecorder>));
  await recorder.start();
  await recorder.stop();
  return steps;
}

test('a start that another node has settled is remembered until the snapshot shows it', async () => {
  expect(await stepsFor({ settledBefore: true })).toEqual(['caught up', 'recorded a']);
});

test('a PC has its serial before it is marked as installed', async () => {
  const update = { learned: new Map([['pc', { serial: 'S1' }]]), starts: [{ bootId: 'a' }] };
  expect(await stepsFor(update)).toEqual(['learned', 'settled', 'recorded a']);
});
