import type { NetworkPatch } from '@bootline/contract';
import { MessageType } from '@bootline/dhcp';
import { beforeAll, describe, expect, test } from 'vitest';
import { ip, loopbackClient } from '../support/dhcp-client.ts';
import { randomMac } from '../support/loopback-mac.ts';
import { eventually, startServer, type TestServer } from '../support/server.ts';

let server: TestServer;
beforeAll(async () => {
  server = await startServer({ args: ['--mode', 'pool', '--pool', '127.0.9.1-127.0.9.9'] });
});

const refusal = (status: number, message: RegExp) => ({ status, message: expect.stringMatching(message) });
const add = (body: NetworkPatch & { cidr: string }) => server.api('POST /networks', { body });
const loopback = async () => (await server.api('GET /networks')).items.find(({ link }) => link)!;

describe('networks', () => {
  test("an interface's network starts as the flags say, and can be neither moved nor removed", async () => {
    const params = await loopback();
    const pool = { first: '127.0.9.1', last: '127.0.9.9' };
    expect(params).toMatchObject({ mode: 'pool', effectiveMode: 'pool', pool, link: { address: '127.0.0.1' } });
    await expect(server.api('DELETE /networks/:id', { params })).rejects.toMatchObject(refusal(409, /being served/));
    const moving = server.api('PATCH /networks/:id', { params, body: { cidr: '10.0.0.0/8' } });
    await expect(moving).rejects.toMatchObject(refusal(409, /follows the interface/));
  });

  test('one behind a relay is added, changed and removed, and each step is audited', async () => {
    const params = await add({ cidr: '10.1.0.0/24', services: { bootp: false } });
    expect(params).toMatchObject({ name: '10.1.0.0/24', mode: 'proxy', link: null, activeLeases: 0, warnings: [] });
    const body = { cidr: '10.1.0.0/23', services: { pxe: false }, advertise: { serverId: '10.9.9.9' } };
    await server.api('PATCH /networks/:id', { params, body });
    expect(await server.api('GET /networks/:id', { params })).toMatchObject({
      cidr: '10.1.0.0/23',
      services: { bootp: false, pxe: false, tftp: true },
      advertise: { serverId: '10.9.9.9', httpUrl: null },
    });
    await server.api('DELETE /networks/:id', { params });
    await expect(server.api('GET /networks/:id', { params })).rejects.toMatchObject({ status: 404 });
    const entries = (await server.api('GET /audit')).items.filter(({ resourceId }) => resourceId === params.id);
    expect(entries.map(({ action }) => action)).toEqual(['delete', 'update', 'create']);
  });

  test.each<[string, NetworkPatch, number, RegExp]>([
    ['a subnet with no prefix', { cidr: '10.2.0.0' }, 400, /not a subnet/],
    ['a subnet with host bits', { cidr: '10.2.0.5/24' }, 400, /write 10\.2\.0\.0\/24/],
    ['a multicast subnet', { cidr: '224.0.0.0/24' }, 400, /no address/],
    ['an overlap', { cidr: '127.5.0.0/16' }, 409, /overlaps .*127\.0\.0\.0\/8/],
    ['a pool outside the subnet', { pool: { first: '10.2.0.9', last: '10.2.1.9' } }, 400, /10\.2\.1\.9 is outside/],
    ['a reversed pool', { pool: { first: '10.2.0.10', last: '10.2.0.9' } }, 400, /comes after/],
    ['mode pool without a pool', { mode: 'pool' }, 400, /pool: is required/],
    ['a router outside the subnet', { router: '10.3.0.1' }, 400, /router: .*outside/],
    ['a search domain that is no name', { searchList: ['a b'] }, 400, /searchList: .*not a DNS name/],
    ['a malformed option', { customOptions: [{ code: 200, type: 'hex', value: 'z' }] }, 400, /customOptions\.0/],
    ["the protocol's option", { customOptions: [{ code: 51, type: 'uint32', value: '1' }] }, 400, /lease time/],
    ['a long boot file name', { customOptions: [{ code: 67, type: 'text', value: 'x'.repeat(128) }] }, 400, /127/],
    ['an https URL', { advertise: { httpUrl: 'https://boot.example' } }, 400, /must begin with http:/],
    ['a long URL', { advertise: { httpUrl: `http://${'x'.repeat(58)}` } }, 400, /too long for a DHCP packet/],
    ['a URL that would need quoting', { advertise: { httpUrl: 'http://a/"${b}' } }, 400, /optional port and path/],
  ])('%s is refused', async (_name, fields, status, message) => {
    await expect(add({ cidr: '10.2.0.0/24', ...fields })).rejects.toMatchObject(refusal(status, message));
  });

  test('a change is checked together with what is stored', async () => {
    const params = await add({ cidr: '10.3.0.0/24', mode: 'pool', pool: { first: '10.3.0.200', last: '10.3.0.210' } });
    for (const body of [{ pool: null }, { cidr: '10.3.0.0/25' }])
      await expect(server.api('PATCH /networks/:id', { params, body })).rejects.toMatchObject(refusal(400, /^pool: /));
  });

  test('handing out addresses where another server was heard gives a warning', async () => {
    const params = await add({ cidr: '10.4.0.0/24' });
    const client = await loopbackClient(server, { giaddr: '10.4.0.1' });
    for (const chosen of ['127.0.0.1', '10.4.0.2'])
      client.tell(MessageType.Request, { 50: ip('10.4.0.9'), 54: ip(chosen) });
    await eventually(async () => {
      const network = await server.api('GET /networks/:id', { params });
      expect(network).toMatchObject({ otherServers: [{ address: '10.4.0.2' }], warnings: [] });
    });
    const { warnings } = await server.api('PATCH /networks/:id', { params, body: { mode: 'reserved' } });
    expect(warnings).toEqual([expect.stringContaining('10.4.0.2')]);
  });

  test('snippets follow the chain and what is advertised', async () => {
    const advertise = { tftpAddress: '10.9.9.9', httpUrl: 'http://boot.example/pxe/' };
    const params = await add({ cidr: '10.5.0.0/24', mode: 'off', chain: 'secure-boot', advertise });
    const first = await server.api('GET /networks/:id/snippets', { params, query: { limit: 1 } });
    const rest = await server.api('GET /networks/:id/snippets', { params, query: { cursor: first.next! } });
    const snippets = [...first.items, ...rest.items];
    expect(snippets.map(({ server }) => server)).toEqual(['dnsmasq', 'isc-dhcpd', 'kea', 'windows']);
    for (const { text } of snippets) {
      for (const part of ['10.9.9.9', 'undionly.kpxe', 'example/pxe/shimx64.efi', 'example/pxe/bootline.ipxe'])
        expect(text).toContain(part);
      expect(text).not.toContain('127.0.0.1');
    }
  });
});

describe('reservations', () => {
  const uuid = (last: number) => `00112233-4455-6677-8899-aabbccddee0${last}`;
  const reserve = (address: string, more = {}) =>
    server.api('POST /machines', { body: { macs: [randomMac()], address, ...more } });
  beforeAll(() => add({ cidr: '10.6.0.0/24', router: '10.6.0.1' }).then(() => undefined));

  test.each([
    ['10.6.0.1', /router/],
    ['10.6.0.255', /broadcast/],
    ['127.0.0.1', /server's own/],
    ['224.0.0.1', /one machine/],
  ])('%s cannot be reserved', async (address, message) => {
    await expect(reserve(address)).rejects.toMatchObject(refusal(400, message));
  });

  test('one that another machine has is refused, and so is making it the router', async () => {
    await reserve('10.6.0.5', { name: 'printer' });
    await expect(reserve('10.6.0.5')).rejects.toMatchObject(refusal(409, /reserved for the machine "printer"/));
    const params = await reserve('10.6.0.6');
    const taking = server.api('PATCH /machines/:id', { params, body: { address: '10.6.0.5' } });
    await expect(taking).rejects.toMatchObject(refusal(409, /printer/));
    await reserve('10.7.0.1');
    await expect(add({ cidr: '10.7.0.0/24', router: '10.7.0.1' })).rejects.toMatchObject(refusal(409, /is reserved/));
  });

  test('a leased address can be reserved only for its holder', async () => {
    const client = await loopbackClient(server);
    const { yiaddr } = await client.acquire();
    await expect(reserve(yiaddr)).rejects.toMatchObject(refusal(409, new RegExp(`leased to ${client.mac}`)));
    expect(await reserve(yiaddr, { macs: [client.mac] })).toMatchObject({ address: yiaddr });
  });

  test('machines with different UUIDs share a MAC address, but only one has a reservation', async () => {
    const macs = [randomMac()];
    await reserve('10.6.0.7', { macs, uuid: uuid(1) });
    const params = await server.api('POST /machines', { body: { macs, uuid: uuid(2) } });
    const change = (body: object) => server.api('PATCH /machines/:id', { params, body });
    await expect(change({ address: '10.6.0.8' })).rejects.toMatchObject(refusal(409, /only one/));
    await expect(change({ uuid: uuid(1) })).rejects.toMatchObject(refusal(409, /already belongs/));
  });

  test("a machine's options are checked", async () => {
    const saving = reserve('10.6.0.9', { dhcp: { hostName: 'not a name' } });
    await expect(saving).rejects.toMatchObject(refusal(400, /^dhcp\.hostName/));
  });
});

test('flags that differ from the stored mode are reported, and do not change it', async () => {
  server = await server.restart({ args: ['--mode', 'pool', '--pool', '127.0.8.1-127.0.8.9'] });
  expect(server.output()).toMatch(/"warn".*stored mode, pool with 127\.0\.9\.1-127\.0\.9\.9/);
  expect(await loopback()).toMatchObject({ pool: { first: '127.0.9.1' } });
});
