import fc from 'fast-check';
import { expect, test } from 'vitest';
import { osieScript } from './osie.ts';

const scriptWith = (text: string) =>
  osieScript({
    ...{ baseUrl: `http://osie.test/${text}`, arch: text, kernel: text, initrd: text, parameters: { facility: text } },
    ...{ cmdline: '', retries: 0, retrySeconds: 2 },
  });

test("a record's text adds no line, word, operator or expansion", () => {
  const shape = (script: string) =>
    script.split('\n').map((line) => line.split(/\s+/).map((word) => /^(#|\|\|$|&&$|;$|-)|\$\{|\\$/.test(word)));
  const pieces = fc.oneof(
    fc.constantFrom('\n', ' ', '||', '&&', ';', '#', '${mac}', '\\', '-'),
    fc.string({ minLength: 1 }),
  );
  fc.assert(
    fc.property(fc.array(pieces, { minLength: 1 }), (texts) => {
      expect(shape(scriptWith(texts.join('')))).toEqual(shape(scriptWith('plain')));
    }),
    { seed: 1 },
  );
});
