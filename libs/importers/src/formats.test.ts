import type { Firmware } from '@bootline/policy';
import { describe, expect, it } from 'vitest';
import type { ReadOptions } from './imported.ts';
import { readPybootdSettings } from './pybootd/settings.ts';
import { readHardware } from './smee/hardware.ts';
import { ALPHA, BETA, fixture, FIXTURES, machinesOf, problemsOf, read, rulesOf } from './test-support.ts';

const LAB = { cidr: '192.0.2.0/24', router: '192.0.2.1', dns: ['192.0.2.2', '192.0.2.3'] };
const POOL = { mode: 'pool', pool: { first: '192.0.2.100', last: '192.0.2.199' } };
const PCS = 'bios uefi-ia32 uefi-x64 uefi-arm64';
const SUBNET = 'subnet 192.0.2.0 netmask 255.255.255.0';
const RANGE = 'dhcp-range=192.0.2.100,192.0.2.199,255.255.255.0\n';

const including = (files: Record<string, string>): ReadOptions => ({
  async readInclude(path) {
    const found = Object.entries(files).filter(([name]) => name === path || name.startsWith(`${path}/`));
    if (found.length === 0) throw new Error('no such file');
    return found.map(([name, text]) => ({ name, bytes: Buffer.from(text) }));
  },
});

it.each(Object.entries(FIXTURES))('recognises %s by its contents, and finds its machines', async (name, format) => {
  const result = await read(fixture(name));
  const names = format === 'pybootd' ? ['-', '-'] : ['alpha', 'beta'];
  const both = [`${names[0]} ${ALPHA} 192.0.2.11`, `${names[1]} ${BETA} 192.0.2.12`];
  expect(result.format).toBe(format);
  expect(machinesOf(result)).toEqual(format === 'pxelinux' ? [] : both);
  expect(result.problems.filter(({ severity }) => severity === 'error')).toEqual([]);
});

describe('dhcpd', () => {
  it('joins ranges, inherits from groups, and follows the chain through iPXE', async () => {
    const result = await read(fixture('dhcpd.conf'));
    expect(result.networks).toEqual([{ ...LAB, ...POOL, domain: 'lab.example', leaseSeconds: 7200, line: 15 }]);
    expect(result.machines.map(({ dhcp }) => dhcp)).toEqual([
      { customOptions: [{ code: 17, type: 'text', value: '/srv/{a};#b' }] },
      { customOptions: [{ code: 160, type: 'text', value: 'http://192.0.2.5/phone' }] },
    ]);
    expect(rulesOf(result)).toEqual([
      `thin.0 ${ALPHA}`,
      `deny ${BETA}`,
      `http://192.0.2.5/menu.ipxe 192.0.2.0/24 ${PCS}`,
    ]);
    expect(result.images).toContainEqual(
      expect.objectContaining({ kind: 'file', file: 'thin.0', server: '192.0.2.5' }),
    );
    expect(result.problems.map(({ line }) => line)).toEqual([10, 12]);
  });

  it.each([
    `${SUBNET} { deny unknown-clients; filename "wipe.0"; }`,
    `ignore unknown-clients; filename "wipe.0"; ${SUBNET} { }`,
    'deny unknown-clients; filename "wipe.0";',
    'deny booting; filename "wipe.0";',
  ])('offers strangers nothing where dhcpd would not: %s', async (text) => {
    const result = await read(text, { format: 'dhcpd' });
    expect(rulesOf(result)).toEqual([]);
    expect(result.problems).toMatchObject([{ message: expect.stringContaining('is not carried over') }]);
  });

  it('gives a class its firmware, and a condition that it cannot read nothing, not even the else', async () => {
    const result = await read(`${SUBNET} { }
      class "efi" { match if substring (option vendor-class-identifier, 15, 5) = "00007"; filename "a.efi"; }
      if option host-name = "keep" { filename "disk.0"; } else { filename "wipe.0"; }`);
    expect(rulesOf(result)).toEqual(['a.efi 192.0.2.0/24 uefi-x64']);
    expect(problemsOf(result)).toEqual([
      expect.stringMatching(/^warning 3 "if /),
      expect.stringMatching(/^warning 3 "else/),
    ]);
  });

  it('keeps a host with an empty file name from its network’s', async () => {
    const result = await read(`${SUBNET} { filename "wipe.0"; } host a { hardware ethernet ${ALPHA}; filename ""; }`);
    expect(rulesOf(result)).toEqual([`deny ${ALPHA}`, 'wipe.0 192.0.2.0/24']);
  });

  it('takes the holders of active leases from a file without hosts, and reserves nothing', async () => {
    const lease = (mac: string, state: string) =>
      `{ binding state ${state}; hardware ethernet ${mac}; client-hostname "pc"; }`;
    const result = await read(
      `lease 192.0.2.1 ${lease(ALPHA, 'active')} lease 192.0.2.2 ${lease(BETA, 'active')} lease 192.0.2.2 ${lease(BETA, 'free')}`,
    );
    expect([result.format, ...machinesOf(result)]).toEqual(['dhcpd-leases', `pc ${ALPHA} -`]);
  });
});

describe('dnsmasq', () => {
  it('reads ranges, a proxy, and options and boot files by tag', async () => {
    const result = await read(fixture('dnsmasq.conf'));
    expect(result.networks).toEqual([
      { ...LAB, ...POOL, domain: 'lab.example', leaseSeconds: 7200, line: 2 },
      { cidr: '198.51.100.0/24', mode: 'proxy', line: 3 },
    ]);
    expect(result.machines[0]).toMatchObject({
      labels: ['thin'],
      dhcp: { customOptions: [{ code: 17, value: '/srv/a,b' }] },
    });
    expect(rulesOf(result).slice(0, 4)).toEqual([
      `thin.0 ${ALPHA}`,
      `deny ${BETA}`,
      'pxelinux.0 192.0.2.0/24 bios uefi-ia32 uefi-arm64 bootp',
      'grubx64.efi 192.0.2.0/24 uefi-x64',
    ]);
    expect(result.problems).toEqual([]);
  });

  it.each([
    ['dhcp-ignore=tag:!known', [`wipe.0 ${ALPHA} ${BETA}`]],
    ['dhcp-ignore=tag:!go', [`wipe.0 ${ALPHA}`, `deny ${BETA}`]],
    ['dhcp-mac=set:x,02:*:*:*:*:*\ndhcp-ignore=tag:x', []],
  ])('with %s gives nobody a pool or a file that it lacked', async (line, rules) => {
    const result = await read(`${RANGE}dhcp-boot=wipe.0\ndhcp-host=${ALPHA},set:go\ndhcp-host=${BETA}\n${line}`);
    expect(result.networks?.[0]?.mode).toBe('reserved');
    expect(rulesOf(result)).toEqual(rules);
  });

  it('takes the first pxe-service of each architecture, even if that is the disk', async () => {
    const services = ['x86PC,"Disk",0', 'x86PC,"Wipe",wipe', 'X86-64_EFI,"Menu, new",menu.efi', 'ARM64_EFI,"Arm",arm'];
    const result = await read(RANGE + services.map((service) => `pxe-service=${service}\n`).join(''));
    expect(rulesOf(result)).toEqual(['menu.efi 192.0.2.0/24 uefi-x64', 'arm.0 192.0.2.0/24 uefi-arm64']);
  });

  it('reads a hosts file on its own', async () => {
    const result = await read(`${ALPHA},${BETA},laptop,192.0.2.11,12h\nid:01:02,ghost\n`);
    expect([result.format, ...machinesOf(result)]).toEqual(['dnsmasq', `laptop ${ALPHA}+${BETA} 192.0.2.11`]);
    expect(problemsOf(result)).toContain('warning 2 A host without a MAC address is left out.');
  });
});

it('reads Kea’s shared networks, classes and reservations', async () => {
  const result = await read(fixture('kea-dhcp4.conf'));
  expect(result.networks).toEqual([{ ...LAB, ...POOL, domain: 'lab.example', leaseSeconds: 7200, line: 14 }]);
  expect(result.machines.map(({ line }) => line)).toEqual([20, 22]);
  expect(rulesOf(result)).toEqual([
    `http://192.0.2.5/a.ipxe#x ${ALPHA}`,
    'pxelinux.0 192.0.2.0/24 bios uefi-ia32 uefi-arm64',
    'grubx64.efi 192.0.2.0/24 uefi-x64',
  ]);
});

// What Kea 2.2 sent to x64 firmware with these two configurations.
it.each([
  ['boot-file-name', (file: string) => ({ 'boot-file-name': file }), 'class.efi'],
  ['option 67', (file: string) => ({ 'option-data': [{ code: 67, data: file }] }), 'subnet.0'],
])('settles a class against a subnet as Kea does: %s', async (_how, naming, winner) => {
  const efi = { name: 'efi', test: 'option[93].hex == 0x0007', ...naming('class.efi') };
  const subnet = { subnet: LAB.cidr, ...naming('subnet.0') };
  const { rules = [] } = await read(JSON.stringify({ Dhcp4: { 'client-classes': [efi], subnet4: [subnet] } }));
  const fileFor = (firmware: Firmware) =>
    rules.find(({ match }) => match.firmware?.includes(firmware) ?? true)?.defaultImage;
  expect([fileFor('uefi-x64'), fileFor('bios')]).toEqual([winner, 'subnet.0']);
});

it('fills a bootptab entry from its templates, but never overrides it', async () => {
  const result = await read(fixture('bootptab'));
  expect(result.machines.map(({ dhcp }) => dhcp?.router)).toEqual(['192.0.2.1', '192.0.2.9']);
  expect(rulesOf(result)).toEqual([`/boot/thin.0 ${ALPHA}`]);
  expect(result).toMatchObject({ networks: [{ cidr: LAB.cidr, mode: 'reserved' }], problems: [] });
});

it('lets an ndb system inherit from its networks, narrowest first', async () => {
  const result = await read(fixture('local.ndb'));
  expect(result.networks).toEqual([{ ...LAB, name: 'lab', mode: 'reserved', line: 3 }]);
  expect(result.machines.map(({ dhcp }) => dhcp)).toEqual([
    { plan9: { fs: '192.0.2.11', auth: '192.0.9.9' } },
    { plan9: { fs: '192.0.2.11', auth: '192.0.2.12' } },
  ]);
  expect(rulesOf(result)).toEqual([`/386/9boot ${ALPHA} ${BETA}`]);
});

describe('a PXELINUX menu', () => {
  const menu = fixture('pxelinux.cfg');

  it('becomes images, without what it protects or needs PXELINUX for', async () => {
    const result = await read(menu, { name: 'pxelinux.cfg/01-02-00-00-00-00-a1' });
    expect(result.images).toEqual([
      {
        name: `plain for ${ALPHA}`,
        kind: 'linux',
        kernel: 'vmlinuz',
        initrds: ['a.gz', 'b.gz'],
        cmdline: 'quiet',
        line: 5,
      },
      {
        name: `Rescue system for ${ALPHA}`,
        kind: 'linux',
        kernel: 'rescue/vmlinuz',
        initrds: ['rescue/initrd.gz'],
        cmdline: 'single',
        line: 8,
      },
    ]);
    expect(rulesOf(result)).toEqual([`Rescue system for ${ALPHA} ${ALPHA}`]);
    expect(result.problems.map(({ line }) => line)).toEqual([2, 11, 16, 19]);
  });

  it("keeps a machine whose own menu starts the disk from the default menu's images, by the same rule", async () => {
    const options = { name: '01-02-00-00-00-00-a1', format: 'pxelinux' } as const;
    const [building, built] = [await read(menu, options), await read('DEFAULT a\nLABEL a\nLOCALBOOT 0\n', options)];
    expect(rulesOf(built)).toEqual([`deny ${ALPHA}`]);
    expect(built.rules?.[0]?.name).toBe(building.rules?.[0]?.name);
  });

  it.each(['TIMEOUT 0', 'TIMEOUT 50\nONTIMEOUT disk\nLABEL disk\nLOCALBOOT 0'])(
    'offers nothing if it would not start an image: %j',
    async (lines) => {
      const result = await read(menu.replace('TIMEOUT 50', lines));
      expect([result.images?.length, result.rules]).toEqual([2, []]);
    },
  );
});

it('carries Smee’s netboot settings, and refuses a machine that may not boot', async () => {
  const result = await read(fixture('smee.yaml'));
  const script = '#!ipxe\nshell\n';
  expect(result.machines[0]?.netboot).toEqual({
    allowPxe: true,
    script,
    console: 'ttyS0',
    facility: 'lab',
    vlan: '010',
    arch: 'aarch64',
  });
  expect(result.images).toMatchObject([{ kind: 'ipxe', script }]);
  expect(rulesOf(result)).toEqual([`iPXE script ${ALPHA}`, `deny ${BETA}`]);
});

it('reads a Hardware object from the API as from a manifest', async () => {
  const { parseAllDocuments } = await import('yaml');
  const object: unknown = parseAllDocuments(fixture('hardware.yaml'))[0]?.toJS();
  const expected = {
    machines: [
      { name: 'alpha', labels: ['rack=r1'], netboot: { allowPxe: true, osie: { baseUrl: 'http://192.0.2.5/osie' } } },
    ],
    networks: [{ cidr: LAB.cidr, leaseSeconds: 7200 }],
    problems: [],
  };
  expect(readHardware(object)).toMatchObject(expected);
  expect(await read(JSON.stringify({ kind: 'List', items: [object] }, null, 2))).toMatchObject(expected);
  expect(readHardware(null).machines).toEqual([]);
});

it('reads pybootd’s older spelling', async () => {
  const result = await read(fixture('pybootd.ini'));
  expect(result.networks).toMatchObject([{ cidr: LAB.cidr, dns: LAB.dns, ...POOL }]);
  expect(rulesOf(result)).toEqual([`deny ${BETA}`, `pxelinux.0 ${ALPHA} 0a:00:*`]);
  expect(readPybootdSettings(Buffer.from(fixture('pybootd.ini')))).toMatchObject({
    problems: [],
    settings: {
      bootpd: { access: 'mac', notify: [{ host: '192.0.2.7', port: 12345 }, { host: '192.0.2.8' }] },
      macs: [
        { mac: BETA, enabled: false },
        { mac: '0a:00:00:00:00:00', ignoredBits: 32 },
      ],
      http: { location: 'http://server', timeoutSeconds: 2.5 },
      tftpd: { root: './images' },
      filters: [{ glob: 'pxelinux.cfg/*', path: '[{filename}]' }],
    },
  });
});

describe('an include', () => {
  const cases = [
    ['\ninclude "x";', 'x', `\n\nhost a { hardware ethernet ${ALPHA}; }`],
    ['\ndhcp-hostsdir=d', 'd/x', `\n\n${ALPHA},a`],
    ['\nconf-dir=d,*.conf', 'd/x.conf', `\n\ndhcp-host=${ALPHA},a`],
    ['{"Dhcp4": {\n"reservations": <?include "x"?> }}', 'x', `[\n\n{"hw-address": "${ALPHA}", "hostname": "a"}]`],
    ['{"Dhcp4": {"reservations": [\n<?include "x"?>, ]}}', 'x', `\n\n{"hw-address": "${ALPHA}", "hostname": "a"}`],
    ['database=\n\tfile=x', 'x', `\n\nsys=a ether=0200000000a1`],
  ];

  it.each(cases)('%j is followed only through the caller', async (text, file, included) => {
    expect((await read(text, including({ [file]: included }))).machines).toMatchObject([{ name: 'a', file, line: 3 }]);
    expect(problemsOf(await read(text))).toEqual([expect.stringMatching(/^warning 2 .* only this file was given/)]);
  });

  it('is an error if it is missing, or leads back to itself', async () => {
    expect(problemsOf(await read('include "x";', including({})))).toEqual(['error 1 "x" cannot be read: no such file']);
    expect(problemsOf(await read('include "x";', including({ x: 'include "x";' })))[0]).toMatch(/^error x:1 .*itself/);
  });
});

it.each([
  [`host a {\nhardware ethernet ${ALPHA}\nfixed-address 192.0.2.1; }`, /^error 2 .*semicolon/],
  [`host a {\nhardware ethernet ${ALPHA};\nfixed-address 192.0.2.256; }`, /^error 3 .*not an IPv4/],
  [`\nhost a {\nhardware ethernet ${ALPHA};`, /^error 2 .*not closed/],
  [`host a {\nfilename "x; }`, /^error 2 .*quote/],
  ['\ndhcp-host=02:00:00:00:00:zz,a', /^error 2 .*not a MAC/],
  ['{"Dhcp4": {\n"a": 1\n"b": 2}}', /^error 3 .*comma expected/],
  ['{"Dhcp6": {}}', /^error - .*kea-dhcp4/],
  ['a:tc=.gone:ha=0200000000a1:ip=192.0.2.1:', /^error 1 .*no entry ".gone"/],
  ['a:\n  ipAddress: [\nb: 1', /^error 3 .*YAML/],
  ['[bootpd]\npool_start = 192.0.2.1\n[mac]\n02-00-00-00-00-01 = maybe', /^error 4 .*enable or disable/],
  [' \n', /^error - .*empty/],
  ['Dear reader,\nthis is a letter.', /^error - .*not recognised/],
])('names the line and the fault in %j', async (text, problem) => {
  expect(problemsOf(await read(text)).filter((line) => line.startsWith('error'))).toEqual([
    expect.stringMatching(problem),
  ]);
});
