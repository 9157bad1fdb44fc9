import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Frames } from './frames.ts';
import { MAX_MESSAGE_BYTES, MAX_TEXT_LENGTH, parseSyslog } from './parse.ts';

const SEEDED = { seed: 514, numRuns: 150 };
const parse = (text: string) => parseSyslog(Buffer.from(text));

it.each([
  ['<34>Oct  1 22:14:15 pc7 su[12]: failed: twice', 'system', 2, 'su', 'failed: twice'],
  ['<13>Dec 25 08:00:00 main-menu[210]: INFO: selected\n', 'system', 5, 'main-menu', 'INFO: selected'],
  ['<13>Dec 25 08:00:00 debconf: ipxe: a package\0', 'system', 5, 'debconf', 'ipxe: a package'],
  ['<13>Dec 25 08:00:00 ipxe: a program', 'system', 5, 'ipxe', 'a program'],
  ['<30>2026-01-02T03:04:05.1+01:00 pc7 anaconda: up', 'system', 6, 'anaconda', 'up'],
  ['<165>1 2026-01-02T03:04:05Z pc7 app 1 ID [a@1 b="\\"]\\]"][c@1] \uFEFFgrüß', 'system', 5, 'app', 'grüß'],
  ['<11>1 - - - - - - [not data]', 'system', 3, null, '[not data]'],
  ['<6>ipxe: Bootline: starting Linux', 'ipxe', 6, 'ipxe', 'Bootline: starting Linux'],
  ['<3>pc7.example.org ipxe: Could not boot', 'ipxe', 3, 'ipxe', 'Could not boot'],
  ['<6>.example.org ipxe: ok', 'ipxe', 6, 'ipxe', 'ok'],
  ['Kernel panic: no init', 'system', 5, null, 'Kernel panic: no init'],
  ['<192>odd', 'system', 5, null, '<192>odd'],
  ['<14>a: \x1b[31mred\x1b[0m\r\nnext\u202Eline', 'system', 6, 'a', 'red next line'],
])('reads %j', (message, sender, severity, program, text) => {
  expect(parse(message)).toEqual({ sender, severity, program, text });
});

it.each(['', '<6>ipxe: ', '<14>1 - - - - - -', '\n'])('finds nothing in %j', (message) => {
  expect(parse(message)).toBeUndefined();
});

it('gives one short, printable line, whatever comes', () => {
  const piece = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.constantFrom('<9>', '1 - a b c d ', '["', ': ', '😀'.repeat(600)),
  );
  const pieces = fc.array(piece).map((parts) => Buffer.from(parts.join('')));
  const property = fc.property(fc.oneof(pieces, fc.uint8Array({ maxLength: 5000, size: 'max' })), (bytes) => {
    const line = parseSyslog(Buffer.from(bytes));
    if (!line) return;
    expect(line.text.length).toBeLessThanOrEqual(MAX_TEXT_LENGTH);
    expect(`${line.program}${line.text}`).not.toMatch(/[\p{Cc}\p{Cs}]/u);
  });
  fc.assert(property, SEEDED);
});

it('gets back the severity, program and text of each form', () => {
  const [program, text] = [fc.stringMatching(/^[a-z][\w./-]{0,30}$/), fc.stringMatching(/^[!-~][ -~]*[!-~]$/)];
  const property = fc.property(fc.nat(191), program, text, (priority, program, text) => {
    const headers = [`May  5 01:02:03 pc ${program}[7]:`, `May 15 01:02:03 ${program}:`, `1 - pc ${program} - - -`];
    for (const header of headers)
      expect(parse(`<${priority}>${header} ${text}`)).toMatchObject({ severity: priority % 8, program, text });
  });
  fc.assert(property, SEEDED);
});

it('finds the same messages in a stream, however it is framed and split', () => {
  const length = fc.oneof(
    fc.nat(20),
    fc.integer({ min: MAX_MESSAGE_BYTES - 6, max: MAX_MESSAGE_BYTES + 6 }),
    fc.nat(9000),
  );
  const message = fc.record({ text: length.map((count) => `<1>${'x'.repeat(count)}`), counted: fc.boolean() });
  const property = fc.property(fc.array(message), fc.integer({ min: 3, max: 9000 }), (messages, step) => {
    const stream = Buffer.from(
      messages.map(({ text, counted }) => (counted ? `${text.length} ${text}` : `${text}\n`)).join(''),
    );
    const frames = new Frames();
    const found: Buffer[] = [];
    for (let at = 0; at < stream.length; at += step) found.push(...frames.push(stream.subarray(at, at + step)));
    expect(found.map(String)).toEqual(messages.map(({ text }) => text.slice(0, MAX_MESSAGE_BYTES)));
    expect(frames.end()).toHaveLength(0);
  });
  fc.assert(property, SEEDED);
});
