import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { isoBytes, tarBytes, zipBytes } from '../testing.ts';
import { recogniseBytes } from './recognise-bytes.ts';
import { SourceError } from './source-error.ts';

const FILES = {
  'boot/grub/grub.cfg': 'set a=b\nsource /boot/grub/grub.cfg\nmenuentry x {\nlinux /k/alias $a\ninitrd /k/initrd\n}',
  'k/linux': 'kernel',
  'k/alias': { link: '../k/linux' },
  'k/initrd': 'initrd',
};

it.each([
  ['ISO', isoBytes(FILES)],
  ['zip', zipBytes(FILES)],
  ['tar', tarBytes(FILES)],
  ['tar.gz', gzipSync(tarBytes(FILES))],
])('a changed or cut %s is recognised or refused with a reason', async (_format, sound) => {
  expect(await recogniseBytes(sound)).toMatchObject({ kind: 'linux', cmdline: 'b' });
  // Most of an ISO or tar is padding, where a change tests nothing.
  const places = [...sound.keys()].filter((at) => sound.subarray(Math.max(0, at - 3), at + 1).some(Boolean));
  const changes = fc.array(fc.tuple(fc.constantFrom(...places), fc.nat(255)), { maxLength: 6 });
  const length = fc.option(fc.nat(sound.length), { nil: undefined, freq: 2 });
  await fc.assert(
    fc.asyncProperty(changes, length, async (edits, end) => {
      const bytes = Buffer.from(sound);
      for (const [at, value] of edits) bytes[at] = value;
      const outcome = await recogniseBytes(bytes.subarray(0, end)).catch((error: unknown) => error);
      if (outcome instanceof Error) expect(outcome).toBeInstanceOf(SourceError);
      else expect(outcome).toMatchObject({ cmdline: expect.not.stringMatching(/[{}$]/) });
    }),
    { seed: 9660, numRuns: 300 },
  );
});
