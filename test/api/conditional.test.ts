import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { EDITABLE } from '@bootline/contract';
import { createClient } from '@bootline/contract/client';
import { Validator } from '@seriousme/openapi-schema-validator';
import { beforeAll, describe, expect, test } from 'vitest';
import { type ApiDocument, readApiDocument } from '../support/api-document.ts';
import { loopbackMac } from '../support/loopback-mac.ts';
import { startReceiver } from '../support/receiver.ts';
import { ADMIN_TOKEN, eventually, type TestServer } from '../support/server.ts';
import { startWithTwoImages } from '../support/two-image-server.ts';

let server: TestServer;
let rescue: string;
let served: ApiDocument;

beforeAll(async () => {
  ({ server, rescue } = await startWithTwoImages());
  served = await readApiDocument(server.url);
});

async function send(method: string, path: string, body?: object, headers: Record<string, string> = {}) {
  const response = await fetch(`${server.url}/api/v1${path}`, {
    method,
    body: JSON.stringify(body),
    headers: { authorization: `Bearer ${ADMIN_TOKEN}`, 'content-type': 'application/json', ...headers },
  });
  const json = JSON.parse((await response.text()) || '{}') as { id: string; etag: string; items: { etag: string }[] };
  return { status: response.status, headers: response.headers, json };
}

const filesUnder = (folder: string) =>
  readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .map((name) => join(folder, name))
    .filter((path) => statSync(path).isFile());

const RULE = { name: 'Rule', effect: 'allow', match: {} } as const;
const addRule = (more = {}) => server.api('POST /entitlements', { body: { ...RULE, ...more } });

describe('If-Match', () => {
  test('every kind of object takes its own ETag once, and then refuses it', async () => {
    const made = async (list: string, body: object) => `${list}/${(await send('POST', list, body)).json.id}`;
    const edits: [string, object][] = [
      ['/brake', { limit: 5 }],
      ['/settings', { bootRetentionDays: 7 }],
      [`/images/${rescue}`, { installer: true }],
      [await made('/entitlements', RULE), { match: { models: ['iMac*'], labels: ['a'] } }],
      [await made('/machines', { macs: ['02:00:00:00:01:01'] }), { model: 'iMac14,2' }],
      [await made('/networks', { cidr: '192.0.2.0/24' }), { services: { tftp: false } }],
      [await made('/users', { username: 'grace', role: 'viewer' }), { role: 'operator' }],
      [await made('/webhooks', { url: (await startReceiver()).url }), { enabled: false }],
    ];
    for (const [path, patch] of edits) {
      const { headers, json } = await send('GET', path);
      const stale = { 'if-match': headers.get('etag')! };
      expect(json.etag, path).toBe(stale['if-match']);
      const saved = await send('PATCH', path, patch, stale);
      expect(saved.status, path).toBe(200);
      const refused = await send('PATCH', path, patch, stale);
      expect([refused.status, refused.headers.get('content-type')], path).toEqual([
        412,
        expect.stringContaining('problem+json'),
      ]);
      expect((await send('PATCH', path, {}, { 'if-match': saved.json.etag })).status, path).toBe(200);
    }
    await send('PATCH', `/images/${rescue}`, { installer: false });
  });

  test("a list's items carry the tag, also for versions and loaders", async () => {
    const image = await server.api('POST /images', { body: { name: 'Menu', kind: 'ipxe', script: '#!ipxe\nexit' } });
    const versions = `/images/${image.id}/versions`;
    expect((await send('POST', versions, { script: '#!ipxe\nshell' }, { 'if-match': image.etag })).status).toBe(201);
    const listed = { 'if-match': (await send('GET', versions)).json.items[0]!.etag };
    const machine = await server.api('POST /machines', { body: { macs: ['02:00:00:00:01:02'] } });
    expect((await send('PATCH', `${versions}/2`, { trialMachineIds: [machine.id] }, listed)).status).toBe(200);
    expect((await send('DELETE', `${versions}/2`, undefined, listed)).status).toBe(412);

    const loader = (await server.api('GET /loaders')).items[0]!;
    const drop = (tag: string) => send('DELETE', `/loaders/${loader.id}`, undefined, { 'if-match': tag });
    expect((await drop('"other"')).status).toBe(412);
    expect((await drop(loader.etag)).status).toBe(loader.state === 'found' ? 409 : 204);
  });

  test('of many edits from one reading, exactly one is saved', async () => {
    const { id, etag } = await addRule();
    const answers = await Promise.all(
      [1, 2, 3, 4, 5].map((n) => send('PATCH', `/entitlements/${id}`, { name: `Edit ${n}` }, { 'if-match': etag })),
    );
    expect(answers.map(({ status }) => status).sort()).toEqual([200, 412, 412, 412, 412]);
    expect((await send('GET', `/entitlements/${id}`)).json).toEqual(answers.find(({ status }) => status === 200)!.json);
    expect((await send('DELETE', `/entitlements/${id}?dryRun=true`, undefined, { 'if-match': etag })).status).toBe(412);
  });

  test('a star, a list, a weakened tag and no header all pass', async () => {
    const { id, etag } = await addRule();
    const status = async (tag: string, path = `/entitlements/${id}`) =>
      (await send('PATCH', path, {}, { 'if-match': tag })).status;
    for (const tag of ['*', `"old", ${etag}`, `W/${etag}`, etag.slice(1, -1), etag.replace(/"$/, '-gzip"')]) {
      expect(await status(tag), tag).toBe(200);
    }
    for (const tag of ['', '"old", W/"older"']) expect(await status(tag), tag).toBe(412);
    expect(await status('*', '/entitlements/absent')).toBe(404);
    expect((await send('PATCH', `/entitlements/${id}`, { name: 'Anyway' })).status).toBe(200);
  });

  test('a rule that was pushed down conflicts only with a move', async () => {
    const { id, etag: ifMatch } = await addRule();
    await addRule({ position: 0 });
    const edit = (body: object) => server.api('PATCH /entitlements/:id', { params: { id }, body, ifMatch });
    await expect(edit({ position: 1 })).rejects.toMatchObject({ status: 412 });
    await expect(edit({ name: 'Still mine' })).resolves.toMatchObject({ name: 'Still mine' });
  });

  test('a machine that has booted conflicts only with an edit of what it said', async () => {
    const mac = '02:00:00:00:01:03';
    const { id, etag: ifMatch } = await server.api('POST /machines', { body: { macs: [mac] } });
    await (await loopbackMac(server, { mac, model: 'iMac14,2' })).list();
    await eventually(async () =>
      expect(await server.api('GET /machines/:id', { params: { id } })).toMatchObject({
        model: 'iMac14,2',
      }),
    );
    const edit = (body: object) => server.api('PATCH /machines/:id', { params: { id }, body, ifMatch });
    await expect(edit({ model: null })).rejects.toMatchObject({ status: 412 });
    await expect(edit({ name: 'Studio' })).resolves.toMatchObject({ name: 'Studio', model: 'iMac14,2' });
  });
});

describe('the document', () => {
  test('is valid OpenAPI 3.1, with an id and a tag for each operation', async () => {
    const { document, operations } = served;
    const validator = new Validator();
    expect(await validator.validate(structuredClone(document))).toEqual({ valid: true });
    expect(validator.version).toBe('3.1');
    expect(new Set(operations.map(({ operationId }) => operationId)).size).toBe(operations.length);
    expect(new Set(operations.flatMap(({ tags }) => tags))).toEqual(new Set(document.tags.map(({ name }) => name)));
    expect(document.components.schemas.Machine?.required).toContain('etag');
    const [boot] = (await server.api('GET /boots')).items;
    expect(served.misfit(document['x-socket-io'].events.boot!.payload, boot)).toBeUndefined();
  });

  test('offers If-Match on every edit of one object, and Idempotency-Key on every create', () => {
    const lacking = (header: string, needs: (operation: ApiDocument['operations'][number]) => boolean) =>
      served.operations
        .filter((each) => needs(each) && !each.parameters.some(({ name }) => name === header))
        .map(({ key }) => key);
    expect(lacking('If-Match', ({ method }) => method === 'PATCH').sort()).toEqual([
      'PATCH /grid',
      'PATCH /uploads/:id',
    ]);
    expect(lacking('Idempotency-Key', ({ responses }) => '201' in responses)).toEqual(['POST /uploads']);
    expect(served.operations.map(({ key }) => key)).toEqual(
      expect.arrayContaining(Object.keys(EDITABLE).map((path) => `PATCH ${path}`)),
    );
  });

  test('holds every route that the console and the command line call', () => {
    const keys = served.operations.map(({ key }) => key);
    const paths = served.operations.map(({ path }) => path);
    const called: string[] = [];
    const strays: string[] = [];
    for (const file of ['console', 'cli'].flatMap((app) =>
      filesUnder(join(import.meta.dirname, '../../apps', app, 'src')),
    )) {
      if (file.endsWith('.test.ts')) continue;
      const source = readFileSync(file, 'utf8');
      for (const [, key] of source.matchAll(/['"`]((?:GET|POST|PUT|PATCH|DELETE) \/[^'"`\s]*)['"`]/g))
        called.push(key!);
      // Whatever goes round the typed client has to spell out its address.
      for (const [, path] of source.matchAll(/(?:\/api\/v1|\$\{API_PREFIX\})(\/[\w./-]*\w)/g)) {
        if (!paths.includes(`/api/v1${path}`)) strays.push(`${file}: ${path}`);
      }
    }
    expect(called.length).toBeGreaterThan(80);
    expect([...called.filter((key) => !keys.includes(key)), ...strays]).toEqual([]);
  });
});

describe('Idempotency-Key', () => {
  const keyed = (key: string, path: string, body: object) => send('POST', path, body, { 'idempotency-key': key });

  test('repeats at once make one rule and get one answer; another request is refused', async () => {
    const rule = { ...RULE, name: 'Once' };
    await keyed('rule', '/entitlements?dryRun=true', rule);
    const answers = await Promise.all([1, 2, 3, 4].map(() => keyed('rule', '/entitlements', rule)));
    for (const { status, json } of answers) expect([status, json]).toEqual([201, answers[0]!.json]);
    expect(answers.filter(({ headers }) => headers.has('idempotent-replayed'))).toHaveLength(3);
    expect((await server.api('GET /entitlements')).items.filter(({ name }) => name === 'Once')).toHaveLength(1);
    expect((await keyed('"rule"', '/entitlements', { match: {}, effect: 'allow', name: 'Once' })).json).toEqual(
      answers[0]!.json,
    );
    expect((await keyed('rule', '/entitlements', RULE)).status).toBe(422);
    expect((await keyed('rule', '/networks', { cidr: '203.0.113.0/24' })).status).toBe(422);
    expect((await keyed('k'.repeat(256), '/entitlements', RULE)).status).toBe(400);
  });

  test('a refusal does not use up the key, and each caller has keys of its own', async () => {
    expect((await keyed('mine', '/entitlements', { ...RULE, imageIds: ['absent'] })).status).toBe(400);
    const mine = await keyed('mine', '/entitlements', RULE);
    const { token } = await server.api('POST /tokens', { body: { name: 'Other', role: 'admin' } });
    const theirs = await createClient({ origin: server.url, token })('POST /entitlements', {
      body: RULE,
      idempotencyKey: 'mine',
    });
    expect(mine.status).toBe(201);
    expect(theirs.id).not.toBe(mine.json.id);
  });

  test('an upload is told from another by its bytes', async () => {
    const upload = (text: string) =>
      server.api('POST /files', { query: { name: 'a' }, upload: new Blob([text]), idempotencyKey: 'file' });
    expect(await upload('one')).toEqual(await upload('one'));
    await expect(upload('two')).rejects.toMatchObject({ status: 422 });
  });

  test('a one-time secret is replayed after a crash, yet is nowhere on disk', async () => {
    const make = () =>
      server.api('POST /tokens', { body: { name: 'Shown once', role: 'viewer' }, idempotencyKey: 'token' });
    const first = await make();
    server = await server.restart({ signal: 'SIGKILL' });
    expect(await make()).toEqual(first);
    await server.stop();
    const holding = filesUnder(server.dataDir).filter((file) => readFileSync(file).includes(first.token));
    expect(holding).toEqual([]);
  });
});
