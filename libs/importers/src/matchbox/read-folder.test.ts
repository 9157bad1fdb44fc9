import { buffer } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import tar from 'tar-stream';
import { describe, expect, it } from 'vitest';
import type { Imported } from '../imported.ts';
import { readImport } from '../read-import.ts';
import { readDataFolder } from './read-folder.ts';

type Files = Record<string, unknown>;

const MAC = '52:54:00:a1:9c:ae';
const UUID = '16e7d8a7-bfa9-428b-9117-363341bb330b';
const PROFILE = { 'profiles/p.json': { boot: { kernel: 'http://files.example/k' } } };

const bytesOf = (content: unknown): Buffer =>
  Buffer.isBuffer(content)
    ? content
    : Buffer.from(typeof content === 'string' ? content : JSON.stringify(content, null, 1));
const read = (files: Files): Imported =>
  readDataFolder(new Map(Object.entries(files).map(([path, content]) => [path, bytesOf(content)])))!;
const withGroups = (selectors: Record<string, object>): Files => ({
  ...PROFILE,
  ...Object.fromEntries(
    Object.entries(selectors).map(([key, selector]) => [`groups/${key}.json`, { profile: 'p', selector }]),
  ),
});
const placesOf = ({ problems }: Imported): string[] =>
  problems.map(({ severity, file, line }) => `${severity} ${file}:${line}`);

describe('a Matchbox folder', () => {
  it('orders rules by the number of selectors, and then by the text that sorts last', () => {
    const { rules } = read(
      withGroups({
        all: {},
        mac: { mac: MAC },
        os: { os: 'installed' },
        both: { os: 'installed', mac: MAC },
        uuid: { uuid: UUID },
        arch: { arch: 'x' },
      }),
    );
    expect(rules!.map(({ name, match }) => [name.split(' ').at(-1), match])).toEqual([
      ['both', { macs: [MAC], query: ['os=installed'] }],
      ['uuid', { uuids: [UUID] }],
      ['os', { query: ['os=installed'] }],
      ['mac', { macs: [MAC] }],
      ['arch', { query: ['arch=x'] }],
      ['all', {}],
    ]);
  });

  it('lists a machine once, however many groups name it and however they spell it', () => {
    const { machines } = read(
      withGroups({
        a: { MAC: '52-54-00-A1-9C-AE', uuid: UUID },
        b: { mac: MAC, os: 'installed' },
        c: { uuid: UUID.toUpperCase() },
      }),
    );
    expect(machines).toMatchObject([{ name: 'a', macs: [MAC], uuid: UUID }]);
  });

  it('lets a selector beat metadata of the same name', () => {
    const group = { profile: 'p', selector: { Region: 'a' }, metadata: { region: 'b', keys: ['k'] } };
    expect(read({ ...PROFILE, 'groups/g.json': group }).rules![0]!.variables).toEqual({ region: 'a', keys: ['k'] });
  });

  it("points a profile at this server, and leaves other servers' URLs and iPXE's settings alone", () => {
    const boot = {
      kernel: '(http;old:8080)/assets/k',
      initrd: ['--name main /assets/i', 'https://old:8080/assets/j'],
      args: [
        'c=http://old:8080/ignition?u=${uuid}',
        'r=http://old:8080/assets/r',
        'm=http://mirror/assets/m',
        't={{x}}',
      ],
    };
    const { images, problems } = read({
      'profiles/p.json': { boot },
      'groups/g.json': { profile: 'p', metadata: { e: 'http://old:8080/ignition' } },
    });
    expect(images).toMatchObject([
      {
        script:
          '#!ipxe\nkernel {{ server.url }}/assets/k c={{ server.url }}/ignition?u=${uuid} r={{ server.url }}/assets/r ' +
          'm=http://mirror/assets/m t={% raw %}{{% endraw %}{x}}\n' +
          'initrd --name main {{ server.url }}/assets/i\ninitrd https://old:8080/assets/j\nboot\n',
      },
    ]);
    expect(problems).toContainEqual(
      expect.objectContaining({ file: 'groups/g.json', line: 4, message: expect.stringContaining('still names') }),
    );
  });

  it('names the file and line of each config that it leaves out', () => {
    const boot = PROFILE['profiles/p.json'].boot;
    const result = read({
      ...withGroups({ g: {} }),
      'profiles/p.json': { boot, ignition_id: 'clc.yaml', cloud_id: 'gone', generic_id: 'odd' },
      'profiles/q.json': { boot, ignition_id: 'butane.yaml' },
      'profiles/r.json': { boot, ignition_id: 'raw.ign' },
      'ignition/clc.yaml': '{{ if .a }}\nsystemd: {}\n{{ end }}',
      'ignition/butane.yaml': 'variant: fcos\n',
      'ignition/raw.ign': '{"a":"{{.kept}}"}',
      'generic/odd': 'fine {{.a}}\n{{ printf "%s" .a }}',
      'generic/unused': '',
      'groups/old/g.json': {},
    });
    expect(result.problems.map(({ file, line, message }) => [file, line, message])).toEqual([
      ['generic/odd', 2, expect.stringContaining('"printf"')],
      ['generic/unused', undefined, expect.stringContaining('No profile')],
      ['groups/old/g.json', undefined, expect.stringContaining('left out')],
      ['ignition/butane.yaml', 1, expect.stringContaining('Butane config')],
      ['ignition/clc.yaml', 1, expect.stringContaining('Container Linux config')],
      ['profiles/p.json', 6, expect.stringContaining('cloud/gone')],
    ]);
    expect(result.images!.map(({ answerFiles }) => answerFiles!.length)).toEqual([0, 0, 1]);
  });

  it.each([
    ['a bad MAC address', '{"profile": "p",\n"selector": {"mac": "52:54"}}', 2],
    ['a misspelt selector', '{"profile": "p",\n\n"selectors": {"os": "x"}}', 3],
    ['a selector that is no text', '{"profile": "p", "selector": {\n"rack": 7}}', 2],
    ['a missing profile', '{"selector": {"a": "b"},\n"profile": "gone"}', 2],
    ['the selector of another group', '{"profile": "p"}', 1],
    ['a file that is cut off', '{"profile": "p",\n"selector": {', 2],
  ])('gives no rule at all when a group has %s', (_fault, text, line) => {
    const result = read({ ...withGroups({ default: {} }), 'groups/g.json': text });
    expect(placesOf(result)).toContain(`error groups/g.json:${line}`);
    expect(result.rules).toEqual([]);
  });

  it('reads a group as Windows saves it', () => {
    const text = `\ufeff{\r\n// a comment\r\n"Profile": "p", "name": "Büro", "selector": {"mac": "${MAC}"},\r\n}`;
    const { machines, problems } = read({ ...PROFILE, 'groups/g.json': Buffer.from(text, 'utf16le') });
    expect([machines, problems]).toMatchObject([[{ name: 'Büro', macs: [MAC] }], []]);
  });

  it('answers any JSON with a result', () => {
    const field = fc.constantFrom(
      'profile',
      'selector',
      'metadata',
      'boot',
      'kernel',
      'initrd',
      'args',
      'cmdline',
      'mac',
      'name',
      '__proto__',
    );
    const { value } = fc.letrec((tie) => ({
      value: fc.oneof(fc.jsonValue({ maxDepth: 1 }), fc.dictionary(field, tie('value'), { maxKeys: 4 })),
    }));
    fc.assert(
      fc.property(value, value, (group, profile) => {
        const { rules, problems } = read({
          'groups/g.json': JSON.stringify(group),
          'profiles/p.json': JSON.stringify(profile),
        });
        expect(rules!.length > 0 || problems.some(({ severity }) => severity === 'error')).toBe(true);
      }),
      { seed: 1, numRuns: 300 },
    );
    expect(placesOf(read({ 'groups/g.json': '{"metadata":'.repeat(100_000) }))).toContain(
      'error groups/g.json:undefined',
    );
  });
});

it('finds the boot file and the cloud file of a bootcfg folder apart from each other', () => {
  const { format, machines, images, rules } = read({
    'boot/default': { kernel: '/images/k', initrd: ['/images/a', '/images/b'], cmdline: { z: '', a: '1' } },
    'boot/mac/52-54-00-A1-9C-AE': { kernel: '/images/m' },
    'cloud/default': 'for all',
    [`cloud/uuid/${UUID}`]: 'for one {{.kept}}',
  });
  expect([format, machines]).toMatchObject(['bootcfg', [{ macs: [MAC] }, { macs: [], uuid: UUID }]]);
  expect(images![0]).toMatchObject({
    script:
      '#!ipxe\nkernel {{ server.url }}/images/k a=1 z\ninitrd {{ server.url }}/images/a\ninitrd {{ server.url }}/images/b\nboot\n',
  });
  expect(rules!.map(({ match, defaultImage, variables }) => [match, defaultImage, variables!.cloud])).toEqual([
    [{ uuids: [UUID], macs: [MAC] }, `bootcfg ${MAC}`, 'for one {{.kept}}'],
    [{ uuids: [UUID] }, 'bootcfg default', 'for one {{.kept}}'],
    [{ macs: [MAC] }, `bootcfg ${MAC}`, 'for all'],
    [{}, 'bootcfg default', 'for all'],
  ]);
});

describe('an archive', () => {
  function pack(files: Files, links: Record<string, string> = {}): Promise<Buffer> {
    const archive = tar.pack();
    for (const [name, content] of Object.entries(files))
      archive.entry({ name: `./srv/matchbox/${name}` }, bytesOf(content));
    for (const [name, linkname] of Object.entries(links))
      archive.entry({ name: `./srv/matchbox/${name}`, type: 'symlink', linkname });
    archive.finalize();
    return buffer(archive);
  }
  const files = {
    ...withGroups({ node: { mac: MAC } }),
    'assets/boot/kernel': Buffer.alloc(3 * 2 ** 20),
    'groups/._node.json': '\0',
  };
  const messageFor = async (bytes: Buffer): Promise<string | undefined> =>
    (await readImport(bytes)).problems[0]?.message;

  it('is read at any depth, without its assets and with its links', async () => {
    const result = await readImport(gzipSync(await pack(files, { 'profiles/q.json': 'p.json' })));
    expect(result).toMatchObject({
      format: 'matchbox',
      machines: [{ macs: [MAC] }],
      images: [{ name: 'p' }, { name: 'q' }],
      problems: [],
    });
  });

  it('is refused when it is cut off, holds too much, or has a link that leads out', async () => {
    const whole = await pack(withGroups({ node: { mac: MAC } }));
    expect(await messageFor(whole.subarray(0, 1024))).toMatch(/cut off/);
    expect(await messageFor(gzipSync(whole).subarray(0, -20))).toMatch(/cut off/);
    expect(await messageFor(await pack({ 'generic/big': Buffer.alloc(3 * 2 ** 20) }))).toMatch(/too large/);
    expect(await messageFor(await pack(PROFILE, { 'generic/x': '../../elsewhere' }))).toMatch(/link to no file/);
    expect(await messageFor(await pack({ 'notes.txt': '' }))).toMatch(/no data folder/);
  });
});
