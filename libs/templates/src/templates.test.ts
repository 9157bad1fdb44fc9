import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { checkTemplate, imageUrls, renderTemplate, TemplateError, type TemplateScope } from './index.ts';

const names = { answers: ['preseed.cfg'], files: ['vmlinuz', 'live/root fs.img'] };
const scope = (changes: Partial<TemplateScope> = {}): TemplateScope => ({
  ...{ mac: '52:54:00:12:34:56', firmware: 'uefi-x64', address: '192.0.2.50', uuid: null },
  ...{ vendor: 'Acme', model: 'Box 9', serial: null, name: 'web-1', labels: ['lab', 'role=web', 'role=db'] },
  server: { address: '192.0.2.10', url: 'http://192.0.2.10' },
  ...imageUrls('http://192.0.2.10/grant/label', names),
  ...changes,
});

describe('filling in', () => {
  test('facts, labels and URLs; what is not known is empty', () => {
    const source =
      '{{ name }} {{ model }} [{{ serial }}{{ label.rack }}{{ label.size }}] {{ label.role }} {{ labels }} ' +
      '{{ answers["preseed.cfg"] }} {{ files["live/root fs.img"] }} {{ answers_url }}';
    expect(renderTemplate('cmdline', source, scope()).split(' ')).toEqual([
      ...['web-1', 'Box%209', '[]', 'web', 'lab,role=web,role=db'],
      'http://192.0.2.10/grant/label/answers/preseed.cfg',
      'http://192.0.2.10/grant/label/live/root%20fs.img',
      'http://192.0.2.10/grant/label/answers/',
    ]);
  });

  test('an IPv6 URL keeps its brackets, and other brackets are encoded', () => {
    const facts = scope({ ...imageUrls('http://[2001:db8::1]:81/g/l/', names), model: '[ab]' });
    expect(renderTemplate('script', '{{ files.vmlinuz }} {{ model }}', facts)).toBe(
      'http://[2001:db8::1]:81/g/l/vmlinuz %5Bab%5D',
    );
  });

  test('a pasted byte order mark, CRLF and continued lines do no harm', () => {
    expect(renderTemplate('script', '\ufeff#!ipxe\r\necho ${mac}\r\n', scope())).toBe('#!ipxe\necho ${mac}\n');
    expect(renderTemplate('cmdline', '\ufeffa=1 \\\r\n  b=2\r\n\r\nc\n', scope())).toBe('a=1 b=2 c');
  });

  test('a label that holds a newline or ${...} cannot add a command or an argument', () => {
    const nasty = fc.string({ unit: fc.oneof(fc.constantFrom(...'\n\r ;&|${}\\"\'#'), fc.string({ unit: 'binary' })) });
    const forms = fc.constantFrom(
      '{{ model }}',
      '{{ label.x | url_decode }}',
      '{{ labels | json }}',
      '{% capture c %}{{ model }}{% endcapture %}{{ c | url_decode }}',
      '{% for each in labels %}{{ each | shell_quote }}{% endfor %}',
    );
    fc.assert(
      fc.property(nasty, forms, fc.constantFrom('cmdline', 'script'), (text, form, kind) => {
        const value = text.replaceAll('%', '');
        expect(renderTemplate(kind, form, scope({ model: value, labels: [`x=${value}`] }))).toMatch(/^[\w.:/@,+=%-]*$/);
      }),
      { seed: 3, numRuns: 500 },
    );
  });

  test('an answer file takes values as they are, but for control characters', () => {
    const model = `It's "big" $(id)\nd-i\u2028x`;
    const render = (source: string) => renderTemplate('answer', source, scope({ model }));
    const flat = `It's "big" $(id) d-i x`;
    expect(render('{{ model }}')).toBe(flat);
    expect(JSON.parse(render('[{{ labels | json }}, {{ serial | json }}]'))).toEqual([scope().labels, null]);
    expect(execFileSync('sh', ['-c', render('printf %s {{ model | shell_quote }}')]).toString()).toBe(flat);
  });

  test('nothing is read from a prototype', () => {
    expect(renderTemplate('answer', '{{ server.constructor }}{{ label.__proto__ }}{{ toString }}', scope())).toBe('');
  });

  test.each([
    '{% for i in (1..100000000) %}x{% endfor %}',
    '{% assign a = "x" %}{% for i in (1..40) %}{% capture a %}{{ a }}{{ a }}{% endcapture %}{% endfor %}',
    `{% for i in (1..1000) %}${'x'.repeat(3000)}{% endfor %}`,
    '{{ mac }}'.repeat(2001),
    'x'.repeat(1_000_001),
  ])('a template that runs away is stopped (%#)', (source) => {
    expect(() => renderTemplate('answer', source, scope())).toThrow(TemplateError);
  });
});

describe('checking', () => {
  test('a sound template has no fault', () => {
    const source =
      '{% assign disk = label.disk | default: "sda" %}{{ disk }}{% for each in labels %}{{ forloop.index }}{{ each }}' +
      '{% endfor %}{{ answers[label.role] }}{{ labels[0] }}{{ server.url }}{% raw %}{{ v1.region }}{% endraw %}';
    expect(checkTemplate('answer', source, names)).toBeUndefined();
  });

  test.each([
    ['{% if false %}{{ hostname }}{% endif %}', /no variable "hostname".*\{% raw %\}/],
    ['{% case mac %}{% when "x" %}{% else %}{{ mac | append: typo }}{% endcase %}', /no variable "typo"/],
    ['{{ ds.meta_data.hostname }}', /\{% raw %\}/],
    ['{% set x = 1 %}', /"set".*\{% raw %\}/],
    ['{% if mac %}', /not closed/],
    ['{% if false %}{{ mac | shout }}{% endif %}', /filter: shout/],
    ['{{ answers.preseed.cfg }}', /no answer file "preseed".*answers\["preseed.cfg"\]/],
    ['{{ files["initrd"] }}', /no file "initrd"/],
    ['{{ server.port }}', /server.address or server.url/],
    ['{{ labels.role }}', /use label.role/],
    ['{{ model | raw }}', /filter: raw/],
    ['{{ labels | where_exp: "x", model }}', /filter: where_exp/],
    ['{% echo model %}', /"echo"/],
    ['{% cycle model %}', /"cycle"/],
    ['{% liquid echo model %}', /"liquid"/],
    ['{% include "other" %}', /"include"/],
    ['{% render "other" %}', /"render"/],
  ])('%s is refused with its line', (source, message) => {
    expect(checkTemplate('script', `#!ipxe\r\n${source}`, names)).toEqual({
      line: 2,
      message: expect.stringMatching(message),
    });
  });
});
