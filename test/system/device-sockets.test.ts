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

describe('IPv6', () => {
  const GROUP = 'ff02::1:2';

  beforeAll(async () => {
    // Both links use the same link-local addresses, so only a peer's zone can tell them apart.
    const only = (address: string, device: string) => [
      `-6 addr flush dev ${device}`,
      `addr add ${address}/64 dev ${device} nodad`,
    ];
    for (const { client, device } of LINKS) {
      await hosts.server!.ip(...only('fe80::1', device));
      await hosts[client]!.ip(...only('fe80::2', 'lan0'));
    }
  });

  it('a group is heard on its own link, and a link-local peer is answered', async () => {
    const server = agentIn('server', [...NOBODY, ...MAY_BIND_LOW_PORTS]);
    for (const { device } of LINKS)
      await server('udp', device, { address: '::', port: 547, device, join: GROUP }, 'unicast');
    for (const { client: name, device } of LINKS) {
      const client = agentIn(name);
      await client('udp', 'lan0', { address: 'fe80::2%lan0', port: 546 });
      await client('send', 'lan0', name, 547, `${GROUP}%lan0`);
      await eventually(async () => expect(await client('heard')).toEqual({ lan0: [`from ${device}`] }));
    }
    expect(await server('heard')).toEqual({ 'v-a': ['a at fe80::2%v-a'], 'v-b': ['b at fe80::2%v-b'] });
  });

  it.each([{ device: 'v-a' }, {}])('the wildcard leaves the IPv4 port free, with %j', async (tie) => {
    const server = agentIn('server');
    for (const address of ['::', '0.0.0.0']) {
      await server('udp', address, { address, port: 69, ...tie });
      await server('tcp', address, { address, port: 80, ...tie });
    }
    expect(await agentIn('a')('fetch', 80, 'fe80::1%lan0')).toBe('from ::');
    expect(await agentIn('a')('fetch', 80, '10.91.1.1')).toBe('from 0.0.0.0');
    await expect(server('udp', 'again', { address: '::', port: 69, ...tie })).rejects.toThrow('EADDRINUSE');
  });

  it('a TCP port on one device refuses the other link', async () => {
    await agentIn('server')('tcp', 'v-a', { address: 'fe80::1', port: 80, device: 'v-a' });
    expect(await agentIn('a')('fetch', 80, 'fe80::1%lan0')).toBe('from v-a');
    await expect(agentIn('b')('fetch', 80, 'fe80::1%lan0')).rejects.toThrow('ECONNREFUSED');
  });

  it('a tentative address can be bound, and serves once its link has a carrier', async () => {
    const host = hosts.server!;
    await host.ip('link add late0 type veth peer name late1', 'link set late0 up', 'addr add fd91::1/64 dev late0');
    expect(await host.succeed(['ip', 'addr', 'show', 'late0'])).toMatch(/fd91::1.*tentative/);
    const server = agentIn('server', NOBODY);
    await server('udp', 'tied', { address: 'fd91::1', port: 10069, device: 'late0' });
    await server('udp', 'plain', { address: 'fd91::1', port: 10070 });
    await server('tcp', 'late0', { address: 'fd91::1', port: 10080, device: 'late0' });
    await host.ip('link set late1 up');
    await eventually(async () =>
      expect(await host.succeed(['ip', 'addr', 'show', 'late0'])).not.toContain('tentative'),
    );
    expect(await server('fetch', 10080, 'fd91::1')).toBe('from late0');
  });

  it.each([
    ['EINVAL', { address: '::', join: GROUP }],
    ['EINVAL', { address: '::', device: 'v-a', join: 'fd91::1' }],
    ['ENODEV', { address: 'fe80::1%missing0' }],
  ])('gives %s for %j', async (code, options) => {
    await expect(agentIn('server')('udp', 'bad', { port: 547, ...options })).rejects.toThrow(code);
  });
});
