import { execFileSync } from 'node:child_process';
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { findLoaders, inspectProgram, judgeTrust, readSignatures, readVendorCertificates } from '@bootline/media';
import { beforeAll, expect, test } from 'vitest';
import { scratchFolder } from '../support/scratch.ts';
import { startServer } from '../support/server.ts';

const NETBOOT = '/usr/lib/debian-installer/images/12/amd64/text/debian-installer/amd64';
const [SHIM, GRUB, KERNEL] = [`${NETBOOT}/bootnetx64.efi`, `${NETBOOT}/grubx64.efi`, `${NETBOOT}/linux`];

const folder = scratchFolder();
const [unsigned, resigned, twice, altered] = ['unsigned', 'resigned', 'twice', 'altered'].map((name) =>
  join(folder, name),
) as [string, string, string, string];

beforeAll(() => {
  const run = (program: string, ...args: string[]) => execFileSync(program, args, { cwd: folder, stdio: 'pipe' });
  run('openssl', ...'req -x509 -newkey rsa:2048 -nodes -keyout key.pem -out cert.pem -subj'.split(' '), '/CN=Home Lab');
  const sign = (input: string, output: string) =>
    run('sbsign', '--key', 'key.pem', '--cert', 'cert.pem', '--output', output, input);
  copyFileSync(KERNEL, unsigned);
  run('sbattach', '--remove', unsigned);
  sign(unsigned, resigned);
  sign(KERNEL, twice);
  const bytes = readFileSync(KERNEL);
  bytes[1_000_000]! ^= 1;
  writeFileSync(altered, bytes);
});

test.each([
  [SHIM, { loader: 'shim', architecture: 'x64', signed: true }],
  [GRUB, { loader: 'grub', architecture: 'x64', signed: true }],
  [KERNEL, { format: 'bzimage', architecture: 'x64', efi: true, signed: true }],
  [`${NETBOOT}/pxelinux.0`, { format: 'pxe', loader: null }],
  [`${NETBOOT}/initrd.gz`, { format: 'unknown' }],
  ['/usr/lib/ipxe/undionly.kpxe', { format: 'pxe', loader: 'ipxe' }],
  ['/usr/lib/ipxe/snponly.efi', { format: 'efi', loader: 'ipxe', architecture: 'x64', signed: false }],
  ['/usr/lib/ipxe/ipxe.lkrn', { format: 'bzimage', efi: false }],
])('%s is recognised', async (path, program) => {
  expect(await inspectProgram(path)).toMatchObject({ ...program, truncated: false });
});

test("Debian's packages fill the places for BIOS and x64", async () => {
  const ids = (await findLoaders([])).map(({ id }) => id);
  expect(ids).toEqual(expect.arrayContaining(['ipxe-bios', 'ipxe-x64', 'shim-x64', 'grub-x64']));
});

test("Debian's shim trusts what Debian signed, and nothing else", async () => {
  const trusted = await readVendorCertificates(SHIM);
  const judge = async (path: string) => judgeTrust(await readSignatures(path), trusted);
  for (const path of [SHIM, GRUB, KERNEL, twice]) expect(await judge(path), path).toEqual({ verdict: 'trusted' });
  expect(await judge(unsigned)).toEqual({ verdict: 'unsigned' });
  expect(await judge(resigned)).toEqual({
    verdict: 'untrusted',
    signer: 'Home Lab',
    trusted: ['Debian Secure Boot CA'],
  });
  expect(await judge(altered)).toEqual({
    verdict: 'altered',
    signer: expect.stringMatching(/^Debian Secure Boot Signer/),
  });
});

test('the server warns of a kernel signed with our own key, naming both sides', async () => {
  const { api } = await startServer({ args: ['--loader-dir', NETBOOT] });
  const problemsOf = async (path: string) => {
    const { id } = await api('POST /files', { query: { name: 'linux' }, upload: new Blob([readFileSync(path)]) });
    return (await api('POST /images', { body: { name: 'Debian', kind: 'linux', kernel: id, chain: 'secure-boot' } }))
      .problems;
  };
  expect(await problemsOf(KERNEL)).toEqual([]);
  expect(await problemsOf(resigned)).toEqual([
    {
      severity: 'warning',
      message: expect.stringMatching(/signed by "Home Lab".*trusts only "Debian Secure Boot CA"/),
    },
  ]);
});
