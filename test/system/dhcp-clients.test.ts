// Other people's clients and relay against the running server.
import { join } from 'node:path';
import { encodeDiscover } from '@bootline/bsdp';
import type { NetworkPatch } from '@bootline/contract';
import { MessageType } from '@bootline/dhcp';
import { writeBundle } from '@bootline/media/testing';
import { beforeAll, describe, expect, test } from 'vitest';
import { dhcpRequest, ip } from '../support/dhcp-client.ts';
import { exchange, startDhcpClient } from '../support/lab-dhcp.ts';
import type { Host } from '../support/lab-host.ts';
import { goClient } from '../support/lab-macs.ts';
import { type LabServer, serveIn, startLab } from '../support/lab-server.ts';
import { captureFirst } from '../support/lab-wire.ts';
import { type Lab, SERVER } from '../support/lab.ts';
import { randomMac } from '../support/loopback-mac.ts';
import { scratchFolder } from '../support/scratch.ts';

const RELAY = '10.77.0.2';
const FAR_ROUTER = '10.78.0.1';
/** Too long for the options field of a 576-byte reply, so a client has to read overloaded fields and join parts. */
const SEARCH_LIST = [...'abcdefg'].map((letter) => `${letter.repeat(45)}.lab.example`);
const OPTIONS: NetworkPatch = {
  leaseSeconds: 10,
  dns: ['10.0.0.53', '10.0.0.54'],
  domain: 'lab.example',
  searchList: SEARCH_LIST,
  ntp: ['10.0.0.123'],
  mtu: 1400,
  customOptions: [{ code: 224, type: 'text', value: 'hello' }],
};

let lab: Lab;
let server: LabServer;
let relay: Host;
let far: Host;
let near: Host;

beforeAll(async () => {
  lab = await startLab();
  near = await lab.addHost('near');
  relay = await lab.addHost('relay', `${RELAY}/24`);
  far = await lab.addHostBehind(relay, FAR_ROUTER, 'far', '10.78.0.9');
  await relay.succeed(['sysctl', '-qw', 'net.ipv4.ip_forward=1']);
  await lab.srv.ip(`route add 10.78.0.0/24 via ${RELAY}`);
  await lab.cli.ip(`route add default via ${SERVER}`);

  const library = scratchFolder();
  await writeBundle(join(library, 'Lab.nbi'));
  server = await serveIn(lab, { library, args: ['--mode', 'pool', '--pool', '10.77.0.100-10.77.0.199'] });
  const [params] = (await server.api('GET /networks')).items;
  await server.api('PATCH /networks/:id', { params: params!, body: { ...OPTIONS, router: SERVER } });
  const pool = { first: '10.78.0.100', last: '10.78.0.199' };
  await server.api('POST /networks', {
    body: { ...OPTIONS, cidr: '10.78.0.0/24', mode: 'pool', pool, router: FAR_ROUTER },
  });
});

const discover = (options = {}, fields = {}) => dhcpRequest(randomMac(), MessageType.Discover, options, fields);
const leaseAt = (id: string) => server.api('GET /leases/:id', { params: { id } });

describe.each(['directly', 'through dhcrelay'])('%s', (way) => {
  test.each(['dhclient', 'udhcpc'] as const)('%s gets and renews a lease with our options', async (program) => {
    const [host, router] = way === 'directly' ? [near, SERVER] : [far, FAR_ROUTER];
    const mac = randomMac();
    await host.ip('addr flush dev lan0', `link set lan0 address ${mac}`);
    await server.api('POST /machines', { body: { macs: [mac], name: 'node7' } });
    const flags = ['-4', '-d', '--no-pid', '-a', '-id', 'v-far', '-iu', 'lan0'];
    const dhcrelay = host === far ? await relay.start(['dhcrelay', ...flags, SERVER], /fallback/) : undefined;
    const client = startDhcpClient(host, program);
    try {
      const bound = await client.event('bound');
      expect(bound.address).toMatch(new RegExp(`^${router.slice(0, -1)}1\\d\\d$`));
      expect(bound).toMatchObject(
        program === 'dhclient'
          ? {
              new_subnet_mask: '255.255.255.0',
              new_routers: router,
              new_domain_name_servers: '10.0.0.53 10.0.0.54',
              new_domain_name: 'lab.example',
              new_domain_search: SEARCH_LIST.map((name) => `${name}.`).join(' '),
              new_ntp_servers: '10.0.0.123',
              new_interface_mtu: '1400',
              new_host_name: 'node7',
            }
          : {
              ...{ subnet: '255.255.255.0', router, dns: '10.0.0.53 10.0.0.54', domain: 'lab.example' },
              ...{ ntpsrv: '10.0.0.123', mtu: '1400', hostname: 'node7' },
            },
      );
      expect(await leaseAt(bound.address!)).toMatchObject({ mac });
      client.renewNow();
      expect((await client.event('renew')).address).toBe(bound.address);
    } finally {
      await Promise.all([client.stop(), dhcrelay?.stop()]);
    }
  });
});

describe('the conflict check', () => {
  test.each([
    ['answers', '10.77.0.150'],
    ['drops everything but ARP', '10.77.0.151'],
  ])('skips a squatter that %s', async (habit, address) => {
    const squatter = await lab.addHost(`squat${address.at(-1)}`, `${address}/24`);
    if (habit !== 'answers')
      await squatter.succeed([
        'nft',
        'add table ip wall { chain input { type filter hook input priority 0; policy drop; }; }',
      ]);
    const [offer] = await exchange(lab.cli, discover({ 50: ip(address) }));
    expect(offer!.yiaddr).toMatch(/^10\.77\.0\.1[01]\d$/);
    const mac = (await squatter.succeed(['cat', '/sys/class/net/lan0/address'])).trim();
    expect(await leaseAt(address)).toMatchObject({ state: 'declined', mac });
  });

  test('lets a client have the address that it is itself using', async () => {
    const host = await lab.addHost('keeper', '10.77.0.160/24');
    const mac = (await host.succeed(['cat', '/sys/class/net/lan0/address'])).trim();
    const request = dhcpRequest(mac, MessageType.Discover, { 50: ip('10.77.0.160') });
    expect(await exchange(host, request, { to: SERVER })).toMatchObject([{ yiaddr: '10.77.0.160' }]);
  });
});

describe('in the field', () => {
  test('an offer goes to the relay or is broadcast, packet by packet', async () => {
    const relayed = discover({}, { giaddr: FAR_ROUTER, hops: 1, flags: 0x8000 });
    const [viaRelay] = await exchange(relay, relayed, { port: 67, to: SERVER });
    expect(viaRelay).toMatchObject({ giaddr: FAR_ROUTER, flags: 0x8000, yiaddr: expect.stringMatching(/^10\.78\./) });

    const seen = await captureFirst(lab.cli, 'lan0', 'udp src port 67');
    expect(await exchange(lab.cli, discover())).toMatchObject([{ yiaddr: expect.stringMatching(/^10\.77\./) }]);
    expect(await seen()).toContain(`${SERVER}.67 > 255.255.255.255.68`);
  });

  test("a Mac's DISCOVER gets a pool address in a packet apart from the BSDP offer", async () => {
    const mac = { mac: randomMac(), model: 'iMac14,2', architecture: 'i386', address: '0.0.0.0', xid: 7 };
    // Only the server that a Mac has chosen answers its DISCOVER.
    expect(await goClient(lab.cli, { mac: mac.mac })).toMatchObject({ failed: false, server: SERVER });
    const replies = await exchange(lab.cli, encodeDiscover(mac), { replies: 2 });
    const bsdp = replies.find(({ option }) => String(option(60)).startsWith('AAPLBSDPC'));
    const address = replies.find((reply) => reply !== bsdp);
    expect(bsdp).toMatchObject({ yiaddr: '0.0.0.0', file: expect.stringMatching(/booter$/) });
    expect(address).toMatchObject({
      type: MessageType.Offer,
      yiaddr: expect.stringMatching(/^10\.77\.0\.1/),
      file: '',
    });
    expect(address!.option(43)).toBeUndefined();
  });
});

describe('interfaces', () => {
  test('with two, each names its own address, and only the one that holds the pool hands it out', async () => {
    await lab.srv.ip('link add wifi0 type veth peer name wifi1', 'addr add 203.0.113.9/24 dev wifi0');
    await lab.srv.ip('link set wifi0 up', 'link set wifi1 up');
    server = await server.restart({ interfaces: ['wifi0', 'br0'] });
    const [offer] = await exchange(lab.cli, discover());
    expect(offer!.option(54)).toEqual(ip(SERVER));
    const { items } = await server.api('GET /networks');
    expect(items.find(({ link }) => link?.name === 'wifi0')).toMatchObject({ mode: 'proxy', pool: null });
  });

  test('a subnet that overlaps a stored network is explained, and is served once that is removed', async () => {
    const params = await server.api('POST /networks', { body: { cidr: '198.51.100.0/25' } });
    await lab.srv.ip('addr add 198.51.100.9/24 dev wifi0');
    server = await server.restart();
    const explanation = /198\.51\.100\.0\/24 of wifi0 .* overlaps the network 198\.51\.100\.0\/25/;
    expect(server.output()).toMatch(explanation);
    expect((await server.api('GET /networks/:id', { params })).warnings).toEqual([expect.stringMatching(explanation)]);
    await server.api('DELETE /networks/:id', { params });
    const { items } = await server.api('GET /networks');
    expect(items.at(-1)).toMatchObject({ cidr: '198.51.100.0/24', link: { name: 'wifi0' } });
  });
});
