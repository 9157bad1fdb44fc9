import type { NbiImage, StoredImage } from '@bootline/policy';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { bsdpyApi } from './bsdpy-api.ts';
import { Nonsense, type OutsideApi, quoted } from './outside-api.ts';
import { withFileUrls } from './outside-image.ts';
import { pixiecoreApi } from './pixiecore-api.ts';

const FOLDERS = [{ path: '/srv/boot', realPath: '/data/boot' }];
const pixiecore = pixiecoreApi('http://h/api/', FOLDERS);
const bsdpy = bsdpyApi('http://h/images?key=1', FOLDERS);
const ENTRY = { name: 'A', booter_url: '/nb/A.nbi/i386/booter', root_dmg_url: 'http://192.0.2.9:81/nb/A.nbi/a.dmg' };

const read = async (api: OutsideApi, answer: unknown) => api.read({ status: 200, text: JSON.stringify(answer) });
const contentOf = async (answer: object) => ((await read(pixiecore, answer))[0] as StoredImage).content;

test('Pixiecore: URLs resolve against PREFIX/v1', async () => {
  const { files } = await contentOf({ kernel: '/k', initrd: ['k', 'https://o/.i?x=1', 'file:///srv/boot/a b'] });
  expect(files).toEqual([
    { path: '0/k', source: 'http://h/k' },
    { path: '1/k', source: 'http://h/api/k' },
    { path: '2/i', source: 'https://o/.i?x=1' },
    { path: '3/a_20b', source: 'file:///srv/boot/a%20b' },
  ]);
});

test.each([
  [null, ''],
  [' a={{URL "x"}} b= {{- URL `y` -}} ,c\n', 'a=F/1/x b=F/2/y,c'],
  [{ z: 'a b', flag: false, cfg: { url: 'x' } }, 'cfg=F/1/x flag z="a b"'],
])('Pixiecore: the command line %j', async (cmdline, expected) => {
  const { boot } = await contentOf({ kernel: 'k', initrd: null, cmdline });
  expect(withFileUrls((boot as { cmdline: string }).cmdline, 'F')).toBe(expected);
});

test.each([
  [{ kernel: undefined }, '"kernel" is missing'],
  [{ kernel: 'tftp://h/k' }, 'no http, https or file URL'],
  [{ kernel: 'file:///srv/boot/../other' }, 'in no folder'],
  [{ kernel: 'file:///srv/boot/%2e%2e/other' }, 'in no folder'],
  [{ kernel: 'file:///srv/boot/..%2fother' }, 'in no folder'],
  [{ kernel: 'file:///srv/boot-old/k' }, 'in no folder'],
  [{ kernel: 'file://host/srv/boot/k' }, 'in no folder'],
  [{ initrd: 'i' }, 'not a list'],
  [{ initrd: Array(64).fill('i') }, 'over 64 files'],
  [{ cmdline: 'a\nshell' }, 'line break'],
  [{ cmdline: '«0/k»' }, 'not ASCII'],
  [{ cmdline: '{{ .MAC }}' }, 'only {{ URL'],
  [{ cmdline: { a: 1 } }, '"a" in "cmdline"'],
  [{ cmdline: 7 }, 'neither text nor an object'],
])('Pixiecore: wrong answer %#', async (change, message) => {
  await expect(read(pixiecore, { kernel: 'k', ...change })).rejects.toThrow(message);
});

test.each([
  [{}, 'http://192.0.2.9:81/nb/A.nbi/', 'http://192.0.2.9:81/nb/A.nbi/a.dmg'],
  [{ booter_url: '/nbi/A.nbi/i386/booter' }, 'http://192.0.2.9:81/nb/A.nbi/', ENTRY.root_dmg_url],
  [{ booter_url: 'nb/B.nbi/i386/booter' }, 'http://192.0.2.9:81/nb/B.nbi/', ENTRY.root_dmg_url],
  [{ booter_url: 'https://o/B.nbi/i386/booter' }, 'https://o/B.nbi/', ENTRY.root_dmg_url],
  [
    { root_dmg_url: 'https://localhost:8443/A.nbi/a.dmg' },
    'https://localhost:8443/A.nbi/',
    'http://127.0.0.1/A.nbi/a.dmg',
  ],
  [{ root_dmg_url: 'nfs://192.0.2.9/x/A.nbi/a b.dmg' }, 'file:///srv/boot/nb/A.nbi/', 'nfs:192.0.2.9:/x:A.nbi/a b.dmg'],
])('BSDPy: where the parts are for %j', async (change, source, rootPath) => {
  const [image] = (await read(bsdpy, { images: [{ ...ENTRY, hostname: 'other', ...change }] })) as NbiImage[];
  expect(image).toMatchObject({
    name: 'A',
    location: { files: [{ source }] },
    nbi: { bsdpId: 0x81000001, booters: { i386: 'i386/booter' }, root: { rootPath } },
  });
});

test.each([
  [{ name: ' ' }, 'no "name"'],
  [{ priority: 65_536 }, '"priority" of "A"'],
  [{ priority: '1' }, 'two images have the priority 1'],
  [{ root_dmg_url: 'http://192.0.2.9/a.dmg' }, '"root_dmg_url" of "A"'],
  [{ booter_url: '/booter' }, '"booter_url" of "A"'],
  [{ booter_url: 'file:///other/A.nbi/i386/booter' }, 'in no folder'],
])('BSDPy: %j spoils the whole answer', async (change, message) => {
  await expect(read(bsdpy, { images: [ENTRY, { ...ENTRY, priority: 2, ...change }] })).rejects.toThrow(message);
});

test('a quoted URL loses its password and its query', () => {
  expect(quoted('ftp://me:secret@h/k?token=secret')).toBe('"ftp://h/k"');
});

test('any value in any field gives images, nothing, or Nonsense', async () => {
  const value = fc.oneof(fc.jsonValue({ maxDepth: 2 }), fc.string({ unit: 'binary' }));
  const field = fc.constantFrom('kernel', 'initrd', 'cmdline', 'ipxe-script', 'name', 'priority', 'booter_url');
  const property = fc.asyncProperty(field, value, async (key, given) => {
    const readings = [
      read(pixiecore, { kernel: 'k', [key]: given }),
      read(bsdpy, { images: [{ ...ENTRY, [key]: given }] }),
    ];
    for (const result of await Promise.allSettled(readings))
      if (result.status === 'rejected') expect(result.reason).toBeInstanceOf(Nonsense);
  });
  await fc.assert(property, { seed: 1, numRuns: 500 });
});
