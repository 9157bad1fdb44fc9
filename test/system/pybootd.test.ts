// pybootd's own sample file, unchanged, with BusyBox's DHCP client and curl's TFTP.
import { copyFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import type { Host } from '../support/lab-host.ts';
import { type LabServer, serveIn, startLab } from '../support/lab-server.ts';
import { LAB_SOURCES } from '../support/lab.ts';
import { scratchFolder } from '../support/scratch.ts';

const SERVER = '192.168.25.1';
const FILES = { 'pxelinux.0': 'for BIOS', 'shimx64.efi': 'for UEFI', 'egg.info': 'real.txt\r\n', 'real.txt': 'found' };
const SCRIPT = `#!/bin/sh
[ "$1" = bound ] && ip addr replace "$ip/24" dev lan0 && env
exit 0
`;

let server: LabServer;
let pc: Host;
let script: string;

beforeAll(async () => {
  const lab = await startLab();
  await lab.srv.ip(`addr add ${SERVER}/24 brd + dev br0`);
  pc = await lab.addHost('pc');
  const folder = scratchFolder();
  copyFileSync(join(LAB_SOURCES, '../samples/imports/pybootd.ini'), join(folder, 'pybootd.ini'));
  mkdirSync(join(folder, 'images'));
  for (const [name, text] of Object.entries(FILES)) writeFileSync(join(folder, 'images', name), text);
  writeFileSync((script = join(folder, 'bound.sh')), SCRIPT, { mode: 0o755 });
  server = await serveIn(lab, { library: scratchFolder(), args: ['--pybootd', join(folder, 'pybootd.ini')] });
});

/** What the client's script is told; nothing if it gets no lease. With an architecture, it asks as PXE firmware. */
async function lease(mac: string, architecture?: number, tries = 10): Promise<Record<string, string>> {
  await pc.ip('addr flush dev lan0', `link set lan0 address ${mac}`);
  const pxe = architecture === undefined ? [] : ['-V', 'PXEClient', '-x', `0x5d:000${architecture}`];
  const udhcpc = ['busybox', 'udhcpc', '-fqn', '-i', 'lan0', '-s', script, '-T', '2', '-t', `${tries}`];
  const { stdout } = await pc.run([...udhcpc, ...pxe]);
  return Object.fromEntries([...stdout.matchAll(/^(\w+)=(.*)$/gm)].map(([, key, value]) => [key!, value!]));
}
const fetched = (name: string) => pc.succeed(['curl', '-sS', '--max-time', '20', `tftp://${SERVER}/${name}`]);

test.each([
  ['a listed BIOS machine', '00:aa:55:12:34:56', 0, 'pxelinux.0'],
  ['a UEFI machine under a mask, which is also a buggy client', '1c:69:7a:01:02:03', 7, 'shimx64.efi'],
] as const)('%s gets its lease and its file, and its system the same address', async (_, mac, architecture, file) => {
  const bound = await lease(mac, architecture);
  expect(bound).toMatchObject({
    ...{ subnet: '255.255.255.0', router: SERVER, dns: '8.8.8.8', domain: 'localdomain', lease: '86400' },
    ...{ siaddr: SERVER, boot_file: file, ip: expect.stringMatching(/^192\.168\.25\.10[0-4]$/) },
  });
  expect(await fetched(file)).toBe(FILES[file]);
  await server.expectBoots(mac, { state: 'served', imageName: `${file} (pybootd)` });
  expect(await fetched('egg.info')).toBe('found');

  const system = await lease(mac);
  expect([system.ip, system.boot_file]).toEqual([bound.ip, undefined]);
  await server.expectBoots(mac, { state: 'booted' });
});

test('an unlisted machine gets no address, and its boot says why', async () => {
  const mac = '1c:69:7b:01:02:03';
  expect(await lease(mac, 0, 1)).toEqual({});
  const message = expect.stringContaining('does not list 1C-69-7B-01-02-03 in [mac]');
  await server.expectBoots(mac, { state: 'refused', cause: { code: 'not-entitled', message } });
});

test('what the file says in vain is reported with its line', () => {
  const lines = [...server.output().matchAll(/pybootd\.ini:(\d+):/g)].map(([, line]) => Number(line));
  expect(lines).toEqual([2, 3, 11, 43, 47, 48, 49, 50, 59, 60, 61]);
});
