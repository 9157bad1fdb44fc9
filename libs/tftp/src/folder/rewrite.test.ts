import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FileRefusal } from './refusal.ts';
import { parseRewriteRules } from './rewrite-rules.ts';
import { type Asker, rewriteName } from './rewrite.ts';

const rewritten = (rules: string, name: string, asker: Partial<Asker> = {}): string =>
  rewriteName(parseRewriteRules(rules), name, { address: '192.0.2.169', direction: 'read', ...asker });

test.each([
  [String.raw`rg \\ /  # for Windows`, String.raw`\a\b`, '/a/b'],
  [String.raw`rg [\] /`, String.raw`a\b`, 'a/b'],
  ['ri ^[A-Z]: ', 'c:boot', 'boot'],
  [String.raw`r ^[^/] /tftpboot/\0`, 'kernel', '/tftpboot/kernel'],
  [String.raw`r ([[:alpha:]]+)-([[:digit:]]+) \2/\U\1\E.cfg`, 'sw-12', '12/SW.cfg'],
  [String.raw`r .* \i/\x/\L\0`, 'CFG', '192.0.2.169/C00002A9/cfg'],
  [String.raw`r a\ b\#c $&\ \#`, 'a b#c', '$& #'],
  ['re a b\r\n\r\nr b c', 'a', 'b'],
  ['r b c\nrs a b', 'a', 'c'],
  ['e~ ^x\nr a b', 'a', 'a'],
  ['rP a put\nr6 a six\nrG4 a get', 'a', 'get'],
])('%j turns %j into %j', (rules, name, expected) => {
  expect(rewritten(rules, name)).toBe(expected);
});

test('an IPv6 address is spelled out in full', () => {
  expect(rewritten(String.raw`r6 a \x`, 'a', { address: '2001:db8::1' })).toBe('20010DB8000000000000000000000001');
});

test('a rule can refuse, and rules that never end are cut off', () => {
  expect(() => rewritten('aP \\.efi$', 'a.efi', { direction: 'write' })).toThrow('refuses it');
  expect(rewritten('aP \\.efi$', 'a.efi')).toBe('a.efi');
  for (const rules of ['rg a aa', 's a', 'rg x* ']) expect(() => rewritten(rules, 'a')).toThrow('never end');
});

test.each([
  ['# note\nq a b', 'line 2: "q" is not an operation'],
  ['r', 'needs a pattern'],
  ['r ( b', 'Unterminated group'],
  ['r a b c', 'one word too many'],
  ['r~ a b', 'cannot go with'],
  [String.raw`r \(a\) \1`, 'no group for \\1'],
  ['r [[:letter:]] b', 'not a character class'],
])('%j is refused: %s', (rules, message) => {
  expect(() => parseRewriteRules(rules)).toThrow(message);
});

test('any text is a syntax error, or rules that end with a name or a refusal', () => {
  const word = fc.string({ unit: fc.constantFrom(...'ab\\[]()^$.#01xU'), maxLength: 4 });
  const line = fc.tuple(fc.string({ unit: fc.constantFrom(...'rgesa~'), maxLength: 3 }), word, word);
  fc.assert(
    fc.property(fc.array(line, { maxLength: 3 }), word, (lines, name) => {
      try {
        return rewritten(lines.map((words) => words.join(' ')).join('\n'), name).length <= 1024;
      } catch (error) {
        return error instanceof FileRefusal || (error instanceof SyntaxError && /^line \d/.test(error.message));
      }
    }),
    { seed: 11, numRuns: 1500 },
  );
});
