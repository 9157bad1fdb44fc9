// The full run: KILL_ROUNDS=20 npx vitest run --project system test/system/kill.test.ts
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Acknowledged, NETWORK } from '../support/acknowledged.ts';
import { BOOTLINE, cleanEnvironment } from '../support/command.ts';
import { treeKiller } from '../support/kill-tree.ts';
import { createDatabase, startPostgres } from '../support/postgres.ts';
import { atEnd } from '../support/scratch.ts';
import { eventually, startServer, type TestServer } from '../support/server.ts';

const ROUNDS = Number(process.env.KILL_ROUNDS ?? 2);
const SEED = Number(process.env.KILL_SEED ?? 10);
const MOMENTS = fc.sample(fc.noBias(fc.tuple(fc.nat(1000), fc.nat(2500))), { seed: SEED, numRuns: ROUNDS });

async function newPostgres() {
  const postgres = await startPostgres();
  atEnd(() => postgres.stop());
  return createDatabase(postgres.url);
}

/** Kills the server and its workers, `afterMs` after each kind of write has been answered once. */
async function killUnderLoad(server: TestServer, acknowledged: Acknowledged, afterMs: number) {
  const kill = await treeKiller(server.pid);
  const gone = new AbortController();
  const writers = acknowledged.writers(server, gone.signal);
  const answered = new Set<unknown>();
  const faults: unknown[] = [];
  let killed = false;
  const load = [...writers, ...writers].map(async (write) => {
    try {
      for (; !killed; answered.add(write)) await write();
    } catch (error) {
      if (!killed || (error as Error).name === 'AssertionError') faults.push(error);
    }
  });
  await eventually(() => expect(faults.length > 0 || answered.size === writers.length).toBe(true), 60_000);
  await sleep(afterMs);
  killed = true;
  expect(kill(), 'workers killed').toBe(3);
  await server.exited;
  gone.abort();
  await Promise.all(load);
  expect(faults).toEqual([]);
}

/** As when the power fails again while the server recovers. */
async function killWhileStarting({ dataDir, library, ports }: TestServer, env: NodeJS.ProcessEnv, afterMs: number) {
  const flags = (['dhcp', 'tftp', 'http'] as const).flatMap((name) => [`--${name}-port`, `${ports[name]}`]);
  const args = ['serve', '--data', dataDir, '--library', library, '--listen', `127.0.0.1:${ports.console}`, ...flags];
  const child = spawn(BOOTLINE[0]!, [BOOTLINE[1]!, ...args], {
    env: cleanEnvironment(env),
    detached: true,
    stdio: 'ignore',
  });
  const exited = once(child, 'exit');
  await sleep(afterMs);
  process.kill(-child.pid!, 'SIGKILL');
  expect(await exited).toEqual([null, 'SIGKILL']);
}

test.each(['embedded', 'PostgreSQL'])(
  `%s: ${ROUNDS} rounds of kill -9 lose nothing that was acknowledged`,
  { timeout: (ROUNDS + 2) * 90_000 },
  async (database) => {
    const env = { DATABASE_URL: database === 'embedded' ? undefined : await newPostgres() };
    let server = await startServer({ env });
    await server.api('POST /networks', { body: NETWORK });
    const acknowledged = new Acknowledged();
    for (const [round, [underLoadMs, startingMs]] of MOMENTS.entries()) {
      await killUnderLoad(server, acknowledged, underLoadMs);
      if (round % 3 === 1) await killWhileStarting(server, env, startingMs);
      server = await server.restart();
      await acknowledged.expectAllOn(server);
      expect(server.output(), `round ${round + 1}`).not.toMatch(/"level":"error"/);
    }
    await server.stop();
    const { machines, files, leases, audit } = acknowledged;
    console.log(
      `${database}: ${machines.size} machines, ${files.size} files, ${leases.size} leases, ${audit.length} audit entries`,
    );
  },
);
