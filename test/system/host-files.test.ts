// Other people's files, other people's checkers, and other people's XLSX writers.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { diskIncludes, type Imported, readImport } from '@bootline/importers';
import { describe, expect, test } from 'vitest';
import { bootline, run } from '../support/command.ts';
import { NETBOOT_TREE } from '../support/lab-pc.ts';
import { scratchFolder } from '../support/scratch.ts';

const SAMPLES = fileURLToPath(new URL('../../../shared/samples/imports', import.meta.url));
const FIXTURES = fileURLToPath(new URL('../../libs/importers/fixtures', import.meta.url));

/** The format, and then each machine's name, MAC address (or UUID) and address. */
const EXPECTED: Record<string, string[]> = {
  'dhcpd-foreman.leases': [
    'dhcpd-leases',
    'ten.example.com 10:10:10:10:10:10 192.168.122.10',
    'undeleted.example.com 10:10:10:10:30:30 192.168.122.35',
    'host.domain 00:01:02:84:12:ab -',
    'test.domain 00:50:56:84:30:63 -',
    'mac441ea173366b.example.com 44:1e:a1:73:36:6b 192.168.122.44',
    'bond.example.com-01 44:1e:a1:73:36:10 192.168.122.43',
    'bond.example.com-02 44:1e:a1:73:36:11 192.168.122.43',
    'bravo2.example.com 44:1e:a1:73:36:16 192.168.122.45',
    'alpha.example.com 44:1e:a1:73:36:15 192.168.122.42',
    'static.example.com 44:1e:a1:11:36:15 192.168.122.80',
    'quux.example.org 52:54:00:31:a3:97 192.168.122.53',
    'quax.example.org 52:54:00:31:a3:98 192.168.122.53',
  ],
  'dhcpd-isc.conf': ['dhcpd', 'passacaglia 00:00:c0:5d:bd:95 -', 'fantasia 08:00:07:26:c0:a5 -'],
  'dhcpd-opsi.conf': ['dhcpd', 'bh-win7 52:54:00:29:23:16 192.168.20.81'],
  'dnsmasq-coreos-demo.conf': [
    'dnsmasq',
    'master-1.example.com 08:00:27:ab:10:01 192.168.209.138',
    'master-2.example.com 08:00:27:ab:10:02 192.168.209.139',
    'master-3.example.com 08:00:27:ab:10:03 192.168.209.140',
  ],
  'dnsmasq-matchbox.conf': [
    'dnsmasq',
    '- 52:54:00:a1:9c:ae 172.18.0.21',
    '- 52:54:00:b2:2f:86 172.18.0.22',
    '- 52:54:00:c3:61:77 172.18.0.23',
    '- 52:54:00:d7:99:c7 172.18.0.24',
  ],
  'plan9.ndb': [
    'ndb',
    'fs 00:10:dc:72:40:74 10.0.1.10',
    'auth 00:10:dc:72:40:75 10.0.1.11',
    'term 00:10:dc:72:40:76 10.0.1.12',
  ],
  'pxelinux-gentoo.cfg': ['pxelinux'],
  // Its UUIDs start 12345678-abcd-ef00, in the packet's byte order.
  'pybootd.ini': [
    'pybootd',
    '- 00:aa:55:12:34:56 -',
    '- 78563412-cdab-00ef-1111-abcdefabcdef -',
    '- 78563412-cdab-00ef-1111-123412341234 -',
  ],
  'smee-example.yaml': [
    'smee',
    'pxe-virtualbox 08:00:27:29:4e:67 192.168.2.153',
    'sandbox 52:54:00:aa:88:2a 192.168.2.15',
    'pxe-proxmox 86:96:b0:6e:ca:36 192.168.2.158',
    'dhcp-testing b4:96:91:6f:33:d0 192.168.56.15',
  ],
  'smee-hardware.yaml': ['smee', 'smee-test-client 02:00:00:00:00:ff 192.168.99.43'],
};

const summary = ({ format, machines }: Imported) => [
  format,
  ...machines.map(({ name, macs, uuid, address }) => `${name ?? '-'} ${macs.join('+') || uuid} ${address ?? '-'}`),
];
const sample = (name: string) => readImport(readFileSync(join(SAMPLES, name)));

describe('the samples', () => {
  const files = readdirSync(SAMPLES, { withFileTypes: true }).filter(
    (entry) => entry.isFile() && entry.name !== 'SOURCES.md',
  );

  test.each(files.map(({ name }) => name))('%s gives its machines', async (name) => {
    const result = await sample(name);
    expect(summary(result)).toEqual(EXPECTED[name]);
    expect(result.problems.filter(({ severity }) => severity === 'error')).toEqual([]);
  });

  test('give what their machines inherit and boot, and name what is wrong', async () => {
    expect((await sample('dhcpd-opsi.conf')).images).toMatchObject([
      { file: 'linux/pxelinux.0', server: '192.168.20.80' },
    ]);
    expect((await sample('dhcpd-foreman.leases')).images).toMatchObject([
      { server: '192.168.0.1' },
      { server: '172.20.10.1' },
    ]);
    const plan9 = await sample('plan9.ndb');
    expect(plan9.machines[2]?.dhcp?.plan9).toEqual({ fs: '10.0.1.10', auth: '10.0.1.11' });
    expect(plan9.networks).toMatchObject([
      { cidr: '10.0.1.0/24', dns: ['10.0.1.1', '10.0.1.2'], ntp: ['10.0.0.5', '10.0.0.6'] },
    ]);
    expect((await sample('pxelinux-gentoo.cfg')).images).toMatchObject([
      {
        name: 'gentoo',
        kernel: 'gentoo',
        initrds: ['combined.igz'],
        cmdline: expect.stringMatching(/cdroot vga=791$/),
      },
      { name: 'gentoo-nofb' },
    ]);
    expect((await sample('smee-example.yaml')).problems.at(-1)).toMatchObject({
      line: 78,
      message: expect.stringContaining('"3"'),
    });
  });
});

test.each([
  ['dhcpd.conf', (path: string) => ['dhcpd', '-t', '-cf', path]],
  ['dnsmasq.conf', (path: string) => ['dnsmasq', '--test', `--conf-file=${path}`]],
  ['kea-dhcp4.conf', (path: string) => ['kea-dhcp4', '-t', path]],
])('the fixture %s is accepted by its own server', async (name, command) => {
  const folder = scratchFolder();
  const env = { KEA_LOCKFILE_DIR: folder, KEA_PIDFILE_DIR: folder };
  expect(await run(command(join(FIXTURES, name)), { env })).toMatchObject({ status: 0 });
});

describe('a workbook', () => {
  async function written(script: string) {
    const path = join(scratchFolder(), 'book');
    expect(await run(['/usr/bin/python3', '-c', `import sys\npath = sys.argv[1]\n${script}`, path])).toMatchObject({
      status: 0,
    });
    return path;
  }
  const xlsxWriter = (lines: string) =>
    written(
      `import xlsxwriter\nbook = xlsxwriter.Workbook(path)\nsheet = book.add_worksheet('Notes')\n${lines}\nbook.close()`,
    );

  test('is inspected: the sheet with machines, below its title, with a MAC address that became a number', async () => {
    const path = await xlsxWriter(`sheet.write('A1', 'Ask before changing')
sheet = book.add_worksheet('Lab')
sheet.merge_range('B1:D1', 'Second floor', book.add_format({'bold': True}))
sheet.write_row('B3', ['Asset', 'MAC', 'IP'])
sheet.write_row('B4', ['Büro & co', '02-00-00-00-00-A1', '192.0.2.11'])
sheet.write_row('B6', [42, 1122334455])
sheet.write_formula('D6', '="192.0.2."&12', None, '192.0.2.12')
sheet.write_blank('XFD9000', None, book.add_format({'bold': True}))`);
    const { status, stdout } = await bootline(['inspect', path, '--column', 'Asset=name', '--json']);
    const result = JSON.parse(stdout) as Imported;
    expect(summary(result)).toEqual([
      'xlsx',
      'Büro & co 02:00:00:00:00:a1 192.0.2.11',
      '42 00:11:22:33:44:55 192.0.2.12',
    ]);
    expect([status, ...result.problems.map(({ line }) => line)]).toEqual([0, undefined, 1, 6]);
  });

  test('is refused before it can fill the memory, or if it is cut short', async () => {
    const refusal = async (bytes: Buffer) => (await readImport(bytes)).problems[0]?.message;
    const sparse = readFileSync(await xlsxWriter(`sheet.write('XFD1048576', 'x')`));
    expect(await refusal(sparse)).toMatch(/span more than/);
    expect(await refusal(sparse.subarray(0, 2000))).toMatch(/damaged/);
    const bomb = readFileSync(
      await written(`import zipfile
with zipfile.ZipFile(path, 'w', zipfile.ZIP_DEFLATED) as book: book.writestr('xl/workbook.xml', ' ' * 100000)`),
    );
    const size = bomb.lastIndexOf('PK\x01\x02') + 24;
    bomb.writeUInt32LE(2 ** 30, size);
    expect(await refusal(bomb)).toMatch(/unpacks to more than/);
    bomb.writeUInt32LE(100, size);
    expect(await refusal(bomb)).toMatch(/damaged/);
  });
});

test('Debian’s netboot menu, which waits for a choice, gives its installers and no rule', async () => {
  const name = join(NETBOOT_TREE, 'pxelinux.cfg/default');
  const { images, rules } = await readImport(readFileSync(name), { name, readInclude: diskIncludes(name) });
  expect(images?.find((image) => image.name === 'Install')).toMatchObject({
    kernel: 'debian-installer/amd64/linux',
    initrds: ['debian-installer/amd64/initrd.gz'],
  });
  expect(rules).toEqual([]);
});

test('inspect follows includes on disk, names the file of a fault, and fails', async () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'main'), 'dhcp-hostsfile=hosts\n');
  writeFileSync(join(folder, 'hosts'), '02:00:00:00:00:01,one,192.0.2.1\n02:00:00:00:00:0g,two\n');
  const { status, stdout } = await bootline(['inspect', join(folder, 'main')]);
  expect(status).toBe(1);
  expect(stdout).toMatch(/one +02:00:00:00:00:01 +192\.0\.2\.1\n[^]*error \(.*hosts, line 2\)/);
});
