// How soon a server answers, and how much memory it holds while it has nothing to do.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { BOOTLINE } from '../../support/command.ts';
import { startPostgres } from '../../support/postgres.ts';
import { atEnd, scratchFolder } from '../../support/scratch.ts';
import { freePort } from '../../support/server.ts';
import { launchTftpd } from '../../support/tftpd.ts';
import { median, type Plan, rounded } from '../peers/contest.ts';
import { describeMemory, memoryOf, printFigure } from './figures.ts';
import { makeSite, timeFirstAnswer, timeStarts } from './site.ts';

const FLEET = { machines: 10_000, rules: 100, leases: 1000, boots: 1000 };
/** V8 gives back what starting left behind only after some seconds of quiet. */
export const IDLE_MS = 15_000;

const listed = (times: number[]) => times.map(rounded).join(', ');

async function startTftpd(rounds: number) {
  const root = scratchFolder();
  writeFileSync(join(root, 'file'), 'content');
  const port = await freePort();
  const command = [...BOOTLINE, 'tftpd', root, '--listen', `127.0.0.1:${port}`];
  const request = () => Buffer.from('\0\x01file\0octet\0');
  const times = [];
  for (;;) {
    const { ms, answer, started } = await timeFirstAnswer(port, request, () =>
      launchTftpd([...command, '--grace', '0'], /TFTP on 127\.0\.0\.1:(\d+)\D/),
    );
    if (String(answer) !== '\0\x03\0\x01content') throw new Error(`tftpd answered ${answer.toString('hex')}.`);
    if (times.push(ms) === rounds) return { times, server: started };
    await started.stop();
  }
}

export async function measureStart({ rounds, only }: Plan) {
  const postgres = await startPostgres();
  atEnd(postgres.stop);
  const idle: { name: string; pid: number; limit: number }[] = [];
  console.log(`\nStart to first packet answered, with ${JSON.stringify(FLEET)}`);
  const databases = [
    { name: 'embedded', url: undefined, limit: 600 },
    { name: 'PostgreSQL', url: postgres.url, limit: 300 },
  ].filter(({ name }) => only.test(name));
  for (const { name, url, limit } of databases) {
    const { coldMs, times, server } = await timeStarts(await makeSite(url, FLEET), rounds);
    printFigure(name, median(times), 'ms', { limit: 3000, note: listed(times) });
    printFigure(`${name}, with no saved snapshot`, coldMs, 'ms', { limit: 3000 });
    const empty = await (await makeSite(url)).start();
    idle.push({ name: `${name}, no machines`, pid: empty.started.pid, limit });
    idle.push({ name: `${name}, ${FLEET.machines} machines`, pid: server.pid, limit });
  }
  const tftpd = await startTftpd(rounds);
  printFigure('tftpd', median(tftpd.times), 'ms', { limit: 300, note: listed(tftpd.times) });
  idle.push({ name: 'tftpd', pid: tftpd.server.pid, limit: 80 });

  await sleep(IDLE_MS);
  console.log(`\nIdle memory: the sum of RSS over Bootline's processes`);
  for (const { name, pid, limit } of idle) {
    const memory = memoryOf(pid);
    printFigure(name, memory.rss, 'MB', { limit, note: describeMemory(memory) });
  }
}
