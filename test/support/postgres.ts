import { execFileSync, spawn, type SpawnOptions } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';

const INSTALLATIONS = '/usr/lib/postgresql';

export interface PostgresServer {
  /** The superuser's URL of the database "postgres". */
  url: string;
  stop(): Promise<void>;
  /** Ends the server and keeps its data: SIGINT is a fast shutdown, and SIGQUIT a crash. */
  halt(signal?: 'SIGINT' | 'SIGQUIT'): Promise<void>;
  /** Starts it again after `halt`, on the same port. */
  resume(): Promise<void>;
  /** Suspends every one of its processes, so that connections stay open and nothing answers. Gives the way back. */
  freeze(): () => void;
}

const TEST_SETTINGS = [
  'fsync=off',
  // Awkward on purpose: nothing may depend on the server's zone or date format.
  'TimeZone=Asia/Kathmandu',
  'DateStyle=German',
];

/** Starts Debian's server in a temporary folder, on a free loopback port: ours, or that of a network namespace. */
export async function startPostgres({ namespace = '', settings = TEST_SETTINGS } = {}): Promise<PostgresServer> {
  const bin = newestBinFolder();
  const folder = mkdtempSync(join(tmpdir(), 'bootline-postgres-'));
  const [data, passwordFile, password] = [join(folder, 'data'), join(folder, 'password'), randomUUID()];
  const removeFolder = (): void => rmSync(folder, { recursive: true, force: true });
  try {
    const owner = serverOwner();
    writeFileSync(passwordFile, password);
    if (owner) for (const path of [folder, passwordFile]) chownSync(path, owner.uid, owner.gid);
    const asOwner = { ...owner, cwd: folder };
    const login = ['--username=postgres', '--auth=scram-sha-256', `--pwfile=${passwordFile}`];
    execFileSync(join(bin, 'initdb'), ['-D', data, '--no-sync', '--encoding=UTF8', '--locale=C', ...login], asOwner);

    const port = await freePort();
    const all = [`port=${port}`, 'listen_addresses=127.0.0.1', 'unix_socket_directories=', ...settings];
    const command = [join(bin, 'postgres'), '-D', data, ...all.flatMap((setting) => ['-c', setting])];
    // Entering a namespace takes root, so the user changes after that.
    const entering = ['nsenter', `--net=/run/netns/${namespace}`, `--setuid=${owner?.uid}`, `--setgid=${owner?.gid}`];
    const [program, ...args] = namespace ? [...entering, ...command] : command;
    const run = () => runServer(program!, args, namespace ? { cwd: folder } : asOwner);
    let server = await run();
    return {
      url: `postgresql://postgres:${password}@127.0.0.1:${port}/postgres`,
      async stop() {
        await server.halt();
        removeFolder();
      },
      halt: (signal) => server.halt(signal),
      resume: async () => void (server = await run()),
      freeze: () => server.freeze(),
    };
  } catch (error) {
    removeFolder();
    throw error;
  }
}

async function runServer(program: string, args: string[], options: SpawnOptions) {
  const server = spawn(program, args, { ...options, stdio: ['ignore', 'ignore', 'pipe'] });
  const exited = new Promise((resolve) => server.once('close', resolve));
  let frozen: number[] = [];
  const signalAll = (pids: number[], signal: NodeJS.Signals) => pids.forEach((pid) => process.kill(pid, signal));
  const thaw = (): void => signalAll(frozen.splice(0).reverse(), 'SIGCONT');
  const shutDown = (): void => (thaw(), void server.kill('SIGINT'));
  process.once('exit', shutDown);

  await new Promise<void>((resolve, reject) => {
    let log = '';
    server.once('error', reject);
    void exited.then(() => reject(new Error(`PostgreSQL did not start:\n${log}`)));
    server.stderr!.on('data', (chunk: Buffer) => {
      log = log.slice(-4000) + String(chunk);
      if (log.includes('ready to accept connections')) resolve();
    });
  });
  return {
    async halt(signal: NodeJS.Signals = 'SIGINT') {
      process.off('exit', shutDown);
      thaw();
      server.kill(signal);
      await exited;
    },
    freeze() {
      // The parent first, so that it neither starts nor reaps a child while they are being listed.
      server.kill('SIGSTOP');
      const children = execFileSync('ps', ['-o', 'pid=', '--ppid', `${server.pid}`], { encoding: 'utf8' });
      frozen = [server.pid!, ...children.trim().split(/\s+/).map(Number)];
      signalAll(frozen, 'SIGSTOP');
      return thaw;
    },
  };
}

/** Makes an empty database, and returns its URL. */
export async function createDatabase(serverUrl: string): Promise<string> {
  const name = `test_${randomUUID().replaceAll('-', '')}`;
  await runSql(serverUrl, `CREATE DATABASE ${name} TEMPLATE template0`);
  return Object.assign(new URL(serverUrl), { pathname: name }).href;
}

/** Runs one statement on a connection of its own, and returns the rows. */
export async function runSql(url: string, sql: string): Promise<unknown[]> {
  const client = new pg.Client(url);
  await client.connect();
  try {
    return (await client.query(sql)).rows;
  } finally {
    await client.end();
  }
}

function newestBinFolder(): string {
  const bin = (existsSync(INSTALLATIONS) ? readdirSync(INSTALLATIONS) : [])
    .sort((a, b) => Number(b) - Number(a))
    .map((version) => join(INSTALLATIONS, version, 'bin'))
    .find((folder) => existsSync(join(folder, 'postgres')));
  if (!bin) throw new Error(`No PostgreSQL server in ${INSTALLATIONS}. Install it with: apt-get install postgresql`);
  return bin;
}

/** PostgreSQL refuses to run as root. */
function serverOwner(): { uid: number; gid: number } | undefined {
  if (process.getuid?.() !== 0) return undefined;
  const id = (flag: string): number => Number(execFileSync('id', [flag, 'postgres'], { encoding: 'utf8' }));
  return { uid: id('-u'), gid: id('-g') };
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}
