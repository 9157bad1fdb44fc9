import { spawn } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { createClient } from '@bootline/contract/client';
import { inject, vi } from 'vitest';
import { BOOTLINE, bootline, cleanEnvironment } from './command.ts';
import { newDataFolder } from './data-folder.ts';
import { createDatabase } from './postgres.ts';
import { atEnd, scratchFolder } from './scratch.ts';

export const ADMIN_TOKEN = 'a-token-for-tests-0123456789';

/** Free for TCP and UDP, and below the range that the kernel hands to clients in the meantime. */
export async function freePort(): Promise<number> {
  const port = randomInt(20_000, 32_000);
  const tcp = createServer().listen(port, '127.0.0.1');
  const udp = createSocket('udp4').bind(port, '127.0.0.1');
  const results = await Promise.allSettled([once(tcp, 'listening'), once(udp, 'listening')]);
  await Promise.all([new Promise((resolve) => tcp.close(resolve)), new Promise<void>((resolve) => udp.close(resolve))]);
  return results.every(({ status }) => status === 'fulfilled') ? port : freePort();
}

/** Retries until the assertions inside hold. */
export function eventually<Result>(check: () => Promise<Result> | Result, timeout = 20_000) {
  return vi.waitFor(check, { timeout, interval: 50 });
}

/** Starts a program that runs `bootline serve`, and waits for its banner. It is stopped when the test file ends. */
export async function launch([program, ...args]: string[], env: NodeJS.ProcessEnv = {}, cwd?: string) {
  const child = spawn(program!, args, { env: cleanEnvironment(env), cwd, stdio: ['ignore', 'pipe', 'pipe'] });
  const exited = once(child, 'close').then(([status]) => status as number | null);
  const stop = (signal: NodeJS.Signals = 'SIGTERM') => (child.kill(signal), exited);
  atEnd(stop);

  let output = '';
  await new Promise<void>((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk));
    child.stdout.on('data', () => /Data .*\n/.test(output) && resolve());
    exited.then((status) => reject(new Error(`The server ended with status ${status}:\n${output}`)), reject);
  });
  return {
    pid: child.pid!,
    url: /(?:Console|Health) +(\w+:\/\/[^\s/]+)/.exec(output)![1]!,
    setupUrl: /\S+\/setup#token=\S+/.exec(output)?.[0],
    output: () => output,
    exited,
    stop,
  };
}

export interface ServerOptions {
  /** In place of `serve`. */
  command?: string;
  args?: string[];
  env?: NodeJS.ProcessEnv;
  library?: string;
  /** One that has been filled beforehand. */
  dataDir?: string;
  /** Makes it a node of this database. */
  databaseUrl?: string;
}

/** The built `bootline serve` on loopback ports of its own, on whichever database this test project uses. */
export async function startServer(options: ServerOptions = {}) {
  const postgres = inject('postgresUrl');
  const place = {
    dataDir: options.dataDir ?? (postgres ? scratchFolder() : await newDataFolder()),
    library: options.library ?? scratchFolder(),
    ports: { console: await freePort(), dhcp: await freePort(), tftp: await freePort(), http: await freePort() },
    databaseUrl: options.databaseUrl ?? (postgres && (await createDatabase(postgres))),
  };
  return startAt(place, options);
}

interface Place {
  dataDir: string;
  library: string;
  ports: Record<'console' | 'dhcp' | 'tftp' | 'http', number>;
  databaseUrl: string | undefined;
}

async function startAt(place: Place, options: ServerOptions) {
  const { dataDir, library, ports, databaseUrl } = place;
  const portArgs = ['--dhcp-port', `${ports.dhcp}`, '--tftp-port', `${ports.tftp}`];
  const args = [
    '--data',
    dataDir,
    '--library',
    library,
    '--listen',
    `127.0.0.1:${ports.console}`,
    '--http-port',
    `${ports.http}`,
  ];
  const env = { BOOTLINE_ADMIN_TOKEN: ADMIN_TOKEN, DATABASE_URL: databaseUrl, ...options.env };
  const running = await launch(
    [...BOOTLINE, options.command ?? 'serve', ...args, ...portArgs, ...(options.args ?? [])],
    env,
  );
  return {
    ...place,
    ...running,
    api: createClient({ origin: running.url, token: ADMIN_TOKEN }),
    /** Runs `bootline probe mac` against this server. */
    probe: (...more: string[]) => bootline(['probe', 'mac', ...portArgs, ...more]),
    /** Stops it, and starts it again on the same data and ports. */
    async restart(changes: ServerOptions & { signal?: NodeJS.Signals } = {}) {
      await running.stop(changes.signal);
      return startAt(place, { ...options, ...changes });
    },
  };
}

export type TestServer = Awaited<ReturnType<typeof startAt>>;
