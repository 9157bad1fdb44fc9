import { checkTemplate, renderTemplate, type TemplateScope } from '@bootline/templates';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Refusal } from '../problems.ts';
import cases from './go-template.cases.json' with { type: 'json' };
import { asLiquid, translateGoTemplate } from './go-template.ts';

const scope = { labels: [], vars: cases.vars, query: { os: 'installed' }, query_string: 'os=installed' };
const render = (liquid: string): string => renderTemplate('answer', liquid, scope as unknown as TemplateScope);

function refusalOf(source: string): [line: number | undefined, message: string] | undefined {
  try {
    translateGoTemplate(source);
    return undefined;
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return [error.at.line, error.message];
  }
}

describe('a translated template', () => {
  // Each result is that of Go's text/template with missingkey=error, as Matchbox runs it. Null is an error.
  it.each(cases.templates as [string, string | null][])('gives what Go gives for %j', (source, expected) => {
    const liquid = translateGoTemplate(source);
    expect(checkTemplate('answer', liquid, { answers: [], files: [] })).toBeUndefined();
    if (expected === null) expect(() => render(liquid)).toThrow(/is required/);
    else expect(render(liquid)).toBe(expected);
  });

  it("keeps a client's line break out, though it keeps a variable's", () => {
    const liquid = translateGoTemplate('{{.request.query.a}}|{{.pem}}');
    const given = { ...scope, query: { a: 'x\ny' } } as unknown as TemplateScope;
    expect(renderTemplate('answer', liquid, given)).toBe('x y|one\ntwo');
    expect(renderTemplate('script', liquid, given)).toBe('x%0Ay|one%0Atwo');
  });
});

it.each([
  ['a\n\n{{ printf "%d" .port }}', 3, /"printf" is not among the functions/],
  ['a\n{{ include "other" . }}', 2, /"include" is not translated/],
  ['{{/* one\ntwo */}}\n{{ template "x" }}', 3, /"template"/],
  ['\n{{ if .a }}\n{{ range .b }}{{ end }}', 2, /no \{\{end\}\}/],
  ['\n\n{{ end }}', 3, /belongs to no block/],
  ['{{ if .a }}{{ else }}\n{{ else }}{{ end }}', 2, /belongs to no block/],
  ['x\n{{ .a', 2, /never closed/],
  ['{{ $nobody }}', 1, /"\$nobody"/],
  ['{{ . }}', 1, /all variables/],
  ['{{ .a .b }}', 1, /not a function/],
  [`{{ ${'('.repeat(5000)} }}`, 1, /deep/],
])('names the line of what it cannot translate: %#', (source, line, message) => {
  expect(refusalOf(source)).toEqual([line, expect.stringMatching(message)]);
});

it('gives any text back unchanged', () => {
  const text = fc.string({ unit: fc.constantFrom('{', '}', '%', '-', ' ', '\n', 'raw', 'endraw', '{%', '%}', '{{') });
  fc.assert(
    fc.property(text, (given) => void expect(render(`${asLiquid(given)}{{ vars.name }}`)).toBe(`${given}node1`)),
    { seed: 1, numRuns: 500 },
  );
});

it('translates any run of actions to sound Liquid, or refuses it with a line', () => {
  const word = fc.constantFrom(
    ...'if else end range with index eq not and or len . .name .keys $ $x := = , ( ) | 1 true "%}" `{{`'.split(' '),
  );
  const action = fc.array(word, { maxLength: 4 }).map((words) => `{{ ${words.join(' ')} }}\n`);
  fc.assert(
    fc.property(fc.array(action, { maxLength: 3 }), (actions) => {
      const source = actions.join('');
      const refusal = refusalOf(source);
      if (refusal) expect(refusal[0]).toBeGreaterThan(0);
      else expect(checkTemplate('answer', translateGoTemplate(source), { answers: [], files: [] })).toBeUndefined();
    }),
    { seed: 1, numRuns: 3000 },
  );
});
