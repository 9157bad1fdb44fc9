import { DEFAULT_NETWORK_SETTINGS, type IndexedSnapshot, type PolicyNetwork } from '@bootline/policy';
import { expect, test } from 'vitest';
import { warningsOf } from '../networks/network-warnings.ts';
import type { Settings } from '../settings.ts';
import { checkBootServers, type Heard, NOTHING_HEARD } from './network-checks.ts';
import { checkPortNumbers } from './port-checks.ts';
import { checkImages } from './server-checks.ts';

const network: PolicyNetwork = {
  ...DEFAULT_NETWORK_SETTINGS,
  id: 'n',
  cidr: '192.0.2.0/24',
  mode: 'proxy',
  pool: null,
};
const finding = (code: string, level: string, text: string) =>
  expect.objectContaining({ code, level, message: expect.stringContaining(text) });

test('another NetBoot server is a rival only while we answer Macs', () => {
  const heard: Heard = { ...NOTHING_HEARD, servers: [{ kind: 'bsdp', address: '192.0.2.9' }] };
  expect(checkBootServers(network, heard, true)).toEqual([finding('boot-servers', 'warning', 'Macs here (192.0.2.9)')]);
  const forPcs = { ...network, services: { ...network.services, bsdp: false } };
  expect(checkBootServers(forPcs, heard, true)).toEqual([finding('boot-servers', 'ok', 'No other')]);
});

test("a network that overlaps an interface's subnet is in its way", () => {
  const beside = (cidr: string) => warningsOf(network, [{ name: 'eth0', address: '192.0.2.1', cidr }], []);
  expect(beside('192.0.2.0/25')).toEqual([finding('subnet', 'error', '192.0.2.0/25 of eth0')]);
  expect(beside(network.cidr)).toEqual([]);
});

test('a moved port is a fault where firmware would use it', () => {
  const check = (dhcp: number, tftp: number, loopbackOnly = false) =>
    checkPortNumbers(network, { ports: { dhcp, tftp }, loopbackOnly } as Settings);
  expect(check(6767, 69)).toEqual([finding('ports', 'warning', 'DHCP is on port 6767')]);
  expect(check(67, 6969)).toEqual([finding('ports', 'warning', 'TFTP is on port 6969')]);
  expect([check(67, 69), check(6767, 6969, true)]).toEqual([[], []]);
});

test.each([
  ['disabled', { enabled: false }, 'allow', 'error', 'disabled or broken'],
  ['broken', { broken: true }, 'allow', 'error', 'disabled or broken'],
  ['restricted, and only denied', { access: 'restricted' }, 'deny', 'warning', 'no rule allows one'],
  ['restricted, and allowed', { access: 'restricted' }, 'allow', 'ok', '1 image is on offer'],
])('the only image is %s', (_name, changes, effect, level, text) => {
  const images = [{ id: 'a', enabled: true, broken: false, access: 'open', ...changes }];
  const snapshot = { images, rules: { all: [{ effect, imageIds: ['a'] }] } } as unknown as IndexedSnapshot;
  expect(checkImages(snapshot)).toEqual(finding('images', level, text));
});
