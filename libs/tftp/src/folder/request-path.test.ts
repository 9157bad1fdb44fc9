import { posix, win32 } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FileRefusal } from './refusal.ts';
import { printable, requestedName, segmentsOf } from './request-path.ts';

test('no name that is accepted leaves its root, under either kind of separator', () => {
  const anyName = fc.string({ unit: fc.constantFrom('.', '..', '/', '\\', 'a', '\0', ' '), maxLength: 10 });
  fc.assert(
    fc.property(anyName, (name) => {
      let segments: string[];
      try {
        segments = segmentsOf(name);
      } catch (error) {
        return error instanceof FileRefusal;
      }
      return [posix, win32].every(
        ({ join, sep }) => join('/root', ...segments).split(sep).length === 2 + segments.length,
      );
    }),
    { seed: 5, numRuns: 5000 },
  );
});

test('a name is shown with its control characters spelled out', () => {
  expect(printable('a\n\x1b[2Jb')).toBe('a\\x0a\\x1b[2Jb');
});

test.each(['utf8', 'latin1'] as const)('a name in %s stays one name', (encoding) => {
  expect(segmentsOf(requestedName({ rawFile: Buffer.from('büro.cfg', encoding) }))).toEqual(['büro.cfg']);
});
