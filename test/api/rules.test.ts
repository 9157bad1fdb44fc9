import { routes } from '@bootline/contract';
import { afterEach, beforeAll, describe, expect, test } from 'vitest';
import { loopbackMac, randomMac } from '../support/loopback-mac.ts';
import { ADMIN_TOKEN, eventually, type TestServer } from '../support/server.ts';
import { startWithTwoImages } from '../support/two-image-server.ts';

const NOON = '2030-01-07T12:00:00Z';
const NIGHTS = { days: [1], start: '22:00', end: '06:00', timeZone: 'Asia/Tokyo' };

let server: TestServer;
let rescue: string;
let installer: string;

beforeAll(async () => {
  ({ server, rescue, installer } = await startWithTwoImages());
});

const rules = async () => (await server.api('GET /entitlements')).items;
const addRule = (body: object) =>
  server.api('POST /entitlements', { body: { name: 'Rule', effect: 'allow', match: {}, ...body } });
const offeredTo = async (traits: object) =>
  (await (await loopbackMac(server, traits)).list()).images.map(({ name }) => name);

afterEach(async () => {
  for (const rule of await rules()) await server.api('DELETE /entitlements/:id', { params: rule });
});

describe('entitlements', () => {
  test('an image assigned to a model is on the very next list of that model, and `explain` agrees', async () => {
    const rule = await addRule({
      name: 'Laptops',
      match: { models: ['MacBookPro*'] },
      imageIds: [installer],
      defaultImageId: installer,
    });
    expect(await offeredTo({ model: 'MacBookPro13,3' })).toEqual(['Installer', 'Rescue']);
    expect(await offeredTo({ model: 'iMac14,2' })).toEqual(['Rescue']);
    const explanation = await server.api('POST /explain', { body: { mac: randomMac(), model: 'MacBookPro13,3' } });
    expect(explanation).toMatchObject({
      defaultImageId: installer,
      summary: '"Installer" is the default, by the rule "Laptops".',
    });
    expect(explanation.trace).toContainEqual(
      expect.objectContaining({ imageId: installer, offered: true, entitlementId: rule.id }),
    );

    await server.api('DELETE /entitlements/:id', { params: rule });
    expect(await offeredTo({ model: 'MacBookPro13,3' })).toEqual(['Rescue']);
  });

  test('a deny by MAC address, in any spelling, beats an allow and a remembered choice', async () => {
    const mac = await loopbackMac(server, { mac: '02:0a:0b:0c:0d:0e' });
    await addRule({ imageIds: [installer] });
    await mac.select(0x81000002);
    const deny = await addRule({ effect: 'deny', match: { macs: ['020A.0B0C.0D0E'] } });
    expect(deny.match).toEqual({ macs: [mac.mac] });
    expect(await mac.briefly.discover()).toBeUndefined();
    expect(await mac.briefly.list()).toBeUndefined();
    expect((await mac.bootIn('refused')).cause?.code).toBe('not-entitled');
    expect((await server.api('GET /entitlements', { query: { imageId: rescue } })).items).toEqual([deny]);
  });

  test('the first matching rule names the default, and a rule can be moved in front', async () => {
    const first = await addRule({ name: 'First', defaultImageId: rescue });
    const second = await addRule({ name: 'Second', imageIds: [installer], defaultImageId: installer });
    expect((await offeredTo({}))[0]).toBe('Rescue');
    await server.api('PATCH /entitlements/:id', { params: second, body: { position: first.position } });
    expect((await rules()).map(({ name }) => name)).toEqual(['Second', 'First']);
    expect((await offeredTo({}))[0]).toBe('Installer');
  });

  test('every change is audited with its before and after', async () => {
    const { etag, ...rule } = await addRule({});
    const renamed = { ...rule, name: 'Renamed' };
    await server.api('PATCH /entitlements/:id', { params: rule, body: { name: 'Renamed' } });
    await server.api('PATCH /entitlements/:id', { params: rule, body: { name: 'Renamed' } });
    await expect(addRule({ imageIds: ['nothing'] })).rejects.toThrow('imageIds.0: there is no image');
    expect((await server.api('GET /audit', { query: { limit: 2 } })).items).toMatchObject([
      {
        actor: 'BOOTLINE_ADMIN_TOKEN',
        action: 'update',
        resource: 'entitlements',
        resourceId: rule.id,
        before: rule,
        after: renamed,
      },
      { action: 'create', before: null, after: rule },
    ]);
  });
});

describe('explain', () => {
  const defaultFor = async (body: { mac: string; model?: string; labels?: string[]; at?: string }) =>
    (await server.api('POST /explain', { body })).defaultImageId;

  test("takes what is left out from the machine, and imagined labels in place of the machine's own", async () => {
    const mac = randomMac();
    await server.api('POST /machines', { body: { macs: [mac], model: 'MacPro5,1', labels: ['lab'] } });
    await addRule({
      match: { models: ['MacPro*'], labels: ['lab'] },
      imageIds: [installer],
      defaultImageId: installer,
    });
    expect(await defaultFor({ mac })).toBe(installer);
    expect(await defaultFor({ mac, labels: [] })).toBe(rescue);
    expect(await defaultFor({ mac, model: 'MacPro6,1' })).toBe(rescue);
    expect(await defaultFor({ mac: randomMac(), model: 'MacPro6,1', labels: ['lab'] })).toBe(installer);
  });

  test('answers for another time', async () => {
    await addRule({ match: { window: { weekly: NIGHTS } }, imageIds: [installer], defaultImageId: installer });
    expect(await defaultFor({ mac: randomMac(), at: NOON })).toBe(rescue);
    expect(await defaultFor({ mac: randomMac(), at: '2030-01-07T13:00:00Z' })).toBe(installer);
  });
});

describe('machines', () => {
  test('one that was entered by hand takes its model from its first request, and its labels then stay with that Mac', async () => {
    const address = randomMac();
    const body = { name: 'Bench 1', macs: [address.toUpperCase().replaceAll(':', '-')], labels: ['reinstall'] };
    const machine = await server.api('POST /machines', { body });
    await addRule({ match: { labels: ['reinstall'] }, imageIds: [installer] });
    const mac = await loopbackMac(server, { mac: address });
    expect((await mac.select(0x81000002)).machineName).toBe('Bench 1');
    await eventually(async () =>
      expect(await server.api('GET /machines/:id', { params: machine })).toMatchObject({ model: 'iMac14,2' }),
    );
    expect(await offeredTo({ mac: address, model: 'MacBook10,1' })).toEqual(['Rescue']);

    await server.api('DELETE /machines/:id', { params: machine });
    expect((await mac.boots()).at(-1)).toMatchObject({ imageName: 'Installer', machineId: null });
  });

  test('two may share a MAC address only if their models tell them apart', async () => {
    const macs = [randomMac()];
    const first = await server.api('POST /machines', { body: { macs, model: 'iMac14,2' } });
    await expect(server.api('POST /machines', { body: { macs } })).rejects.toThrow(first.id);
    const second = await server.api('POST /machines', { body: { macs, model: 'Macmini7,1' } });
    await expect(
      server.api('PATCH /machines/:id', { params: second, body: { model: 'imac14,2' } }),
    ).rejects.toMatchObject({ status: 409 });
    expect(await server.api('GET /machines/:id', { params: second })).toEqual(second);
  });

  test('a search takes a MAC address in any spelling, and wildcards as text', async () => {
    const machine = await server.api('POST /machines', { body: { name: '100%_done', macs: ['02:aa:bb:cc:dd:01'] } });
    for (const q of ['02AABBCCDD01', 'BB-CC-DD', '%', '_D'])
      expect((await server.api('GET /machines', { query: { q } })).items).toEqual([machine]);
  });
});

describe('every list', () => {
  test.each(['images', 'machines', 'models', 'entitlements', 'boots', 'audit'] as const)(
    'of %s pages through all its items once',
    async (name) => {
      await Promise.all([addRule({}), addRule({}), addRule({})]);
      const key = `GET /${name}` as const;
      await eventually(async () => {
        const whole = await server.api(key, { query: { limit: 1000 } });
        routes[key].response.parse(whole);
        const paged: unknown[] = [];
        for (let cursor: string | null | undefined; cursor !== null;) {
          const page: { items: unknown[]; next: string | null } = await server.api(key, {
            query: { limit: 1, cursor },
          });
          paged.push(...page.items);
          cursor = page.next;
        }
        expect(paged.length).toBeGreaterThan(1);
        expect(paged).toEqual(whole.items);
      });
      for (const cursor of ['nonsense', btoa('["\\u0000", 1e99]'), btoa('1e99')]) {
        await expect(server.api(key, { query: { cursor } })).rejects.toMatchObject({
          status: 400,
          problem: { errors: [{ field: 'cursor' }] },
        });
      }
    },
  );
});

describe('bad requests', () => {
  const rule = (changes: object) => JSON.stringify({ name: 'x', effect: 'allow', match: {}, ...changes });
  const during = (window: object) => rule({ match: { window } });

  test.each([
    ['POST /entitlements', rule({ match: { model: ['iMac*'] } }), 400, 'match.model: is not a known field'],
    ['POST /entitlements', rule({ match: { models: [] } }), 400, 'match.models: must not be empty'],
    ['POST /entitlements', rule({ match: undefined }), 400, 'match: is required'],
    ['POST /entitlements', rule({ match: { macs: ['02:00'] } }), 400, 'match.macs.0: "02:00" is not a MAC address'],
    ['POST /entitlements', rule({ match: { networks: ['x'] } }), 400, 'match.networks.0: there is no network'],
    ['POST /entitlements', during({}), 400, 'match.window: must hold'],
    ['POST /entitlements', during({ from: NOON, until: NOON }), 400, 'match.window.until: must be after'],
    ['POST /entitlements', during({ weekly: { ...NIGHTS, timeZone: 'Mars' } }), 400, 'match.window.weekly.timeZone: '],
    ['POST /explain', JSON.stringify({ mac: randomMac(), networkId: 'x' }), 400, 'networkId: there is no network'],
    ['POST /entitlements', rule({ name: 'a\0b' }), 400, 'name: must not hold control characters'],
    ['POST /entitlements', '{"name":', 400, 'The request cannot be read'],
    ['POST /entitlements', '[]', 400, 'body: '],
    ['POST /entitlements', rule({ name: 'x'.repeat(3_000_000) }), 413, 'over the limit of 2 MiB'],
    ['GET /boots?limit=1001', undefined, 400, 'limit: must be a whole number from 1 to 1000'],
    ['GET /boots?mac=a&mac=b', undefined, 400, 'mac: '],
    ['GET /boots/%00', undefined, 400, 'id: '],
    ['GET /boots/%ff', undefined, 400, 'cannot be read'],
    ['GET /boots/nothing', undefined, 404, 'There is no boot'],
    ['GET /nothing', undefined, 404, 'There is no route GET /api/v1/nothing'],
  ])('%s gets a problem document that names the fault (%#)', async (route, body, status, detail) => {
    const [method, path] = route.split(' ');
    const headers = { authorization: `Bearer ${ADMIN_TOKEN}`, 'content-type': 'application/json' };
    const response = await fetch(`${server.url}/api/v1${path}`, { method, headers, body });
    expect(response.headers.get('content-type')).toContain('application/problem+json');
    expect(await response.json()).toMatchObject({ status, detail: expect.stringContaining(detail) });
  });

  test('a body that is not sent as JSON says so', async () => {
    const headers = { authorization: `Bearer ${ADMIN_TOKEN}` };
    expect((await fetch(`${server.url}/api/v1/entitlements`, { method: 'POST', headers, body: rule({}) })).status).toBe(
      415,
    );
  });
});
