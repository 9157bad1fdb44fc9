import { randomUUID } from 'node:crypto';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import fc from 'fast-check';
import { beforeEach, describe, expect, test } from 'vitest';
import { scratchFolder } from '../scratch-folder.ts';
import { efiProgram, grubLoader, ipxeLoader, linuxKernel, makeSigner, shimLoader, signed } from '../testing.ts';
import { readSignatures } from './authenticode.ts';
import { firmwareFor, PC_FIRMWARE, programWarnings } from './fits.ts';
import { inspectProgram } from './inspect-program.ts';
import { judgeTrust, trustWarning } from './trust.ts';
import { readVendorCertificates } from './vendor-certificates.ts';

let folder: string;
beforeEach(async () => void (folder = await scratchFolder()));

async function onDisk(bytes: Buffer | string) {
  const path = join(folder, randomUUID());
  await writeFile(path, bytes);
  return path;
}
const inspect = async (bytes: Buffer | string) => inspectProgram(await onDisk(bytes));

describe('which firmware fits', () => {
  test.each([
    ['an x64 kernel', linuxKernel(), 'kernel', ['bios', 'uefi-x64']],
    ['an ia32 kernel', linuxKernel({ machine: 'ia32' }), 'kernel', ['bios', 'uefi-ia32']],
    ['a kernel without the EFI stub', linuxKernel({ stub: false }), 'kernel', ['bios']],
    ['an arm64 kernel', linuxKernel({ machine: 'arm64' }), 'kernel', ['uefi-arm64', 'u-boot']],
    ['an arm64 kernel without the stub', linuxKernel({ machine: 'arm64', stub: false }), 'kernel', ['u-boot']],
    ['an x64 PE kernel', efiProgram(), 'kernel', ['bios', 'uefi-x64']],
    ['a RISC-V kernel', efiProgram('riscv64'), 'kernel', ['u-boot']],
    ['an unknown kernel', '<html>', 'kernel', ['bios', 'uefi-ia32', 'uefi-x64', 'uefi-arm64', 'u-boot']],
    ['an x64 UEFI program', efiProgram(), 'file', ['uefi-x64']],
    ['iPXE for BIOS', ipxeLoader('bios'), 'file', ['bios']],
    ['an unknown program', '\x7fELF', 'file', PC_FIRMWARE],
  ] as const)('%s', async (_name, bytes, role, fits) => {
    expect(firmwareFor(await inspect(bytes), role)).toEqual(fits);
  });

  test('a kernel that is unknown, cut short or really a loader draws a warning', async () => {
    const warned = async (bytes: Buffer | string) => programWarnings('k', await inspect(bytes), 'kernel')[0]?.message;
    expect(await warned(linuxKernel())).toBeUndefined();
    expect(await warned('')).toMatch(/not a kernel that Bootline recognises/);
    expect(await warned(linuxKernel().subarray(0, -1))).toMatch(/shorter than its own headers/);
    expect(await warned(grubLoader('x64'))).toMatch(/is GRUB for x64 UEFI, not a kernel/);
  });
});

describe('trust', () => {
  const authority = makeSigner('Distribution CA');
  const signer = makeSigner('Distribution Signer', authority);
  const other = makeSigner('Other CA');
  const judge = async (kernel: Buffer, trusted = [authority]) => {
    const shim = shimLoader(
      'x64',
      trusted.map(({ certificate }) => certificate),
    );
    return judgeTrust(await readSignatures(await onDisk(kernel)), await readVendorCertificates(await onDisk(shim)));
  };

  test('a signer is trusted through its issuer, an intermediate, a signature list or its own certificate', async () => {
    const below = makeSigner('Below', signer);
    expect(await judge(signed(linuxKernel(), signer))).toEqual({ verdict: 'trusted' });
    expect(await judge(signed(linuxKernel(), below, [signer]))).toEqual({ verdict: 'trusted' });
    expect(await judge(signed(linuxKernel(), signer), [other, authority])).toEqual({ verdict: 'trusted' });
    expect(await judge(signed(linuxKernel(), signer), [signer])).toEqual({ verdict: 'trusted' });
  });

  test("the authority's name without its key earns no trust, nor does carrying its certificate", async () => {
    const lookalike = makeSigner('Lookalike', makeSigner(authority.name));
    const untrusted = { verdict: 'untrusted', trusted: ['Distribution CA'] };
    expect(await judge(signed(linuxKernel(), lookalike))).toEqual({ ...untrusted, signer: 'Lookalike' });
    expect(await judge(signed(linuxKernel(), other, [authority]))).toEqual({ ...untrusted, signer: 'Other CA' });
  });

  test('a kernel that changed after signing, or has no signature, is told apart', async () => {
    const kernel = signed(linuxKernel(), signer);
    kernel[0x410] = 1;
    expect(await judge(kernel)).toEqual({ verdict: 'altered', signer: 'Distribution Signer' });
    expect(await judge(signed(linuxKernel(), { ...signer, key: other.key }))).toMatchObject({ verdict: 'altered' });
    expect(await judge(linuxKernel())).toEqual({ verdict: 'unsigned' });
  });

  test('damaged bytes never make a reader throw', async () => {
    const shim = shimLoader('x64', [authority.certificate, other.certificate]);
    const samples = [shim, linuxKernel(), grubLoader('x64')].map((program) => signed(program, signer, [authority]));
    const place = fc.oneof(fc.nat(0x140), fc.integer({ min: 0x400, max: 0x440 }), fc.nat(4000));
    const edits = fc.array(fc.tuple(place, fc.nat(255)), { minLength: 1, maxLength: 8 });
    await fc.assert(
      fc.asyncProperty(
        fc.constantFrom(...samples),
        edits,
        fc.option(fc.nat(4000), { freq: 2 }),
        async (sample, changes, end) => {
          const bytes = Buffer.from(sample);
          for (const [at, value] of changes) bytes[at % bytes.length] = value;
          const path = await onDisk(bytes.subarray(0, end ?? undefined));
          expect(firmwareFor(await inspectProgram(path), 'file')).not.toEqual([]);
          const warning = trustWarning('k', await readSignatures(path), {
            vendorCertificates: await readVendorCertificates(path),
          });
          expect(warning?.severity).not.toBe('error');
        },
      ),
      { seed: 3, numRuns: 600 },
    );
  });
});
