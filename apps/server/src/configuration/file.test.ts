import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import type { Problem } from '../http/problem.ts';
import { type Configuration, readConfigurationFile } from './read-file.ts';
import { mergeOrder, movedRules } from './rule-order.ts';
import { writeConfigurationFile } from './write-file.ts';

async function read(text: string | Buffer) {
  const { sections, faults } = await readConfigurationFile(Buffer.from(text));
  if (faults.any) throw faults.toProblem();
  return Object.fromEntries(Object.entries(sections).map(([name, list]) => [name, list.map(({ entry }) => entry)]));
}

const errorsIn = (text: string | Buffer) =>
  read(text).then(
    () => [],
    (error: Problem) =>
      error.errors!.map((each) => `${(each as { line?: number }).line} ${each.field}: ${each.message}`),
  );

const SAMPLE = `version: 1
machines:
  - name: Zoë
    macs: [001122334455, 52:54:00:12:34:56, 0011.2233.44e5]
    labels: [no, 1.10, 0x1F, 1e3, "null"]
    serial: 007
networks:
  - { cidr: 10.0.0.0/24, mode: off, conflictCheck: no, leaseSeconds: 600 }
`;
const SAMPLE_READ = {
  machines: [
    {
      name: 'Zoë',
      macs: ['00:11:22:33:44:55', '52:54:00:12:34:56', '00:11:22:33:44:e5'],
      labels: ['no', '1.10', '0x1F', '1e3', 'null'],
      serial: '007',
    },
  ],
  networks: [{ cidr: '10.0.0.0/24', mode: 'off', conflictCheck: false, leaseSeconds: 600 }],
};

test.each([
  ['clean', SAMPLE],
  ['with a BOM and CRLF', `\ufeff${SAMPLE.replaceAll('\n', '\r\n')}`],
  ['as UTF-16', Buffer.from(`\ufeff${SAMPLE}`, 'utf16le')],
  ['as YAML 1.1', `%YAML 1.1\n---\n${SAMPLE}`],
])('what looks like a number or a boolean stays text where text belongs: %s', async (_name, text) => {
  expect(await read(text)).toEqual(SAMPLE_READ);
});

test.each([
  [Buffer.from(SAMPLE, 'latin1'), /^3 file: is not UTF-8/],
  ['version: 1\nmachines:\n\t- macs: []\n', /^3 file: is indented with a tab/],
  ['version: 1\n\nmachines: []\0\0', /^3 file: holds a NUL/],
  ['', /^1 file: must begin with "version: 1"/],
  ['# later\nversion: 2\nnovel: 1', /^2 file: has a version/],
  ['version: 1\n---\nversion: 1', /^2 file: holds a second document/],
  ['version: 1\nmachines:\n', /^2 machines: must be a list/],
  ['version: 1\nmachines: []\nmachines: []', /^3 machines: is given twice, first on line 2/],
  ['version: 1\n__proto__: {}', /^2 __proto__: is not a known field/],
  ['version: 1\nmachines:\n- macs: [001122334455]\n  model: *Book', /^4 machines.0.model: \*Book names no anchor/],
  ['version: 1\nmachines:\n- &a {<<: *a}', /^3 file: merges with << .* circle/],
  [`version: 1\nmachines: ${'['.repeat(100_000)}`, /^2 file: is nested more than 32 deep/],
  [
    `version: 1\nmachines:\n- &m {labels: [&a ${'x'.repeat(50_000)}${', *a'.repeat(99)}]}\n${'- *m\n'.repeat(100)}`,
    /^3 file: grows past 32 MiB/,
  ],
])('a file that cannot be used is refused with its line, case %#', async (text, expected) => {
  expect((await errorsIn(text))[0]).toMatch(expected);
});

test('anchors and merges work', async () => {
  const text = 'version: 1\nmachines:\n- &a {macs: [001122334455], labels: [lab]}\n- {<<: *a, macs: [001122334466]}';
  expect((await read(text)).machines![1]).toEqual({ macs: ['00:11:22:33:44:66'], labels: ['lab'] });
});

test('any text that is written is read back, by us and by a YAML 1.1 reader', async () => {
  const unit = fc.constantFrom(
    ...'ab1 \n\n\t\r#:-|>"\'\\{}[],&*!%~.é\u0085\u2028\ufeff\u007f\u00a0',
    'null',
    'no',
    '---',
    '<<',
  );
  const label = fc.string({ unit }).map((text) => text.replace(/\p{Cc}/gu, '').trim() || '=');
  await fc.assert(
    fc.asyncProperty(fc.string({ unit }), label, fc.array(label), async (script, name, labels) => {
      const configuration: Configuration = {
        ...{ networks: [], entitlements: [], sharedAdapters: ['52:54:00:12:34:56'] },
        images: [{ name, kind: 'ipxe', script }],
        machines: [{ name, macs: ['52:54:00:12:34:56'], labels }],
      };
      const text = writeConfigurationFile(configuration);
      expect(await read(text)).toEqual(configuration);
      expect(parse(text, { version: '1.1' })).toEqual({ version: 1, ...configuration });
    }),
    { seed: 6, numRuns: 100 },
  );
});

test('rules come out in the order of the file, no unlisted one is lost, and merging again moves nothing', () => {
  const rules = fc.shuffledSubarray([...'abcdefgh']);
  fc.assert(
    fc.property(rules, rules, (onServer, inFile) => {
      const order = mergeOrder(onServer, inFile);
      const unlisted = (list: string[]) => list.filter((id) => !inFile.includes(id));
      expect(order.filter((id) => inFile.includes(id))).toEqual(inFile);
      expect(unlisted(order)).toEqual(unlisted(onServer));
      expect(mergeOrder(order, inFile)).toEqual(order);
    }),
    { seed: 6 },
  );
  expect(mergeOrder([...'abc'], ['c'])).toEqual([...'abc']);
  expect(movedRules([...'abcd'], [...'dabc'])).toEqual(new Set('d'));
});
