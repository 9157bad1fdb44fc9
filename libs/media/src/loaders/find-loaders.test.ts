import { mkdir, symlink, writeFile } from 'node:fs/promises';
import { dirname, join, relative } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder } from '../scratch-folder.ts';
import { grubLoader, ipxeLoader, makeSigner, shimLoader, signed } from '../testing.ts';
import { findLoaders } from './find-loaders.ts';

const signer = makeSigner('Vendor');
const shim = (machine: 'x64' | 'arm64' = 'x64') => signed(shimLoader(machine, [signer.certificate]), signer);
const grub = (machine: 'x64' | 'arm64' = 'x64', modules?: string[]) => signed(grubLoader(machine, modules), signer);
const installer = (release: number) => `usr/lib/debian-installer/images/${release}/amd64/text/debian-installer/amd64`;

async function foundAmong(files: Record<string, Buffer>, extraDirs: string[] = []) {
  const root = await scratchFolder();
  for (const [path, bytes] of Object.entries(files)) {
    await mkdir(dirname(join(root, path)), { recursive: true });
    await writeFile(join(root, path), bytes);
  }
  await mkdir(join(root, 'usr/lib/ipxe'), { recursive: true });
  await symlink('nowhere', join(root, 'usr/lib/ipxe/snponly-x64.efi'));
  const found = await findLoaders(
    extraDirs.map((folder) => join(root, folder)),
    root,
  );
  return Object.fromEntries(found.map(({ id, path }) => [id, relative(root, path)]));
}

test('a host without loaders, a missing folder and a dangling link give nothing', async () => {
  expect(await foundAmong({}, ['absent'])).toEqual({});
});

test("Fedora's layout fills each place by architecture, with snponly before the full build", async () => {
  const found = await foundAmong({
    'usr/share/ipxe/undionly.kpxe': ipxeLoader('bios'),
    'usr/share/ipxe/ipxe-x86_64.efi': ipxeLoader('x64'),
    'usr/share/ipxe/ipxe-snponly-x86_64.efi': ipxeLoader('x64'),
    'usr/share/ipxe/ipxe-i386.efi': ipxeLoader('ia32'),
    'usr/share/ipxe/arm64-efi/snponly.efi': ipxeLoader('arm64'),
    'boot/efi/EFI/fedora/shimx64.efi': shim(),
    'boot/efi/EFI/fedora/grubx64.efi': grub(),
  });
  expect(found).toEqual({
    'ipxe-bios': 'usr/share/ipxe/undionly.kpxe',
    'ipxe-x64': 'usr/share/ipxe/ipxe-snponly-x86_64.efi',
    'ipxe-ia32': 'usr/share/ipxe/ipxe-i386.efi',
    'ipxe-arm64': 'usr/share/ipxe/arm64-efi/snponly.efi',
    'shim-x64': 'boot/efi/EFI/fedora/shimx64.efi',
    'grub-x64': 'boot/efi/EFI/fedora/grubx64.efi',
  });
});

test('on an arm64 host, the usual name holds the arm64 build', async () => {
  const found = await foundAmong({ 'usr/lib/ipxe/snponly.efi': ipxeLoader('arm64') });
  expect(found).toEqual({ 'ipxe-arm64': 'usr/lib/ipxe/snponly.efi' });
});

test('shim and GRUB come from one source, the newest that has both signed and with the network', async () => {
  const found = await foundAmong({
    'usr/lib/shim/shimx64.efi.signed': shim(),
    'usr/lib/grub/x86_64-efi-signed/grubx64.efi.signed': grub('x64', ['efinet']),
    [`${installer(13)}/bootnetx64.efi`]: shim(),
    [`${installer(13)}/grubx64.efi`]: grubLoader('x64'),
    [`${installer(12)}/bootnetx64.efi`]: shim(),
    [`${installer(12)}/grubx64.efi`]: grub(),
    [`${installer(9)}/bootnetx64.efi`]: shim(),
    [`${installer(9)}/grubx64.efi`]: grub(),
  });
  expect(found).toEqual({ 'shim-x64': `${installer(12)}/bootnetx64.efi`, 'grub-x64': `${installer(12)}/grubx64.efi` });
});

test("a folder of one's own comes first, and a wrong file in it is passed over", async () => {
  const files = {
    'usr/lib/ipxe/snponly.efi': ipxeLoader('x64'),
    'usr/lib/ipxe/undionly.kpxe': ipxeLoader('bios'),
    'own/ipxe.efi': ipxeLoader('x64'),
    'own/undionly.kpxe': Buffer.from('<html>404</html>'),
    'own/arm/BOOTAA64.EFI': shim('arm64'),
  };
  expect(await foundAmong(files, ['own'])).toEqual({
    'ipxe-x64': 'own/ipxe.efi',
    'ipxe-bios': 'usr/lib/ipxe/undionly.kpxe',
    'shim-arm64': 'own/arm/BOOTAA64.EFI',
  });
});
