import { describe, expect, it } from 'vitest';
import { LOADERS, loaderAt, loaderFor } from './loaders.ts';

describe('loaderFor', () => {
  it.each([
    ['bios', 'ipxe', ['ipxe-bios']],
    ['bios', 'secure-boot', ['ipxe-bios']],
    ['uefi-ia32', 'ipxe', ['ipxe-ia32']],
    ['uefi-x64', 'ipxe', ['ipxe-x64']],
    ['uefi-arm64', 'ipxe', ['ipxe-arm64']],
    ['uefi-ia32', 'secure-boot', ['shim-ia32', 'grub-ia32']],
    ['uefi-x64', 'secure-boot', ['shim-x64', 'grub-x64']],
    ['uefi-arm64', 'secure-boot', ['shim-arm64', 'grub-arm64']],
  ] as const)('gives %s in the chain %s %j', (firmware, chain, ids) => {
    const found = loaderFor(firmware, chain);
    expect(found?.first.id).toBe(ids[0]);
    expect(found?.needs.map(({ id }) => id)).toEqual(ids);
  });

  it.each(['raspberry-pi', 'u-boot', 'bootp', 'unknown'] as const)('has no loader for %s', (firmware) => {
    expect([loaderFor(firmware, 'ipxe'), loaderFor(firmware, 'secure-boot')]).toEqual([undefined, undefined]);
  });
});

describe('loaderAt', () => {
  it('finds each loader under each of its names, and no name twice', () => {
    for (const slot of LOADERS) {
      for (const name of [slot.publicPath, ...slot.aliases]) expect(loaderAt(name.toUpperCase())).toBe(slot);
    }
  });

  it('offers no backslash, after which shim looks for its second stage in the wrong folder', () => {
    expect(LOADERS.filter(({ publicPath }) => /\\|^\//.test(publicPath))).toEqual([]);
  });

  it.each([
    ["shim's second stage at the root", 'grubx64.efi', 'grub-x64'],
    ['the doubled slash of shim over HTTP', '//grubx64.efi', 'grub-x64'],
    ["what iPXE's shim asks for when it cannot learn its own name", 'ipxe.efi', 'ipxe-x64'],
    ["nothing for shim's probe for revocations", 'revocations.efi', undefined],
    ["nothing for a file in an image's own tree", 'tree/grubx64.efi', undefined],
  ])('finds %s', (_, path, id) => expect(loaderAt(path)?.id).toBe(id));
});
