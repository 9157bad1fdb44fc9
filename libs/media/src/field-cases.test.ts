// Faults that people met with other NetBoot servers, as far as they lie in reading the library.
import { join } from 'node:path';
import { build } from 'plist';
import { expect, it } from 'vitest';
import { scanLibrary } from './index.ts';
import { scratchFolder } from './scratch-folder.ts';
import { infoPlist, writeBundle, type BundleOptions } from './testing.ts';

async function scan(bundles: Record<string, BundleOptions>) {
  const root = await scratchFolder();
  for (const [path, options] of Object.entries(bundles)) await writeBundle(join(root, path), options);
  return (await scanLibrary(root)).bundles;
}

it('a PlatformSupport.plist with board ids only leaves the image open to every model', async () => {
  const plist = { EnabledSystemIdentifiers: [], DisabledSystemIdentifiers: [] };
  const files = { 'i386/PlatformSupport.plist': build({ SupportedBoardIds: ['Mac-0001'] }) };
  expect(await scan({ 'A.nbi': { plist, files } })).toMatchObject([{ info: { models: [] }, problems: [] }]);
});

it('an image built for one model keeps its model filter', async () => {
  const bundles = await scan({
    'A.nbi': { plist: { EnabledSystemIdentifiers: ['MacBookPro11,4'], IsDefault: true } },
    'B.nbi': { plist: { EnabledSystemIdentifiers: ['MacBookPro13,3'], Index: 1002 } },
  });
  expect(bundles.map((bundle) => bundle.info)).toMatchObject([
    { models: ['MacBookPro11,4'], isDefault: true },
    { models: ['MacBookPro13,3'], isDefault: false },
  ]);
});

it('XML, binary and sparse plists are read, and a cut one is named while the others keep serving', async () => {
  const plist = { Name: 'Lab', Description: 'Full', EnabledSystemIdentifiers: [], DisabledSystemIdentifiers: [] };
  const [binary, cut, sparse, xml] = await scan({
    'Binary.nbi': { plist, binary: true },
    'Cut.nbi': { files: { 'NBImageInfo.plist': infoPlist(plist).subarray(0, -40) } },
    'Sparse.nbi': {},
    'Xml.nbi': { plist },
  });
  expect([binary?.problems, sparse?.problems, xml?.problems]).toEqual([[], [], []]);
  expect(binary?.info).toEqual(xml?.info);
  expect(cut).toMatchObject({
    info: { name: null },
    problems: [{ severity: 'error', message: expect.stringMatching(/^NBImageInfo\.plist is cut short/) }],
  });
});

it("a bundle in its builder's wrapping folder is found", async () => {
  expect(await scan({ 'Lab/Lab.nbi': {} })).toMatchObject([{ path: 'Lab/Lab.nbi', problems: [] }]);
});

it('a root URL with an IP address keeps its port and its %20', async () => {
  const rootPath = 'http://192.0.2.10:8080/nbi/My%20Image.nbi/NetInstall.dmg';
  expect(await scan({ 'My Image.nbi': { plist: { RootPath: rootPath } } })).toMatchObject([
    { root: { kind: 'remote', rootPath }, problems: [] },
  ]);
});

it.each([false, true])(
  'the disabled model list is no deny list, and the verdict says so (binary: %s)',
  async (binary) => {
    const plist = { DisabledSystemIdentifiers: ['PowerMac4,2', 'iMac8,1'], EnabledSystemIdentifiers: [] };
    expect(await scan({ 'A.nbi': { plist, binary } })).toMatchObject([
      { info: { models: [] }, problems: [{ severity: 'warning', message: expect.stringMatching(/no deny list/) }] },
    ]);
  },
);
