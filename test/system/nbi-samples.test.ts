// Property lists written by real image builders. They keep their own licences, so they live beside the repository.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { InspectError, inspectNbi, readNbiBundle } from '@bootline/media';
import { writeBundle } from '@bootline/media/testing';
import { afterAll, describe, expect, it } from 'vitest';

const SAMPLES = fileURLToPath(new URL('../../../shared/samples/nbi', import.meta.url));
const TO_BINARY = `
import plistlib, sys
with open(sys.argv[1], 'rb') as source, open(sys.argv[2], 'wb') as target:
    plistlib.dump(plistlib.load(source), target, fmt=plistlib.FMT_BINARY)`;

const scratch = mkdtempSync(join(tmpdir(), 'bootline-nbi-samples-'));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

function asBinary(name: string): string {
  const target = join(scratch, name);
  execFileSync('python3', ['-c', TO_BINARY, join(SAMPLES, name), target]);
  expect(readFileSync(target).toString('latin1', 0, 8)).toBe('bplist00');
  return target;
}

const problem = (severity: string, start: string) => ({ severity, message: expect.stringContaining(start) });
const noDenyList = (count: number) => problem('warning', `lists ${count} models, but it is no deny list`);
const notEnabled = problem('warning', 'IsEnabled in NBImageInfo.plist is false');

const autoImagr = (...problems: object[]) => ({
  name: 'My NetInstall Image',
  index: 42000,
  kind: 1,
  type: 'HTTP',
  bsdpId: 0x8100a410,
  enabled: false,
  architectures: ['i386'],
  usable: true,
  problems: [...problems, notEnabled],
});

const deployStudio = (type: string) => ({
  name: null,
  index: null,
  kind: 2,
  type,
  bsdpId: null,
  enabled: true,
  architectures: ['ppc'],
  usable: false,
  problems: [
    problem('error', 'Name in NBImageInfo.plist is missing'),
    problem('error', 'Index in NBImageInfo.plist is missing'),
    problem('warning', 'Architectures in NBImageInfo.plist is missing'),
  ],
});

const VERDICTS = {
  'bsdpserver-netrestore-10.5.plist': {
    name: 'NetRestore-10.5.8',
    description: null,
    osVersion: '10.5.8',
    index: 45,
    kind: 1,
    type: 'NFS',
    bsdpId: 0x8100002d,
    enabled: true,
    architectures: ['ppc', 'i386'],
    usable: true,
    problems: [noDenyList(82)],
  },
  'autoimagrnbi.plist': autoImagr(),
  'autoimagrnbi-15A178w.plist': autoImagr(noDenyList(69)),
  'autoimagrnbi-15A4310.plist': autoImagr(noDenyList(72)),
  'autoimagrnbi-15B42.plist': autoImagr(noDenyList(72)),
  'deploystudio-10.6.plist': deployStudio('NFS'),
  'deploystudio-10.12.plist': deployStudio('HTTP'),
};

it('has a verdict for every sample', () => {
  const names = readdirSync(SAMPLES).filter((name) => name.endsWith('.plist'));
  expect(names.sort()).toEqual([...Object.keys(VERDICTS), 'PlatformSupport.plist'].sort());
});

describe.each([
  ['XML', (name: string) => join(SAMPLES, name)],
  ["binary from Python's plistlib", asBinary],
])('as %s', (_, pathOf) => {
  it.each(Object.entries(VERDICTS))('%s', async (name, verdict) => {
    const common = { format: 'nbi', install: true, isDefault: false, models: [] };
    expect(await inspectNbi(pathOf(name))).toMatchObject({ ...common, ...verdict });
  });

  it('PlatformSupport.plist is named for what it is', async () => {
    const inspection = inspectNbi(pathOf('PlatformSupport.plist'));
    await expect(inspection).rejects.toThrow(InspectError);
    await expect(inspection).rejects.toThrow(/is a PlatformSupport\.plist.* not an NBImageInfo\.plist/);
  });

  it('the NetRestore bundle is usable by every model, though it lists 82 as disabled', async () => {
    const { directory } = await writeBundle(join(scratch, 'NetRestore.nbi'), {
      plist: { Architectures: ['ppc', 'i386'], RootPath: 'NetInstall-Restore.dmg' },
      files: { 'NBImageInfo.plist': readFileSync(pathOf('bsdpserver-netrestore-10.5.plist')) },
    });
    expect(await readNbiBundle(directory)).toMatchObject({
      info: { models: [] },
      booters: { ppc: 'ppc/booter', i386: 'i386/booter' },
      root: { kind: 'file', path: 'NetInstall-Restore.dmg' },
      problems: [noDenyList(82)],
    });
  });
});
