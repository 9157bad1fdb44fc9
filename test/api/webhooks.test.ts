import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { MAX_WEBHOOKS, type NewWebhook } from '@bootline/contract';
import { writeBundle } from '@bootline/media/testing';
import { Webhook as Verifier } from 'standardwebhooks';
import { afterEach, beforeAll, expect, test } from 'vitest';
import { loopbackMac, randomMac, tftpGet } from '../support/loopback-mac.ts';
import { type Receiver, startReceiver } from '../support/receiver.ts';
import { scratchFolder } from '../support/scratch.ts';
import { eventually, startServer, type TestServer } from '../support/server.ts';

let server: TestServer;

beforeAll(async () => {
  const library = scratchFolder();
  await writeBundle(join(library, 'Rescue.nbi'), {
    plist: { IsDefault: true, EnabledSystemIdentifiers: ['iMac14,2'] },
  });
  server = await startServer({ library, args: ['--stall-after', '2'] });
});

afterEach(async () => {
  for (const params of (await server.api('GET /webhooks')).items) await server.api('DELETE /webhooks/:id', { params });
});

const add = ({ url }: Receiver, more: Partial<NewWebhook> = {}) =>
  server.api('POST /webhooks', { body: { url, ...more } });
const deliveries = async (params: { id: string }) =>
  (await server.api('GET /webhooks/:id/deliveries', { params })).items;
const sendTest = (params: { id: string }) => server.api('POST /webhooks/:id/test', { params });

/** Throws unless the reference library accepts every signature. */
const verified = ({ requests }: Receiver, secret: string) =>
  requests.map(
    ({ body, headers }) =>
      new Verifier(secret).verify(body, headers as Record<string, string>) as {
        type: string;
        data: Record<string, unknown>;
      },
  );

async function refusedBoot() {
  const mac = await loopbackMac(server, { model: 'Xserve3,1' });
  await mac.briefly.list();
  return mac.bootIn('refused');
}

test('a good boot of a new machine is told once, signed, and a hook that hangs holds up nothing', async () => {
  const [hanging, all, failures] = [await startReceiver(0), await startReceiver(), await startReceiver()];
  const [stuck, hook, picky] = [await add(hanging), await add(all), await add(failures, { events: ['boot.failed'] })];
  const off = await add(failures, { enabled: false });
  const mac = randomMac();
  expect((await server.probe('--mac', mac, '--model', 'iMac14,2')).status).toBe(0);

  await eventually(() => expect(verified(all, hook.secret).map(({ type }) => type)).toContain('boot.finished'));
  const firstResult = async (params: { id: string }) =>
    Math.min(
      ...(await deliveries(params)).flatMap(({ lastAttemptAt }) => (lastAttemptAt ? Date.parse(lastAttemptAt) : [])),
    );
  await eventually(async () => expect(await firstResult(hook)).toBeLessThan(await firstResult(stuck)));
  expect(await deliveries(stuck)).toMatchObject([{ state: 'pending' }, { state: 'pending' }]);
  expect(verified(all, hook.secret)).toEqual(
    expect.arrayContaining([
      expect.objectContaining({ type: 'machine.discovered', data: expect.objectContaining({ macs: [mac] }) }),
      expect.objectContaining({ data: expect.objectContaining({ mac, state: 'served', imageName: 'Rescue' }) }),
    ]),
  );
  expect([...(await deliveries(picky)), ...(await deliveries(off))]).toEqual([]);
});

test('a boot that stalls, goes on and stalls again has failed once, with its cause', async () => {
  const receiver = await startReceiver();
  const hook = await add(receiver, { events: ['boot.failed'] });
  const mac = await loopbackMac(server);
  const { packet } = await mac.select((await mac.list()).images[0]!.id);
  const { id, cause } = await mac.bootIn('stalled');
  await tftpGet(server, packet.file);
  await eventually(async () => expect(await mac.boots()).toMatchObject([{ state: 'stalled', stage: 'loader' }]));

  await eventually(async () => expect(await deliveries(hook)).toMatchObject([{ state: 'delivered', bootId: id }]));
  expect(verified(receiver, hook.secret)).toMatchObject([{ type: 'boot.failed', data: { id, cause } }]);
});

test('a delivery is tried again under the same id, even after a restart', async () => {
  const receiver = await startReceiver(503);
  const hook = await add(receiver, { events: ['boot.failed'] });
  await refusedBoot();
  await eventually(async () =>
    expect(await deliveries(hook)).toMatchObject([
      { state: 'pending', status: 503, error: expect.stringContaining('503') },
    ]),
  );
  receiver.status = 0;
  await eventually(() => expect(receiver.requests.at(-1)?.status).toBe(0));
  receiver.status = 204;
  const earlier = server;
  server = await server.restart();
  expect(await earlier.exited).toBe(0);

  await eventually(async () => expect(await deliveries(hook)).toMatchObject([{ state: 'delivered', error: null }]));
  const [delivery] = await deliveries(hook);
  expect(new Set(receiver.requests.map(({ headers }) => headers['webhook-id']))).toEqual(new Set([delivery!.id]));
  expect(verified(receiver, hook.secret).length).toBeGreaterThanOrEqual(3);
});

test('410 ends the attempts, and a redirect is not followed', async () => {
  const receiver = await startReceiver(410);
  const hook = await add(receiver, { events: ['boot.failed'] });
  await refusedBoot();
  await eventually(async () =>
    expect(await deliveries(hook)).toMatchObject([{ state: 'failed', attempts: 1, nextAttemptAt: null }]),
  );
  receiver.status = 307;
  expect((await sendTest(hook)).error).toMatch(/307.*not followed/);
  expect(receiver.requests.map(({ path }) => path)).toEqual(['/', '/']);
});

test('the secret is shown once and can be replaced; neither it nor the path reaches the audit', async () => {
  const receiver = await startReceiver();
  const params = await add(receiver, { url: `${receiver.url}/private-path` });
  const renewed = await server.api('POST /webhooks/:id/secret', { params });
  await server.api('PATCH /webhooks/:id', { params, body: { url: `${receiver.url}/private-too` } });
  expect(await sendTest(params)).toMatchObject({ event: 'webhook.test', state: 'delivered', status: 200 });
  expect(verified(receiver, renewed.secret)).toMatchObject([{ type: 'webhook.test' }]);
  expect(() => verified(receiver, params.secret)).toThrow(/signature/);

  const audit = (await server.api('GET /audit')).items.filter(({ resourceId }) => resourceId === params.id);
  expect(audit.map(({ action }) => action)).toEqual(['test', 'update', 'update', 'create']);
  expect(JSON.stringify(audit)).not.toMatch(/whsec_|sealed|private-/i);
  expect(JSON.stringify(await server.api('GET /webhooks'))).not.toMatch(/secret/i);

  rmSync(join(server.dataDir, 'secret.key'));
  expect((await sendTest(params)).error).toMatch(/secret\.key.*replace the secret/);
});

test('bad input, and one webhook too many, are refused with the reason', async () => {
  const receiver = await startReceiver();
  await expect(add(receiver, { url: receiver.url.replace('http', 'ftp') })).rejects.toThrow(/url: must begin with/);
  await expect(add(receiver, { events: [] })).rejects.toThrow(/at least one event/);
  for (let count = 0; count < MAX_WEBHOOKS; count++) await add(receiver);
  await expect(add(receiver)).rejects.toThrow(/which is the limit/);
});
