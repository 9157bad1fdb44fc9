import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Link } from '@bootline/workers';
import { describe, expect, onTestFinished, test } from 'vitest';
import { toStoredBmc } from './bmc-settings.ts';
import { RedfishHttp } from './redfish-http.ts';
import { wakeRoutes } from './wake-on-lan.ts';

test.each([
  [{ url: 'bmc.example.org' }, 'bmc.url: must begin with https://'],
  [{ url: 'ftp://bmc.example.org' }, 'bmc.url: must begin with https://'],
  [{ url: 'https://root:secret@bmc.example.org' }, 'bmc.url: must not hold credentials'],
  [{ url: 'https://bmc.example.org/?password=secret' }, 'bmc.url: must end with its path'],
  [{ url: 'https://169.254.7.7' }, 'bmc.url: is a link-local address'],
  [{ url: 'https://[fe80::7]' }, 'bmc.url: is a link-local address'],
  [{ username: 'a:b' }, 'bmc.username: must not hold a colon'],
  [{ password: undefined }, 'bmc.password: is required'],
  [{ fingerprint: 'AB:CD' }, "bmc.fingerprint: must be the certificate's SHA-256"],
  [{ url: 'http://bmc.example.org', fingerprint: 'ab'.repeat(32) }, 'bmc.fingerprint: pins a certificate'],
])('the controller %j is refused', (change, words) => {
  const given = { url: 'https://bmc.example.org', username: 'root', password: 'secret', ...change };
  expect(() => toStoredBmc(given, null, { seal: () => 'sealed' })).toThrow(words);
});

test.each([false, true])('a controller that falls silent is given up on (after its headers: %s)', async (begins) => {
  const server = createServer((_request, response) => void (begins && response.write('{')));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const http = new RedfishHttp({ url, username: 'root', password: 'secret', fingerprint: null }, 300);
  await expect(http.send('GET', '/redfish/v1/')).rejects.toThrow('did not answer within 0.3 seconds');
});

describe('the routes of Wake-on-LAN', () => {
  const link = (name: string, net: string) =>
    ({ name, addresses: [{ address: `${net}.1`, cidr: `${net}.0/24` }] }) as unknown as Link;
  const settings = { links: [link('lab', '10.0.1'), link('office', '10.0.2')], loopbackOnly: false, mode: undefined };
  const networks = [
    { id: 'lab', cidr: '10.0.1.0/24', mode: 'proxy' },
    { id: 'office', cidr: '10.0.2.0/24', mode: 'watch' },
    { id: 'far', cidr: '10.8.0.0/22', mode: 'pool' },
  ] as const;

  test('leave out a link that is only watched, and add a directed broadcast for a relayed network', () => {
    const route = { device: 'lab', from: '10.0.1.1' };
    expect(wakeRoutes(settings, networks, 'lab')).toEqual([{ ...route, to: ['255.255.255.255'] }]);
    expect(wakeRoutes(settings, networks, 'far')).toEqual([{ ...route, to: ['255.255.255.255', '10.8.3.255'] }]);
  });

  test('are none where Bootline only watches', () => {
    expect(() => wakeRoutes(settings, networks, 'office')).toThrow('10.0.2.0/24, which is in mode watch');
    expect(() => wakeRoutes({ ...settings, mode: 'watch' }, networks, null)).toThrow('--mode watch');
    expect(() => wakeRoutes(settings, networks.slice(1), null)).toThrow('every named interface');
  });
});
