import { readPybootdSettings } from '@bootline/importers';
import { type Link, LOOPBACK } from '@bootline/workers';
import { expect, test } from 'vitest';
import type { ServeFlags } from '../serve/flags.ts';
import { Report } from './report.ts';
import { translate } from './translate.ts';

const ETH0: Link = { name: 'eth0', addresses: [{ address: '192.0.2.1', cidr: '192.0.2.0/24' }], addresses6: [] };
const POOL = '[bootpd]\npool_start = 192.0.2.250\n';
const FAR_AWAY = `${POOL}access = http\nnotify = 192.0.2.9:1;127.0.0.1:2\nport = 67
[http]\nlocation = 192.0.2.9:80\npxe = a\ndhcp = /b\n[tftpd]\nroot = http://192.0.2.9/`;

function translated(text: string, given: Partial<ServeFlags> = {}) {
  const { settings, problems, origins } = readPybootdSettings(Buffer.from(text));
  const report = new Report(problems, origins);
  const flags = { interface: ['eth0'], tftpRoot: [], outsideTimeout: 5, ...given } as ServeFlags;
  const links = flags.interface.length > 0 ? [ETH0] : [LOOPBACK];
  const result = translate({ settings, flags, report, links, bases: [import.meta.dirname] });
  return { ...result, notes: report.lines('f', 'warning'), errors: report.lines('f', 'error') };
}

test("what is left out gets pybootd's default, and the pool ends with its subnet", () => {
  expect(translated(POOL)).toMatchObject({
    flags: { mode: 'pool', pool: { first: '192.0.2.250', last: '192.0.2.254' } },
    takeover: { network: { cidr: '192.0.2.0/24', router: '192.0.2.1', dns: [], leaseSeconds: 86_400 } },
    pybootd: { access: { kind: 'everyone' }, allowSimpleDhcp: false },
    errors: [],
  });
});

test('an empty pool leaves the static addresses, which [mac] allows unless it says otherwise', () => {
  const lists = '[static_dhcp]\n02-00-00-00-00-01 = 192.0.2.5\n[mac]\n02-00-00-00-00-01 = no';
  expect(translated(`${POOL}pool_count = 0\nset_gateway = no\naccess = mac\n${lists}`)).toMatchObject({
    flags: { mode: 'reserved', pool: undefined },
    takeover: { network: { router: null }, machines: [{ macs: ['02:00:00:00:00:01'], address: '192.0.2.5' }] },
    pybootd: { access: { macs: [{ enabled: true }, { enabled: false }] } },
  });
});

test('a flag beats the file, and that is said', () => {
  const { flags, notes } = translated(`${POOL}port = 1067\n[tftp]\nport = 1069`, { mode: 'watch', dhcpPort: 2067 });
  expect(flags).toMatchObject({ mode: 'watch', dhcpPort: 2067, tftpPort: 1069 });
  expect(notes).toContain('f:3: "port" in [bootpd] is not used: --dhcp-port replaces it.');
});

test('hosts beyond loopback are used only once an interface is named', () => {
  expect(translated(FAR_AWAY)).toMatchObject({
    flags: { tftpRoot: ['http://192.0.2.9/'] },
    pybootd: {
      notify: [{ port: 1 }, { port: 2 }],
      access: { service: { dhcp: 'http://192.0.2.9:80/b', outOfReach: false } },
    },
  });
  const { notes, ...onLoopback } = translated(FAR_AWAY, { interface: [] });
  expect(onLoopback).toMatchObject({
    flags: { tftpRoot: [], dhcpPort: undefined },
    pybootd: { notify: [{ port: 2 }], access: { service: { outOfReach: true } } },
  });
  expect(notes.map((note) => note.split(':')[1])).toEqual(['2', '4', '5', '7', '11']);
});

test.each([
  ['[bootpd]\npool_start = 198.51.100.5', /^f:2: .*no served subnet/],
  [`${POOL}gateway = 198.51.100.1`, /^f:3: .*could not reach it/],
  [`${POOL}netmask = 255.0.255.0`, /^f:3: .*not a netmask/],
  [`${POOL}domain = a b`, /^f:3: .*not a domain name/],
  [`${POOL}boot_file = ${'a'.repeat(128)}`, /^f:3: .*at most 127 bytes/],
  [`${POOL}[tftpd]\nroot = ftp://192.0.2.9/`, /^f:4: .*must be a folder/],
  [`${POOL}[filters]\na = {mac}`, /^f:4: .*only variable/],
])('a wrong setting is an error at its line (%#)', (text, error) => {
  expect(translated(text).errors).toEqual([expect.stringMatching(error)]);
});
