import { type Machine, routes } from '@bootline/contract';
import { linuxKernel } from '@bootline/media/testing';
import { afterEach, beforeAll, expect, test } from 'vitest';
import { randomMac } from '../support/loopback-mac.ts';
import { ADMIN_TOKEN, startServer, type TestServer } from '../support/server.ts';

let server: TestServer;
let kernel: string;
let installer: string;
let rescue: string;
let box: Machine;
let laptop: Machine;

const rule = (changes: object) => ({ body: { name: 'Rule', effect: 'allow' as const, match: {}, ...changes } });
const previewRule = (changes: object) => server.api.preview('POST /entitlements', rule(changes));
const stateOf = () =>
  Promise.all(
    (['GET /entitlements', 'GET /images', 'GET /machines', 'GET /audit', 'GET /brake'] as const).map((key) =>
      server.api(key),
    ),
  );
const send = (method: string, path: string) =>
  fetch(`${server.url}/api/v1${path}`, { method, headers: { authorization: `Bearer ${ADMIN_TOKEN}` } });

beforeAll(async () => {
  server = await startServer();
  const { api } = server;
  kernel = (await api('POST /files', { query: { name: 'vmlinuz' }, upload: new Blob([linuxKernel()]) })).id;
  installer = (await api('POST /images', { body: { name: 'Setup', kind: 'linux', kernel, installer: true } })).id;
  rescue = (await api('POST /images', { body: { name: 'Rescue', kind: 'linux', kernel, access: 'open' } })).id;
  laptop = await api('POST /machines', { body: { macs: [randomMac()], model: 'Laptop' } });
  box = await api('POST /machines', { body: { macs: ['02:00:00:00:00:01', '02:00:00:00:00:02'], model: 'Box' } });
});

afterEach(async () => {
  for (const params of (await server.api('GET /entitlements')).items)
    await server.api('DELETE /entitlements/:id', { params });
});

test('an installer that becomes a default is warned of, through whichever port, and its machines come first', async () => {
  await server.api('POST /entitlements', rule({ match: { macs: [box.macs[1]] }, defaultImageId: installer }));
  expect(await previewRule({ imageIds: [installer] })).toMatchObject({
    ...{ dryRun: true, known: 2, changed: 2, installerDefaults: 1 },
    warnings: [
      expect.stringContaining('"Setup" would become the default of 1 known machine.'),
      expect.stringContaining('not yet known, would be offered "Setup"'),
    ],
    machines: [
      {
        id: box.id,
        mac: box.macs[1],
        before: { defaultImageId: rescue },
        after: { defaultImageId: installer },
        installerBecomesDefault: true,
      },
      { id: laptop.id, installerBecomesDefault: false },
    ],
  });
});

test('what no known machine shows is warned of: strangers, new machines of a model, and a window that is shut', async () => {
  const warningsFor = async (match: object) =>
    (await previewRule({ match, imageIds: [installer], defaultImageId: installer })).warnings;
  expect(await warningsFor({})).toContainEqual(expect.stringContaining('default of any machine that it fits'));
  expect(await warningsFor({ models: ['Tower*'] })).toEqual([
    expect.stringContaining('new machines that match the rule "Rule"'),
  ]);
  expect(await warningsFor({ window: { from: '2999-01-01T00:00:00Z' } })).toEqual([
    expect.stringContaining('outside its time window'),
  ]);
  expect(await warningsFor({ labels: ['nobody'] })).toEqual([]);
});

test('a machine is judged on its edited labels and facts, and a new version is a change', async () => {
  await server.api('POST /entitlements', rule({ match: { labels: ['wipe'] }, imageIds: [installer] }));
  await server.api('POST /entitlements', rule({ match: { vendors: ['Acme'] }, effect: 'deny', imageIds: [rescue] }));
  for (const body of [{ labels: ['wipe'] }, { vendor: 'ACME' }])
    expect((await server.api.preview('PATCH /machines/:id', { params: box, body })).machines).toMatchObject([
      { id: box.id },
    ]);
  const { machines } = await server.api.preview('PATCH /images/:id', {
    params: { id: rescue },
    body: { cmdline: 'quiet' },
  });
  expect(machines[0]).toMatchObject({ before: { offers: [{ version: 1 }] }, after: { offers: [{ version: 2 }] } });
});

test('every route that previews answers with an impact, and leaves everything as it was', async () => {
  const params = await server.api('POST /entitlements', rule({ imageIds: [rescue] }));
  const spare = await server.api('POST /images', { body: { name: 'Spare', kind: 'linux', kernel } });
  await server.api('PATCH /images/:id', { params: spare, body: { cmdline: 'quiet' } });
  const requests: Record<string, object> = {
    'POST /images': { body: { name: 'New', kind: 'linux', kernel, access: 'open' } },
    'PATCH /images/:id': { params: { id: rescue }, body: { enabled: false } },
    'POST /images/bulk-edit': { body: { ids: [spare.id], remove: true } },
    'DELETE /images/:id': { params: spare },
    'PATCH /images/:id/versions/:number': { params: { id: spare.id, number: 1 }, body: { trialMachineIds: [box.id] } },
    'PATCH /machines/:id': { params: box, body: { bootOnce: installer } },
    'DELETE /machines/:id': { params: box },
    'POST /machines/bulk-edit': { body: { ids: [box.id], remove: true } },
    'POST /machines/:id/merge': { params: box, body: { otherId: laptop.id } },
    'POST /entitlements': rule({ effect: 'deny', position: 0 }),
    'PATCH /entitlements/:id': { params, body: {} },
    'DELETE /entitlements/:id': { params },
    'PATCH /grid': { body: { model: 'Box', imageId: installer, state: 'default' } },
    'PATCH /brake': { body: { paused: true } },
  };
  const before = await stateOf();
  for (const [key] of Object.entries(routes).filter(([, route]) => 'previews' in route)) {
    const impact = await server.api.preview(key as never, requests[key] as never).catch(String);
    expect.soft(impact, key).toMatchObject({ dryRun: true, known: 2 });
  }
  expect(await stateOf()).toEqual(before);
});

test('a change that changes nothing has an empty impact, and a bad one is refused as it would be', async () => {
  expect(await server.api.preview('PATCH /machines/:id', { params: box, body: {} })).toEqual({
    dryRun: true,
    known: 2,
    changed: 0,
    installerDefaults: 0,
    warnings: [],
    machines: [],
  });
  await expect(previewRule({ imageIds: ['nothing'] })).rejects.toMatchObject({ status: 400 });
});

test('a dry run that is not understood is never a real change, and dryRun=false is one', async () => {
  const { id } = await server.api('POST /entitlements', rule({}));
  const before = await stateOf();
  for (const query of ['dryRun=1', 'dryRun', 'dryRun=true&dryRun=false', 'dryrun=true'])
    expect((await send('DELETE', `/entitlements/${id}?${query}`)).status, query).toBe(400);
  expect(await (await send('DELETE', `/shared-adapters/${box.macs[0]}?dryRun=true`)).json()).toMatchObject({
    status: 400,
    errors: [{ field: 'dryRun' }],
  });
  expect(await stateOf()).toEqual(before);
  expect((await send('DELETE', `/entitlements/${id}?dryRun=true`)).status).toBe(200);
  expect((await send('DELETE', `/entitlements/${id}?dryRun=false`)).status).toBe(204);
});
