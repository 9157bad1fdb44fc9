import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Image, ImagePatch, NewImage } from '@bootline/contract';
import { efiProgram, linuxKernel, makeSigner, shimLoader, signed, writeBundle } from '@bootline/media/testing';
import type { StoredImage } from '@bootline/policy';
import { beforeAll, describe, expect, test } from 'vitest';
import { scratchFolder } from '../support/scratch.ts';
import { eventually, startServer, type TestServer } from '../support/server.ts';
import { uploadFile } from '../support/uploads.ts';

let server: TestServer;
let kernel: string;

const add = (body: Partial<NewImage>) =>
  server.api('POST /images', { body: { name: 'Image', kind: 'linux', ...body } });
const edit = (image: Image, body: ImagePatch) => server.api('PATCH /images/:id', { params: image, body });
const pathsOf = ({ files }: Image) => files.map(({ path }) => path);

beforeAll(async () => {
  const library = scratchFolder();
  await writeBundle(join(library, 'Rescue.nbi'));
  server = await startServer({ library });
  kernel = await uploadFile(server, 'vmlinuz', linuxKernel());
});

describe('saving', () => {
  test('a Linux image starts enabled and restricted, and is offered to the firmware that it fits', async () => {
    const image = await add({ kernel, cmdline: 'quiet' });
    expect(image).toMatchObject({
      enabled: true,
      access: 'restricted',
      version: 1,
      fits: ['bios', 'uefi-x64'],
      problems: [],
    });
    const offered = async (firmware: 'bios' | 'uefi-x64' | 'uefi-arm64') =>
      (await server.api('POST /explain', { body: { mac: '52:54:00:00:00:01', firmware } })).offers.length > 0;
    expect(await offered('bios')).toBe(false);

    const rule = await server.api('POST /entitlements', {
      body: { name: 'All', effect: 'allow', match: {}, imageIds: [image.id] },
    });
    expect([await offered('bios'), await offered('uefi-arm64')]).toEqual([true, false]);
    await edit(image, { firmware: ['uefi-x64'] });
    expect([await offered('bios'), await offered('uefi-x64')]).toEqual([false, true]);
    await expect(server.api('DELETE /images/:id', { params: image })).rejects.toThrow(
      'These rules name "Image": "All"',
    );
    await server.api('DELETE /entitlements/:id', { params: rule });
    await server.api('DELETE /images/:id', { params: image });
  });

  test('a kernel that is not recognised only warns, and fits any PC', async () => {
    const image = await add({ kernel: await uploadFile(server, 'mystery', 'not a kernel') });
    expect(image.problems).toEqual([
      { severity: 'warning', message: expect.stringContaining('"mystery" is not a kernel') },
    ]);
    expect(image.fits).toEqual(['bios', 'uefi-ia32', 'uefi-x64', 'uefi-arm64', 'u-boot']);
    expect((await edit(image, { kernel })).problems).toEqual([]);
  });

  test('uploaded names become safe and distinct paths', async () => {
    const names = ['a/initrd.img', 'C:\\b\\INITRD.img', '../.café ${x}.gz', 'answers', '日本', 'vmlinuz'];
    const initrds = await Promise.all(names.map((name) => uploadFile(server, name, `initrd ${name}`)));
    const image = await add({ kernel, initrds });
    expect(pathsOf(image)).toEqual([
      'vmlinuz',
      'initrd.img',
      'INITRD-2.img',
      'cafe-x-.gz',
      'answers-2',
      'initrd',
      'vmlinuz-2',
    ]);
    expect(image.initrds).toEqual(initrds);
  });

  test('a program lies beside its tree, once even if the tree holds it', async () => {
    const [file, config] = [
      await uploadFile(server, 'syslinux.efi', efiProgram()),
      await uploadFile(server, 'default', 'DEFAULT x'),
    ];
    const tree = [
      { path: 'pxelinux.cfg/default', fileId: config },
      { path: 'syslinux.efi', fileId: file },
    ];
    const image = await add({ kind: 'file', file, tree });
    expect(image).toMatchObject({ file, tree, fits: ['uefi-x64'] });
    expect(pathsOf(image)).toEqual(['pxelinux.cfg/default', 'syslinux.efi']);
    expect(pathsOf(await edit(image, { tree: [] }))).toEqual(['syslinux.efi']);
  });

  test('an iPXE image changes between a script and a URL', async () => {
    const image = await add({ kind: 'ipxe', script: '\ufeff#!ipxe\r\nshell' });
    const url = 'https://boot.example/?mac=${mac}';
    expect(await edit(image, { script: null, url })).toMatchObject({ script: null, url, version: 2 });
  });

  test('only other content makes a version, and the workers keep the last five that were replaced', async () => {
    const answerFiles = [{ name: 'ks.cfg', template: 'text' }];
    const image = await add({ kernel, cmdline: 'v=1', answerFiles });
    expect(await edit(image, { name: 'Renamed', kernel, cmdline: 'v=1', answerFiles })).toMatchObject({ version: 1 });
    for (let version = 2; version <= 8; version++) await edit(image, { cmdline: `v=${version}` });
    const served = await eventually(() => {
      const { snapshot } = JSON.parse(readFileSync(join(server.dataDir, 'snapshot.json'), 'utf8'));
      const stored = (snapshot.images as StoredImage[]).find(({ id }) => id === image.id)!;
      expect(stored.version).toBe(8);
      return stored;
    });
    expect(Object.keys(served.others)).toEqual(['3', '4', '5', '6', '7']);
    expect(served.others[3]!.content).toMatchObject({ boot: { kernel: 'vmlinuz', cmdline: 'v=3' }, answerFiles });
    expect(readFileSync(join(server.dataDir, served.content.files[0]!.source))).toEqual(linuxKernel());
  });

  test('a bundle shows the same fields, and takes none of those for PCs', async () => {
    const [bundle] = (await server.api('GET /images', { query: { q: 'Rescue' } })).items;
    expect(bundle).toMatchObject({ fits: ['mac'], gone: false, kernel: null, files: [] });
    await expect(edit(bundle!, { cmdline: 'x' })).rejects.toThrow(
      "cmdline: is for the kind linux or windows, and this image's is nbi",
    );
    await expect(server.api('POST /images/:id/preview', { params: bundle!, body: {} })).rejects.toThrow('no templates');
  });

  test('bad input is refused with its field and reason, and nothing is saved', async () => {
    const tree = (...paths: string[]) => ({ kernel, tree: paths.map((path) => ({ path, fileId: kernel })) });
    const answers = (...names: string[]) => ({ kernel, answerFiles: names.map((name) => ({ name, template: '' })) });
    const cases: [Partial<NewImage>, RegExp][] = [
      [{}, /^kernel: is required/],
      [{ kernel: 'nothing' }, /^kernel: there is no file/],
      [{ kernel, initrds: [kernel, 'nothing'] }, /^initrds.1: there is no file/],
      [{ kernel: await uploadFile(server, 'empty', '') }, /^kernel: "empty" is empty/],
      [{ kernel, script: '#!ipxe' }, /^script: is for the kind ipxe/],
      [{ kernel, firmware: ['mac'] }, /^firmware: .*can start on bios, uefi-x64/],
      [{ kernel, cmdline: 'a\n{% if false %}{{ host }}{% endif %}' }, /^cmdline: line 2: there is no variable "host"/],
      [{ kernel, cmdline: '{{ answers["ks.cfg"] }}' }, /^cmdline: .*no answer file "ks.cfg"/],
      [{ kernel, cmdline: 'a="b' }, /^cmdline: .*never closed/],
      [
        { kernel, answerFiles: [{ name: 'user-data', template: '{{ v1.region }}' }] },
        /^answerFiles.0.template: .*\{% raw %\}/,
      ],
      [answers('../x'), /^answerFiles.0.name: /],
      [answers('a', 'A'), /^answerFiles.1.name: .*twice/],
      ...['../x', 'a/.b', '/a', 'a//b', 'a\\b', 'Answers/x', 'é'].map((path): (typeof cases)[0] => [
        tree(path),
        /^tree.0.path: /,
      ]),
      [tree('Boot/BCD', 'boot/bcd'), /^tree.1.path: .*twice/],
      [tree('a/b', 'A'), /^tree.1.path: .*for a file and for a folder/],
      [tree('a', 'A/b'), /^tree.1.path: .*for a file and for a folder/],
      [{ kind: 'file', file: await uploadFile(server, 'n'.repeat(81), 'long') }, /^file: .*81 characters.*127 bytes/],
      [{ kind: 'ipxe' }, /^script: is required/],
      [{ kind: 'ipxe', script: '#!ipxe', url: 'http://boot.example/' }, /^url: cannot be given together/],
      [{ kind: 'ipxe', script: 'shell' }, /^script: line 1: .*#!ipxe/],
      [{ kind: 'ipxe', url: 'ftp://boot.example/' }, /^url: must begin with/],
      [{ kind: 'ipxe', url: 'http://boot.example/ && shell' }, /^url: holds a space/],
      [{ kind: 'ipxe', script: '#!ipxe', chain: 'secure-boot' }, /^chain: /],
    ];
    for (const [body, reason] of cases) {
      await expect(add({ ...body, name: 'Refused' })).rejects.toMatchObject({
        status: 400,
        message: expect.stringMatching(reason),
      });
    }
    expect((await server.api('GET /images', { query: { q: 'Refused' } })).items).toEqual([]);
  });

  test('an answer file that the command line names cannot be taken away', async () => {
    const image = await add({ kernel, cmdline: '{{ answers.ks }}', answerFiles: [{ name: 'ks', template: '' }] });
    await expect(edit(image, { name: 'Changed', answerFiles: [] })).rejects.toThrow('no answer file "ks"');
    expect(await server.api('GET /images/:id', { params: image })).toEqual(image);
  });
});

test("a preview fills in a machine's facts, for the stored templates or a draft", async () => {
  const mac = '52:54:00:00:00:02';
  await server.api('POST /machines', { body: { name: 'web-1', macs: [mac], labels: ['role=web && ${x}'] } });
  const answerFiles = [{ name: 'ks.cfg', template: 'host {{ name }}\r\nrole {{ label.role }}\r\n' }];
  const image = await add({ kernel, cmdline: 'role={{ label.role }}\nks={{ answers["ks.cfg"] }}', answerFiles });
  const preview = (body: object) => server.api('POST /images/:id/preview', { params: image, body });
  expect(await preview({ mac })).toEqual({
    cmdline: expect.stringMatching(
      `^role=web%20%26%26%20%24%7Bx%7D ks=http://127.0.0.1:${server.ports.http}/\\S+/answers/ks.cfg$`,
    ),
    script: null,
    answerFiles: [{ name: 'ks.cfg', text: 'host web-1\nrole web && ${x}\n' }],
  });
  expect((await preview({ firmware: 'bios', draft: { cmdline: '{{ firmware }} {{ name }}' } })).cmdline).toBe(
    'bios example',
  );
  await expect(preview({ draft: { cmdline: '{{ oops' } })).rejects.toThrow(/^draft.cmdline: line 1: /);
});

test('Secure Boot warnings follow the image, networks, machines and the shim, and never block', async () => {
  const [ours, theirs] = [makeSigner('Our CA'), makeSigner('Their CA')];
  const useShimOf = async ({ certificate }: typeof ours) => {
    const fileId = await uploadFile(server, 'shimx64.efi', shimLoader('x64', [certificate]));
    await server.api('PATCH /loaders/:id', { params: { id: 'shim-x64' }, body: { fileId } });
  };
  const warnings = async (image: Image) =>
    (await server.api('GET /images/:id', { params: image })).problems
      .map(({ severity, message }) => `${severity} ${message}`)
      .join();
  await useShimOf(theirs);
  const unsigned = await add({ kernel });
  const ourKernel = await add({
    kernel: await uploadFile(server, 'ours', signed(linuxKernel(), makeSigner('Our Signer', ours))),
  });
  expect([await warnings(unsigned), await warnings(ourKernel)]).toEqual(['', '']);

  expect((await edit(unsigned, { chain: 'secure-boot' })).problems).toHaveLength(1);
  expect(await warnings(unsigned)).toMatch(/^warning "vmlinuz" is not signed/);

  const machine = await server.api('POST /machines', { body: { macs: ['52:54:00:00:00:03'], chain: 'secure-boot' } });
  expect(await warnings(ourKernel)).toMatch(
    /^warning "ours" is signed by "Our Signer", but the shim trusts only "Their CA"/,
  );
  await server.api('DELETE /machines/:id', { params: machine });
  expect(await warnings(ourKernel)).toBe('');

  const [network] = (await server.api('GET /networks')).items;
  await server.api('PATCH /networks/:id', { params: network!, body: { chain: 'secure-boot' } });
  expect(await warnings(ourKernel)).toContain('Their CA');
  await useShimOf(ours);
  expect(await warnings(ourKernel)).toBe('');
});
