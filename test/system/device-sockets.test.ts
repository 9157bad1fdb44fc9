import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { startAgent } from '../support/lab-agent.ts';
import type { Host } from '../support/lab-host.ts';
import { startLab } from '../support/lab-server.ts';
import { eventually } from '../support/server.ts';

/** The server has one link to each client. Only its end of a link is named after the client. */
const LINKS = [
  { client: 'a', device: 'v-a', server: '10.91.1.1', address: '10.91.1.2' },
  { client: 'b', device: 'v-b', server: '10.91.2.1', address: '10.91.2.2' },
];

const NOBODY = ['setpriv', '--reuid=65534', '--regid=65534', '--clear-groups'];
const MAY_BIND_LOW_PORTS = ['--inh-caps=-all,+net_bind_service', '--ambient-caps=-all,+net_bind_service'];

const hosts: Record<string, Host> = {};

function agentIn(host: string, wrapper: string[] = []) {
  const { call, stop } = startAgent(hosts[host]!, 'sockets', wrapper);
  onTestFinished(async () => void (await stop()));
  return call;
}

beforeAll(async () => {
  const lab = await startLab();
  hosts.server = lab.srv;
  for (const { client, server, address } of LINKS)
    hosts[client] = await lab.addHostBehind(lab.srv, server, client, address);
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
      'v-a': ['hello 0 at 10.91.1.2', 'hello 2 at 10.91.1.2'],
      'v-b': ['hello 1 at 10.91.2.2'],
    });
    expect(await a('heard')).toEqual({ lan0: ['from v-a', 'from v-a'] });
    expect(await b('heard')).toEqual({ lan0: ['from v-b'] });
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
  await agentIn('server')('tcp', 'v-a', { address: '0.0.0.0', port: 80, device: 'v-a' });
  expect(await agentIn('a')('fetch', 80, '10.91.1.1')).toBe('from v-a');
  await expect(agentIn('b')('fetch', 80, '10.91.2.1')).rejects.toThrow('ECONNREFUSED');
});

it('a port held on a device is in use for that device and for all devices', async () => {
  const [first, second] = [agentIn('server'), agentIn('server')];
  const at = { address: '0.0.0.0', port: 67 };
  await first('udp', 'held', { ...at, device: 'v-a' });
  await expect(second('udp', 'same', { ...at, device: 'v-a' })).rejects.toThrow('EADDRINUSE');
  await expect(second('udp', 'all', at)).rejects.toThrow('EADDRINUSE');
});

it('a user with no privilege gets a high port on a device, and EACCES for a low one', async () => {
  const server = agentIn('server', NOBODY);
  const at = { address: '0.0.0.0', device: 'v-a', receiveBuffer: 4_000_000 };
  expect(await server('udp', 'high', { ...at, port: 10067 })).toBeGreaterThan(0);
  await expect(server('udp', 'low', { ...at, port: 67 })).rejects.toThrow('EACCES');
  await expect(server('tcp', 'low', { ...at, port: 80 })).rejects.toThrow('EACCES');
});
