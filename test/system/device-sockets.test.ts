import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, cpSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';

const repository = fileURLToPath(new URL('../..', import.meta.url));
const folder = mkdtempSync(join(tmpdir(), 'bootline-devices-'));
const namespace = (host: string): string => `bootline-devices-${process.pid}-${host}`;
const created: string[] = [];

/** The server has one link to each client. Only its end of a link is named after the client. */
const LINKS = [
  { client: 'a', device: 'to-a', server: '10.91.1.1', address: '10.91.1.2' },
  { client: 'b', device: 'to-b', server: '10.91.2.1', address: '10.91.2.2' },
];

/** Runs inside a namespace, and does what its parent asks. */
const AGENT = `
  import { once } from 'node:events';
  import { connect, createServer } from 'node:net';
  import { bindUdp, listenTcp } from './libs/os/src/index.ts';
  const sockets = {}, heard = {};
  const commands = {
    async udp(name, options, answer) {
      const socket = (sockets[name] = await bindUdp({ broadcast: true, ...options }));
      heard[name] = [];
      socket.on('message', (text, from) => {
        if (String(text).startsWith('from ')) return void heard[name].push(String(text));
        heard[name].push(text + ' at ' + from.address);
        if (answer) socket.send('from ' + name, from.port, answer === 'broadcast' ? '255.255.255.255' : from.address);
      });
      return socket.getRecvBufferSize();
    },
    send: (name, text, port, address) => sockets[name].send(text, port, address),
    heard: () => heard,
    tcp: (name, options) => listenTcp(createServer((peer) => peer.end('from ' + name)), options),
    fetch: async (port, address) => String(await once(connect(port, address), 'data')),
  };
  process.on('message', async ([command, ...args]) => {
    try {
      process.send({ value: await commands[command](...args) });
    } catch (error) {
      process.send({ error: error.code ?? error.message });
    }
  });
  process.on('disconnect', () => process.exit());`;

const NOBODY = ['setpriv', '--reuid=65534', '--regid=65534', '--clear-groups'];
const MAY_BIND_LOW_PORTS = ['--inh-caps=-all,+net_bind_service', '--ambient-caps=-all,+net_bind_service'];

function ip(host: string, ...commands: string[]): void {
  execFileSync('ip', ['-n', namespace(host), '-batch', '-'], { input: commands.join('\n') });
}

function agentIn(host: string, wrapper: string[] = []): (...request: unknown[]) => Promise<unknown> {
  const child = spawn('ip', ['netns', 'exec', namespace(host), ...wrapper, process.execPath, 'agent.mjs'], {
    cwd: folder,
    stdio: ['ignore', 'inherit', 'inherit', 'ipc'],
  });
  const exited = once(child, 'exit');
  onTestFinished(async () => void (child.kill(), await exited));
  return async (...request) => {
    child.send(request);
    const [answer] = await Promise.race([once(child, 'message'), exited.then(() => [{ error: 'The agent ended' }])]);
    if (answer.error) throw new Error(answer.error);
    return answer.value;
  };
}

const eventually = (check: () => Promise<void>): Promise<void> => vi.waitFor(check, { timeout: 30_000 });

beforeAll(() => {
  // A copy that an unprivileged user can read, wherever the checkout is.
  chmodSync(folder, 0o755);
  for (const name of ['koffi', '@koromix']) {
    cpSync(join(repository, 'node_modules', name), join(folder, 'node_modules', name), { recursive: true });
  }
  const stdin = { contents: AGENT, resolveDir: repository };
  buildSync({ stdin, outfile: join(folder, 'agent.mjs'), bundle: true, platform: 'node', format: 'esm' });

  for (const host of ['server', 'a', 'b']) {
    execFileSync('ip', ['netns', 'add', namespace(host)]);
    created.push(namespace(host));
    ip(host, 'link set lo up');
  }
  for (const { client, device, server, address } of LINKS) {
    ip(
      'server',
      `link add ${device} type veth peer name lan0 netns ${namespace(client)}`,
      `addr add ${server}/24 brd + dev ${device}`,
      `link set ${device} up`,
    );
    ip(client, `addr add ${address}/24 brd + dev lan0`, 'link set lan0 up');
  }
});

afterAll(() => {
  for (const name of created) execFileSync('ip', ['netns', 'del', name]);
  rmSync(folder, { recursive: true });
});

describe.each([
  { user: 'root', wrapper: [] },
  { user: 'a user with only CAP_NET_BIND_SERVICE', wrapper: [...NOBODY, ...MAY_BIND_LOW_PORTS] },
])('as $user', ({ wrapper }) => {
  it('each socket hears only its own link, and broadcasts only there', async () => {
    const server = agentIn('server', wrapper);
    const [a, b] = [agentIn('a'), agentIn('b')];
    for (const { device } of LINKS) await server('udp', device, { address: '0.0.0.0', port: 67, device }, 'broadcast');
    for (const client of [a, b]) await client('udp', 'lan0', { address: '0.0.0.0', port: 68, device: 'lan0' });

    // In turns: a packet that strayed in one turn is in the lists before the next turn's answer is.
    for (const [turn, client] of [a, b, a].entries()) {
      await client('send', 'lan0', `hello ${turn}`, 67, '255.255.255.255');
      await eventually(async () => expect(await client('heard')).toHaveProperty(['lan0', turn >> 1]));
    }
    expect(await server('heard')).toEqual({
      'to-a': ['hello 0 at 10.91.1.2', 'hello 2 at 10.91.1.2'],
      'to-b': ['hello 1 at 10.91.2.2'],
    });
    expect(await a('heard')).toEqual({ lan0: ['from to-a', 'from to-a'] });
    expect(await b('heard')).toEqual({ lan0: ['from to-b'] });
  });

  it("a plain socket on the same host is answered through each device's own address", async () => {
    const [server, local] = [agentIn('server', wrapper), agentIn('server', NOBODY)];
    for (const { device, server: address } of LINKS) {
      await server('udp', device, { address: '0.0.0.0', port: 67, device }, 'unicast');
      await server('udp', `${device}:69`, { address, port: 69, device }, 'unicast');
      await server('tcp', device, { address: '0.0.0.0', port: 80, device });
    }
    for (const { device, server: address } of LINKS) {
      await local('udp', device, { address: '0.0.0.0', port: 0 });
      for (const port of [67, 69]) await local('send', device, 'hello', port, address);
      const answers = expect.arrayContaining([`from ${device}`, `from ${device}:69`]);
      await eventually(async () => expect(await local('heard')).toMatchObject({ [device]: answers }));
      expect(await local('fetch', 80, address)).toBe(`from ${device}`);
    }
  });
});

it('a TCP port on one device refuses the other link', async () => {
  await agentIn('server')('tcp', 'to-a', { address: '0.0.0.0', port: 80, device: 'to-a' });
  expect(await agentIn('a')('fetch', 80, '10.91.1.1')).toBe('from to-a');
  await expect(agentIn('b')('fetch', 80, '10.91.2.1')).rejects.toThrow('ECONNREFUSED');
});

it('a port held on a device is in use for that device and for all devices', async () => {
  const [first, second] = [agentIn('server'), agentIn('server')];
  const at = { address: '0.0.0.0', port: 67 };
  await first('udp', 'held', { ...at, device: 'to-a' });
  await expect(second('udp', 'same', { ...at, device: 'to-a' })).rejects.toThrow('EADDRINUSE');
  await expect(second('udp', 'all', at)).rejects.toThrow('EADDRINUSE');
});

it('a user with no privilege gets a high port on a device, and EACCES for a low one', async () => {
  const server = agentIn('server', NOBODY);
  const at = { address: '0.0.0.0', device: 'to-a', receiveBuffer: 4_000_000 };
  expect(await server('udp', 'high', { ...at, port: 10067 })).toBeGreaterThan(0);
  await expect(server('udp', 'low', { ...at, port: 67 })).rejects.toThrow('EACCES');
  await expect(server('tcp', 'low', { ...at, port: 80 })).rejects.toThrow('EACCES');
});
