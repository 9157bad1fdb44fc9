import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { type ApiDocument, type Operation, readApiDocument, type Schema } from '../support/api-document.ts';
import { CURSORS, pathsIn, pinned, POISONS, valuesOf, withValueAt } from '../support/generated-values.ts';
import { type Receiver, startReceiver } from '../support/receiver.ts';
import { ADMIN_TOKEN, type TestServer } from '../support/server.ts';
import { startWithTwoImages } from '../support/two-image-server.ts';

const SEED = Number(process.env.SEED ?? 1);
/** Requests of each kind for each route. Raise it for a longer search. */
const RUNS = Number(process.env.RUNS ?? 4);
const ABSENT = '01900000-0000-7000-8000-000000000000';
const JSON_TYPE = 'application/json';

interface Trial {
  params: Record<string, unknown>;
  query: Record<string, unknown>;
  headers: Record<string, unknown>;
  body?: unknown;
  /** Sent in place of the body. */
  raw?: string;
  /** It must be refused, with an error for a field whose name begins like this. */
  blames?: string;
}

let server: TestServer;
let receiver: Receiver;
let api: ApiDocument;
let cookie: string;
let keysMade = 0;
/** By the path of their list. */
const ids: Record<string, string[]> = {};
const faults: string[] = [];
const succeeded = new Set<string>();

beforeAll(async () => {
  const started = await startWithTwoImages();
  server = started.server;
  receiver = await startReceiver();
  api = await readApiDocument(server.url);
  const setup = await fetch(`${server.url}/api/v1/auth/setup`, {
    method: 'POST',
    headers: { 'content-type': JSON_TYPE, origin: server.url },
    body: JSON.stringify({ token: server.setupUrl!.split('=')[1], username: 'ada', password: 'a password for tests' }),
  });
  cookie = setup.headers.getSetCookie()[0]!.split(';')[0]!;

  const call = server.api;
  const file = await call('POST /files', { query: { name: 'kernel' }, upload: new Blob(['not a kernel']) });
  const image = await call('POST /images', { body: { name: 'Linux', kind: 'linux', kernel: file.id } });
  await call('POST /images/:id/versions', { params: { id: image.id }, body: { cmdline: 'quiet' } });
  const bmc = { url: receiver.url, username: 'root', password: 'for the receiver' };
  for (const mac of ['02:00:00:00:00:01', '02:00:00:00:00:02'])
    await call('POST /machines', { body: { macs: [mac], bmc } });
  await call('POST /entitlements', { body: { name: 'All', effect: 'allow', match: {}, imageIds: [image.id] } });
  await call('POST /shared-adapters', { body: { mac: '02:00:00:00:00:09' } });
  await call('POST /networks', { body: { cidr: '192.0.2.0/24' } });
  await call('POST /webhooks', { body: { url: receiver.url } });
  await call('POST /users', { body: { username: 'grace', role: 'viewer' } });
});

function known(field: string): unknown[] | undefined {
  const from = (list: string) => [...(ids[list] ?? []), ABSENT];
  if (/^macs?$/.test(field)) return ['02:00:00:00:00:01', '02-00-00-00-00-03', '0200.0000.0004', '020000000005'];
  if (/^(imageIds?|defaultImageId|bootOnce)$/.test(field)) return from('/images');
  if (/^(kernel|initrds|file|fileId|source)$/.test(field)) return from('/files');
  if (/^(ids|otherId|machineIds?|trialMachineIds)$/.test(field)) return from('/machines');
  if (/^network(s|Id)$/.test(field)) return from('/networks');
  if (field === 'cidr') return ['198.51.100.0/24', '203.0.113.0/30', '0.0.0.0/0', '255.255.255.255/32', '192.0.2.1/99'];
  if (field === 'Idempotency-Key') return Array.from({ length: 1000 }, () => `key-${keysMade++}`);
  if (field === 'sha256') return ['0'.repeat(64)];
  if (field === 'username') return ['alan', 'edsger', 'barbara'];
  if (/password$/i.test(field)) return ['another password for tests'];
  return undefined;
}

async function learnIds(): Promise<void> {
  for (const { key, path, method, parameters } of api.operations) {
    if (method !== 'GET' || path.includes('{') || !parameters.some(({ name }) => name === 'cursor')) continue;
    const response = await fetch(`${server.url}${path}?limit=4`, { headers: { cookie } });
    const { items = [] } = (await response.json()) as {
      items?: { id?: string; username?: string; current?: boolean }[];
    };
    // The test goes on needing its own user and sign-in.
    ids[key.slice(4)] = items.flatMap(({ id, username, current }) => (id && username !== 'ada' && !current ? id : []));
  }
}

function trialsFor(operation: Operation): Trial[] {
  const { key, parameters, requestBody } = operation;
  const sample = <Value>(arbitrary: fc.Arbitrary<Value>, numRuns = RUNS) =>
    fc.sample(arbitrary, {
      seed: SEED + [...key].reduce((sum, letter) => (sum * 31 + letter.charCodeAt(0)) & 0xffffff, 0),
      numRuns,
      unbiased: true,
    });
  const schemaOf = (place: string): Schema => {
    const own = parameters.filter((each) => each.in === place && each.name !== 'cursor');
    const properties = Object.fromEntries(own.map(({ name, schema }) => [name, schema]));
    return { type: 'object', properties, required: own.filter((each) => each.required).map(({ name }) => name) };
  };
  const real = ids[key.replace(/^\w+ |\/:.*$/g, '')] ?? [];
  const partOf = (place: string) =>
    valuesOf(
      api,
      (field) => (field === 'id' ? [...real, ...real, ABSENT] : known(field)),
      schemaOf(place),
      '',
    ) as fc.Arbitrary<Trial['query']>;
  const bodySchema = requestBody?.content[JSON_TYPE]?.schema;
  const valid: fc.Arbitrary<Trial> = fc.record({
    params: partOf('path'),
    query: partOf('query'),
    headers: partOf('header').map(({ 'If-Match': tag, ...headers }) => headers),
    body: bodySchema ? valuesOf(api, known, bodySchema, '') : fc.constant(undefined),
    raw:
      requestBody && !bodySchema
        ? fc.constantFrom('', 'bytes', '\0', 'machines: []', 'a: [', '{}')
        : fc.constant(undefined),
  });
  const poison = fc.constantFrom(...POISONS);
  const [plain] = sample(valid, 1) as [Trial];
  const varies = (parameters.length > 0 || requestBody) && key !== 'POST /test-boots';
  if (real[0] && 'id' in plain.params) plain.params.id = real[0];
  const trials = sample(valid, varies ? RUNS * (bodySchema ? 2 : 1) : 1);

  const places = { path: 'params', query: 'query', header: 'headers' } as const;
  if (parameters.length > 0) {
    const spoilt = fc
      .tuple(valid, fc.constantFrom(...parameters), poison)
      .map(([trial, { name, in: place }, value]) => {
        const part = places[place as keyof typeof places];
        const blames = place !== 'header' && value === 'a\0b' && !key.includes('/uploads') ? name : undefined;
        return { ...trial, [part]: { ...trial[part], [name]: value }, blames };
      });
    trials.push(...sample(spoilt));
  }
  if (parameters.some(({ name }) => name === 'cursor')) {
    const cursors = sample(fc.constantFrom(...CURSORS), RUNS * 2);
    trials.push(...cursors.map((cursor) => ({ ...plain, query: { cursor } })));
  }
  // tus ignores a query, and an identity provider may add fields of its own.
  if (!/\/uploads|\/callback/.test(key))
    trials.push({ ...plain, query: { ...plain.query, misspelt: 1 }, blames: 'misspelt' });
  if (bodySchema) {
    const paths = [...pathsIn(api, bodySchema), ['misspelt']];
    const spoilt = fc.tuple(valid, fc.constantFrom(...paths), poison).map(([trial, path, value]) => {
      const body = pinned(withValueAt(trial.body, path, value), receiver.url);
      const wasValid = !api.misfit(bodySchema, pinned(trial.body, receiver.url));
      const blamed = wasValid && api.misfit(bodySchema, body) ? String(path[0]) : undefined;
      return {
        ...trial,
        query: {},
        body,
        blames: blamed ?? (/\\u0000|\\ud/.test(JSON.stringify(body)) ? '' : undefined),
      };
    });
    const malformed = ['{"a":', '[1]', '"text"', '\0', '['.repeat(50_000) + ']'.repeat(50_000)];
    const raws = [...sample(fc.constantFrom(...malformed), 2), `"${'x'.repeat(2 ** 21)}"`];
    trials.push(...sample(spoilt, RUNS * 2), ...raws.map((raw) => ({ ...plain, query: {}, raw, blames: 'body' })));
    trials.push({ ...plain, headers: { 'content-type': 'text/plain' }, blames: 'Content-Type' });
  }
  return trials;
}

/** A lone surrogate becomes the bytes that a careless client would send. */
const inUrl = (value: unknown): string =>
  [...(typeof value === 'string' ? value : JSON.stringify(value))]
    .map((letter) => (/\p{Cs}/u.test(letter) ? '%ED%A0%80' : encodeURIComponent(letter)))
    .join('');

async function attempt(operation: Operation, trial: Trial): Promise<void> {
  const { key, method, requestBody, responses } = operation;
  const query = Object.entries(pinned(trial.query, receiver.url) as object).map(
    ([name, value]) => `${name}=${inUrl(value)}`,
  );
  const path = operation.path.replace(/\{(\w+)\}/g, (_match, name: string) => inUrl(trial.params[name]) || '%20');
  const body = trial.raw ?? JSON.stringify(pinned(trial.body, receiver.url));
  const response = await fetch(`${server.url}${path}?${query.join('&')}`, {
    method,
    body,
    redirect: 'manual',
    headers: {
      ...(key.includes('/account') ? { cookie, origin: server.url } : { authorization: `Bearer ${ADMIN_TOKEN}` }),
      ...(requestBody && { 'content-type': Object.keys(requestBody.content)[0]! }),
      ...Object.fromEntries(
        Object.entries(trial.headers).map(([name, value]) => [name, String(value).replace(/[^ -~]/g, '\xe9')]),
      ),
    },
  });
  const text = await response.text();
  const fault = judge(responses, response, text, method === 'HEAD', trial.blames);
  if (response.ok) succeeded.add(key);
  const asked = `${method} ${path.slice(0, 99)}?${query.join('&').slice(0, 200)} ${body?.slice(0, 300) ?? ''}`;
  if (fault) faults.push(`${fault}: ${asked} -> ${response.status} ${text.slice(0, 300)}`);
}

function judge(
  responses: Operation['responses'],
  response: Response,
  text: string,
  bodiless: boolean,
  blames?: string,
) {
  const { status } = response;
  // 502 is for a controller that does not answer as one, which the receiver does not.
  if (status >= 500 && status !== 502) return 'A server error';
  if (status < 400 && blames !== undefined) return 'Not refused';
  const documented = responses[status] ?? (status >= 400 ? responses.default : undefined);
  if (!documented) return 'An undocumented status';
  if (bodiless || status === 302 || status === 303) return undefined;
  if (!documented.content) return text === '' ? undefined : 'An undocumented body';
  const media = documented.content[response.headers.get('content-type')?.split(';')[0] ?? ''];
  if (!media) return 'An undocumented media type';
  if (!media.schema) return undefined;
  const answer = JSON.parse(text) as { errors?: { field: string }[] };
  const misfit = api.misfit(media.schema, answer);
  if (misfit) return `Outside its schema (${misfit})`;
  if (status !== 400 && (blames === undefined || status === 429)) return undefined;
  return answer.errors?.some(({ field }) => field.startsWith(blames ?? '')) ? undefined : `No field named (${blames})`;
}

test('every route answers generated requests within its document, and refuses bad ones by field', async () => {
  // Test boots come first, while nothing generated can tell them where to go. Removals come last.
  const stages = [/^POST \/test-boots/, /^POST [^:]*$/, /^(POST|PUT|PATCH)/, /^(GET|HEAD)/, /^DELETE .*:.*\//, /./];
  const stageOf = ({ key }: Operation) => stages.findIndex((stage) => stage.test(key));
  for (const stage of stages.keys()) {
    await learnIds();
    for (const operation of api.operations.filter((each) => stageOf(each) === stage)) {
      for (const trial of trialsFor(operation)) await attempt(operation, trial);
    }
  }
  expect(faults, server.output().slice(-3000)).toEqual([]);
  // Were nearly everything refused, the answers' schemas would go unchecked.
  expect(succeeded.size).toBeGreaterThan(api.operations.length * 0.6);
}, 600_000);
