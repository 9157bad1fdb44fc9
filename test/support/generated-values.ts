import fc from 'fast-check';
import type { ApiDocument, Schema } from './api-document.ts';

/** Values that exist on the server, by the names of the fields that take them. */
export type Known = (field: string) => unknown[] | undefined;

const TEXTS = [
  'Lab',
  'iMac14,2',
  "O'Brien; --",
  '100%_\\',
  '<b>é💥</b>',
  '{{ mac }}',
  '{% if',
  '__proto__',
  '../..',
  '*',
];
const TIMES = [
  ...['2031-05-06T07:08:09Z', '2020-01-01T00:00:00.000Z', '1970-01-01T00:00:00Z', '0000-01-01T00:00:00Z'],
  ...['0001-01-01T00:00:00+23:59', '9999-12-31T23:59:59.999999999Z', '9999-12-31T23:59:59-23:59'],
];
const BY_FORMAT: Record<string, string[]> = {
  'date-time': TIMES,
  date: ['2031-05-06', '0000-01-01', '9999-12-31'],
  ipv4: ['192.0.2.1', '192.0.2.200', '0.0.0.0', '255.255.255.255'],
  uuid: ['00112233-4455-6677-8899-aabbccddeeff', '00000000-0000-0000-0000-000000000000'],
};

/** What is put in place of one field of a request. */
export const POISONS: unknown[] = [
  ...[null, true, [], {}, [[]], [null], { unknown: 1 }, '', 'text', 'x'.repeat(3000)],
  ...['a\0b', 'a\0b', 'a\ud800b', '\udfff'],
  ...[-1, 0.5, 2 ** 31, 2 ** 53, 1e308, '275760-09-13T00:00:00Z', '2031-02-30T00:00:00Z'],
];

const KEYS: unknown[] = [
  'a\0b',
  '\ud800',
  '',
  2 ** 31,
  -(2 ** 53),
  8.64e15 + 1,
  0.5,
  null,
  ...TIMES,
  '+275760-09-13T00:00:00Z',
];
const ID = '00112233-4455-6677-8899-aabbccddeeff';
/** Well-formed cursors that no list gave. */
export const CURSORS = KEYS.flatMap((key) => [key, [key, ID], [key, key]]).map((key) =>
  Buffer.from(JSON.stringify(key)).toString('base64url'),
);

/** Values that fit a schema, with a taste for its edges. */
export function valuesOf(api: ApiDocument, known: Known, given: Schema, field: string): fc.Arbitrary<unknown> {
  const schema = api.resolve(given);
  const within = (inner: Schema, name = field) => valuesOf(api, known, inner, name);
  const choices =
    schema.anyOf ?? schema.oneOf ?? (Array.isArray(schema.type) && schema.type.map((type) => ({ ...schema, type })));
  if (choices) return fc.oneof(...choices.map((choice) => within(choice)));
  if ('const' in schema) return fc.constant(schema.const);
  if (schema.enum) return fc.constantFrom(...schema.enum);
  switch (schema.type) {
    case 'null':
      return fc.constant(null);
    case 'boolean':
      return fc.boolean();
    case 'integer':
    case 'number': {
      const { minimum = 0, maximum = 2 ** 53 - 1 } = schema;
      return fc.constantFrom(minimum, Math.min(Math.max(minimum, 0) + 1, maximum), maximum);
    }
    case 'array':
      return fc.array(within(schema.items ?? {}), {
        minLength: schema.minItems ?? 0,
        maxLength: (schema.minItems ?? 0) + 2,
      });
    case 'object': {
      const fields = Object.entries(schema.properties ?? {});
      // With few optional fields at a time, more requests get past the checks between fields.
      const freq = Math.max(2, Math.ceil(fields.length / 3));
      const entries = fields.map(([name, inner]) => {
        const value = within(inner, name).map((each) => [[name, each] as const]);
        const absent = { weight: freq - 1, arbitrary: fc.constant([]) };
        return schema.required?.includes(name) ? value : fc.oneof({ weight: 1, arbitrary: value }, absent);
      });
      return fc.tuple(...entries).map((present) => Object.fromEntries(present.flat()));
    }
    default:
      return fc.constantFrom(...(BY_FORMAT[schema.format ?? ''] ?? known(field) ?? TEXTS));
  }
}

/** The path of every field that a schema names, through the first item of each list. */
export function pathsIn(api: ApiDocument, given: Schema): (string | 0)[][] {
  const { properties = {}, items, anyOf = [] } = api.resolve(given);
  const below = (step: string | 0, inner: Schema) => [[step], ...pathsIn(api, inner).map((path) => [step, ...path])];
  return [
    ...Object.entries(properties).flatMap(([name, inner]) => below(name, inner)),
    ...(items ? below(0, items) : []),
    ...anyOf.flatMap((choice) => pathsIn(api, choice)),
  ];
}

export function withValueAt(whole: unknown, [step, ...rest]: (string | 0)[], value: unknown): unknown {
  if (step === undefined) return value;
  const inner = withValueAt((whole as Record<string, unknown> | null | undefined)?.[step], rest, value);
  return step === 0 ? [inner] : { ...(whole as object), [step]: inner };
}

/** Whatever was generated, the server is told of no address but the test's own receiver, and wakes nobody. */
export function pinned(value: unknown, receiver: string, field = ''): unknown {
  if (Array.isArray(value)) return value.map((item) => pinned(item, receiver, field));
  if (value && typeof value === 'object') {
    return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, pinned(item, receiver, name)]));
  }
  if (field === 'wake' && value === true) return false;
  if (typeof value !== 'string') return value;
  if (/(url|uri|host|endpoint)s?$/i.test(field)) return `${receiver}/${value}`;
  if (field === 'serverId' || field === 'tftpAddress') return null;
  return value === 'wake' ? 'on' : value;
}
