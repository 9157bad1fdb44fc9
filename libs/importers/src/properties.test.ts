import { MachinePatch, NewNetwork } from '@bootline/contract';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { expect, it } from 'vitest';
import { HOST_FILE_FORMATS, type Imported } from './imported.ts';
import { readImport } from './read-import.ts';
import { fixture, FIXTURES, read } from './test-support.ts';

const texts = Object.keys(FIXTURES).map(fixture);
const anyFormat = fc.option(fc.constantFrom(...HOST_FILE_FORMATS), { nil: undefined, freq: 2 });

/** Without an error, the API takes everything in it. */
function expectStorable({ machines, networks = [], images = [], rules = [], problems }: Imported) {
  for (const { message } of problems) expect(message).toMatch(/^\P{Cc}{1,7000}$/u);
  if (problems.some(({ severity }) => severity === 'error')) return;
  for (const { name, macs, address, uuid, labels, model, dhcp } of machines)
    MachinePatch.parse({ name, address, uuid, labels, model, dhcp, ...(!uuid && { macs }) });
  for (const network of networks)
    NewNetwork.parse(Object.fromEntries(Object.entries(network).filter(([key]) => key !== 'line')));
  for (const name of rules.flatMap((rule) => rule.images)) expect(images.map((image) => image.name)).toContain(name);
}

it('gives a result for any bytes, in any format', async () => {
  const start = fc.constantFrom('', 'PK\x03\x04', '\xff\xfe', '\xef\xbb\xbf');
  const property = fc.asyncProperty(start, fc.uint8Array({ maxLength: 200 }), anyFormat, async (magic, bytes, format) =>
    expectStorable(await readImport(Buffer.concat([Buffer.from(magic, 'latin1'), bytes]), { format })),
  );
  await fc.assert(property, { seed: 951, numRuns: 300 });
});

it('gives a storable result for any damaged file', async () => {
  const piece = fc.oneof(
    fc.constantFrom(...'{}[]();,:="\'#\\/*&!<>|- \n\t\x01', '', '__proto__', '0', '999999999999'),
    fc.constantFrom(...texts.flatMap((text) => text.split(/(?<=\s)/))),
  );
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(12), piece), { minLength: 1, maxLength: 4 });
  const property = fc.asyncProperty(
    fc.constantFrom(...Object.entries(FIXTURES)),
    edits,
    async ([name, format], changes) => {
      const damaged = changes.reduce((text, [place, length, put]) => {
        const at = place % text.length;
        return text.slice(0, at) + put + text.slice(at + length);
      }, fixture(name));
      expectStorable(await read(damaged, { format }));
    },
  );
  await fc.assert(property, { seed: 1542, numRuns: 600 });
});

it('reads a file alike in any encoding, with any line ends and any spelling of its MAC addresses', async () => {
  const spellings = [
    (mac: string) => mac.toUpperCase(),
    (mac: string) => mac.replaceAll(':', '-'),
    (mac: string) => mac.replaceAll(':', ''),
    (mac: string) => mac.replace(/(..):(..):?/g, '$1$2.').slice(0, -1),
    (mac: string) => mac.replace(/\b0/g, ''),
  ];
  const property = fc.asyncProperty(
    fc.constantFrom(...texts),
    fc.constantFrom('utf-8', 'utf-16le', 'utf-16be', 'windows-1252'),
    fc.boolean(),
    fc.constantFrom('\n', '\r\n', '\r'),
    fc.constantFrom(...spellings),
    async (text, encoding, addBOM, lineEnd, spell) => {
      const saved = text.replace(/02(?::00){4}:\w\w/g, spell).replaceAll('\n', lineEnd);
      const result = await readImport(iconv.encode(saved, encoding, { addBOM }));
      // A column's samples are shown as they are written.
      expect({ ...result, columns: undefined }).toEqual({ ...(await read(text)), columns: undefined });
    },
  );
  await fc.assert(property, { seed: 1252, numRuns: 150 });
});
