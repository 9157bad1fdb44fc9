// Nothing here measures time: see `npm run bench -- bsdp` for that.
import { renameSync } from 'node:fs';
import { join } from 'node:path';
import { writeBundle } from '@bootline/media/testing';
import { beforeAll, expect, it } from 'vitest';
import { flood, goClient } from '../support/lab-macs.ts';
import { type LabServer, serveIn, startLab } from '../support/lab-server.ts';
import type { Lab } from '../support/lab.ts';
import { scratchFolder } from '../support/scratch.ts';
import { eventually } from '../support/server.ts';

const MACS = 500;
const IMAGES = 12;

let lab: Lab;
let server: LabServer;
let library: string;

beforeAll(async () => {
  library = join(scratchFolder(), 'library');
  for (let Index = 1; Index <= IMAGES; Index++) await writeBundle(join(library, `${Index}.nbi`), { plist: { Index } });
  lab = await startLab();
  server = await serveIn(lab, { library });
});

it('while 500 Macs list again and again, every SELECT is answered and every boot recorded', async () => {
  const { selectMs, listsAnswered } = await flood(lab, { macs: MACS, rounds: 50, roundMs: 50 });
  const answered = Object.keys(selectMs).sort();
  expect(answered).toHaveLength(MACS);
  expect(listsAnswered).toBeGreaterThan(0);

  await eventually(async () => {
    const { items } = await server.api('GET /boots', { query: { limit: 1000 } });
    expect(items.map(({ mac, stage }) => `${mac} ${stage}`).sort()).toEqual(answered.map((mac) => `${mac} chosen`));
  }, 90_000);
  expect((await server.api('GET /status')).workers).toMatchObject(Array(3).fill({ state: 'running', restarts: 0 }));
});

it('a Mac is answered with the database frozen and the library gone, and is recorded afterwards', async () => {
  // The embedded database is a thread of the control process, so this freezes both.
  process.kill(server.pid, 'SIGSTOP');
  renameSync(library, `${library}-away`);
  const answer = await goClient(lab.cli, { select: IMAGES }).finally(() => {
    renameSync(`${library}-away`, library);
    process.kill(server.pid, 'SIGCONT');
  });
  expect(answer.images).toHaveLength(IMAGES);
  expect(answer.selected).toMatchObject({ index: IMAGES });
  await server.expectBoots(answer.mac, { stage: 'chosen', imageName: `${IMAGES}` });
});
