import { execFileSync } from 'node:child_process';
import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { build } from 'plist';
import { expect, it, vi } from 'vitest';
import { InspectError, inspectNbi } from './inspect.ts';
import { scratchFolder } from './scratch-folder.ts';
import { infoPlist, writeBundle } from './testing.ts';

it('gives one verdict for a bundle, its plist and a folder around it', async () => {
  const root = await scratchFolder();
  const plist = { IsInstall: true, EnabledSystemIdentifiers: ['iMac14,2'] };
  const { directory } = await writeBundle(join(root, 'Lab.nbi'), { plist });
  const verdict = await inspectNbi(directory);
  expect(verdict).toMatchObject({ format: 'nbi', name: 'Lab', index: 1001, kind: 1, install: true, type: 'HTTP' });
  expect(verdict).toMatchObject({ models: ['iMac14,2'], usable: true, problems: [] });
  expect(await inspectNbi(join(directory, 'NBImageInfo.plist'))).toEqual(verdict);
  expect(await inspectNbi(root)).toEqual(verdict);
});

it('checks no files and no DNS for a plist alone, whatever its name, and shows no password', async () => {
  const path = join(await scratchFolder(), 'copy.txt');
  await writeFile(path, infoPlist({ RootPath: 'http://ann:secret@boot.test/a.dmg' }));
  const resolveHost = vi.fn(async () => '192.0.2.7');
  const verdict = await inspectNbi(path, { resolveHost });
  expect(verdict.problems).toEqual([]);
  expect(JSON.stringify(verdict)).not.toContain('secret');
  expect(resolveHost).not.toHaveBeenCalled();
});

it('gives a verdict with the fault for a plist that is cut short', async () => {
  const path = join(await scratchFolder(), 'cut.plist');
  await writeFile(path, infoPlist().subarray(0, 300));
  expect(await inspectNbi(path)).toMatchObject({
    name: null,
    usable: false,
    problems: [{ severity: 'error', message: expect.stringMatching(/^cut\.plist is cut short/) }],
  });
});

it('shows the clashes in a folder of several, where a disabled bundle displaces none', async () => {
  const root = await scratchFolder();
  await writeBundle(join(root, 'A.nbi'), { plist: { IsEnabled: false } });
  await writeBundle(join(root, 'B.nbi'));
  await writeBundle(join(root, 'C.nbi'), { plist: { IsEnabled: false, Index: 7 } });
  expect(await inspectNbi(root)).toMatchObject({
    format: 'library',
    bundles: [
      { path: 'A.nbi', usable: false, problems: [{ message: expect.stringContaining('used by B.nbi') }] },
      { path: 'B.nbi', usable: true, problems: [] },
      { path: 'C.nbi', usable: true, problems: [{ message: expect.stringMatching(/^IsEnabled .* is false/) }] },
    ],
    problems: [],
  });
});

it.each([
  ['gone', /does not exist/],
  ['empty', /No NetBoot bundle was found/],
  ['pipe.plist', /is a pipe/],
  ['notes.txt', /neither a NetBoot bundle nor a property list/],
  ['Lab.nbi.7z', /is a 7z archive.*Unpack it/],
  ['support.plist', /is a PlatformSupport\.plist.* not an NBImageInfo\.plist/],
])('says what is wrong with being given %s', async (name, message) => {
  const root = await scratchFolder();
  await mkdir(join(root, 'empty'));
  execFileSync('mkfifo', [join(root, 'pipe.plist')]);
  await writeFile(join(root, 'notes.txt'), 'hello');
  await writeFile(join(root, 'Lab.nbi.7z'), '7z\xbc\xaf\x27\x1c', 'latin1');
  await writeFile(join(root, 'support.plist'), build({ SupportedBoardIds: ['Mac-0001'] }));
  const inspection = inspectNbi(join(root, name));
  await expect(inspection).rejects.toThrow(InspectError);
  await expect(inspection).rejects.toThrow(message);
});
