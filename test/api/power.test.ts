import { readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import type { ServerResponse } from 'node:http';
import { join } from 'node:path';
import type { MachinePatch, PowerRequest } from '@bootline/contract';
import { beforeAll, describe, expect, test } from 'vitest';
import { randomMac } from '../support/loopback-mac.ts';
import { BMC_USER, makeCertificate, startRedfish, SYSTEM_PATH } from '../support/redfish-server.ts';
import { scratchFolder } from '../support/scratch.ts';
import { eventually, startServer, type TestServer } from '../support/server.ts';

const trusted = makeCertificate('Trusted controller');
let server: TestServer;

beforeAll(async () => {
  const authorities = join(scratchFolder(), 'authorities.pem');
  writeFileSync(authorities, trusted.cert);
  server = await startServer({ env: { NODE_EXTRA_CA_CERTS: authorities } });
});

const refusal = (status: number, words: string) => ({ status, message: expect.stringContaining(words) });

async function machineAt(url?: string) {
  const bmc = url ? { url, ...BMC_USER } : undefined;
  const params = await server.api('POST /machines', { body: { name: 'Rack 1', macs: [randomMac()], bmc } });
  return {
    ...params,
    state: () => server.api('GET /machines/:id/power', { params }),
    act: (action: PowerRequest['action'], nextBoot?: PowerRequest['nextBoot']) =>
      server.api('POST /machines/:id/power', { params, body: { action, nextBoot } }),
    setBmc: (given: MachinePatch['bmc']) => server.api('PATCH /machines/:id', { params, body: { bmc: given } }),
  };
}

async function controlled(certificate?: Parameters<typeof startRedfish>[0]) {
  const bmc = await startRedfish(certificate);
  return { bmc, machine: await machineAt(bmc.origin) };
}

const lastAudit = async () => (await server.api('GET /audit')).items[0];

describe('Redfish', () => {
  test('sets the next boot and switches the machine on, which is audited', async () => {
    const { bmc, machine } = await controlled();
    expect(await machine.state()).toEqual({ state: 'off', nextBoot: null });
    const { message } = await machine.act('on', 'network');
    expect(bmc.boot).toEqual({ BootSourceOverrideEnabled: 'Once', BootSourceOverrideTarget: 'Pxe' });
    expect(bmc.requests.slice(-2)).toEqual([expect.stringMatching(/^PATCH/), expect.stringMatching(/^POST/)]);
    expect(await machine.state()).toEqual({ state: 'on', nextBoot: 'network' });
    expect(await lastAudit()).toMatchObject({
      action: 'power',
      resourceId: machine.id,
      after: { action: 'on', nextBoot: 'network', succeeded: true, message },
    });
    bmc.power = 'PoweringOff';
    expect((await machine.state()).state).toBe('changing');
  });

  test('each action has its reset type, and one that is not needed is not sent', async () => {
    const { bmc, machine } = await controlled();
    for (const action of ['off', 'restart', 'on', 'restart', 'shutdown', 'on', 'off'] as const)
      await machine.act(action);
    await machine.act('none', 'disk');
    expect(bmc.resets).toEqual(['On', 'ForceRestart', 'GracefulShutdown', 'On', 'ForceOff']);
    expect(bmc.boot.BootSourceOverrideTarget).toBe('Hd');
  });

  test.each([false, true])('keeps to the allowable values (in an ActionInfo: %s)', async (actionInfo) => {
    const { bmc, machine } = await controlled();
    Object.assign(bmc, { actionInfo, power: 'On', resetTypes: ['On', 'PowerCycle'], bootTargets: ['Pxe'] });
    await expect(machine.act('off', 'network')).rejects.toMatchObject(refusal(502, 'allows only "On, PowerCycle"'));
    await expect(machine.act('restart', 'disk')).rejects.toMatchObject(refusal(502, 'does not offer Hd'));
    await machine.act('restart');
    expect(bmc).toMatchObject({ resets: ['PowerCycle'], boot: { BootSourceOverrideEnabled: 'Disabled' } });
  });

  test('an ETag that changed in the meantime is read again', async () => {
    const { bmc, machine } = await controlled();
    bmc.intercept = ({ method }) => method === 'PATCH' && (bmc.revision = 7);
    await machine.act('none', 'network');
    expect(bmc.requests.filter((line) => line.startsWith('PATCH'))).toHaveLength(2);
    expect(bmc.boot.BootSourceOverrideTarget).toBe('Pxe');
  });

  test('of several systems, the URL must name one', async () => {
    const { bmc, machine } = await controlled();
    bmc.members.push('/redfish/v1/Systems/2');
    await expect(machine.state()).rejects.toMatchObject(refusal(502, `2 systems: "${SYSTEM_PATH}`));
    expect((await (await machineAt(bmc.origin + SYSTEM_PATH)).state()).state).toBe('off');
  });

  test("a refusal carries the controller's words and what was already done, and is audited", async () => {
    const { bmc, machine } = await controlled();
    const error = { code: 'Base.1.8.GeneralError', message: `Locked\0 for ${BMC_USER.password}.` };
    bmc.intercept = ({ method }, response) =>
      method === 'POST' && response.writeHead(409).end(JSON.stringify({ error }));
    await expect(machine.act('on', 'network')).rejects.toThrow(
      /^Its next boot is from the network.*409: "Locked +for \*\*\*/,
    );
    expect(await lastAudit()).toMatchObject({ action: 'power', after: { succeeded: false } });

    await machine.setBmc({ url: bmc.origin, username: 'nobody' });
    await expect(machine.state()).rejects.toThrow(/no valid session.*Check the user name and the password/);
  });

  test.each<[string, (response: ServerResponse) => unknown]>([
    ['not Redfish', (response) => response.end('<html>')],
    ['not Redfish', (response) => response.end('{"Members":7}')],
    ['no computer system', (response) => response.end('{}')],
    ['more than 1 MiB', (response) => response.end(Buffer.alloc(2 ** 21))],
    ['hung up', (response) => response.destroy()],
  ])('a bad answer is a 502: %s', async (words, answer) => {
    const { bmc, machine } = await controlled();
    bmc.intercept = (_request, response) => answer(response);
    await expect(machine.state()).rejects.toMatchObject(refusal(502, words));
  });

  test('neither a redirect nor a link leads to another server', async () => {
    const { bmc, machine } = await controlled();
    const other = await startRedfish();
    bmc.members = [other.origin + SYSTEM_PATH];
    await expect(machine.state()).rejects.toMatchObject(refusal(502, 'another server'));
    bmc.intercept = (_request, response) => response.writeHead(302, { Location: other.origin }).end();
    await expect(machine.state()).rejects.toMatchObject(refusal(502, 'is not followed'));
    expect(other.requests).toEqual([]);
  });
});

describe('HTTPS', () => {
  test('a certificate from a trusted authority needs no fingerprint', async () => {
    expect((await (await controlled(trusted)).machine.state()).state).toBe('off');
  });

  test('a self-signed certificate gets no request until its fingerprint is pinned', async () => {
    const certificate = makeCertificate('Controller');
    const { bmc, machine } = await controlled(certificate);
    const pin = (fingerprint: string) => machine.setBmc({ url: bmc.origin, username: BMC_USER.username, fingerprint });
    await expect(machine.state()).rejects.toMatchObject(refusal(502, certificate.fingerprint));
    await pin(trusted.fingerprint);
    await expect(machine.state()).rejects.toMatchObject(refusal(502, 'is not the pinned one'));
    expect(bmc.requests).toEqual([]);

    const saved = await pin(certificate.fingerprint.replaceAll(':', '').toLowerCase());
    expect(saved.bmc?.fingerprint).toBe(certificate.fingerprint);
    await machine.act('on');
    expect(bmc.power).toBe('On');
  });

  test('https:// to a plain port says so', async () => {
    const machine = await machineAt((await startRedfish()).origin.replace('http:', 'https:'));
    await expect(machine.state()).rejects.toMatchObject(refusal(502, 'whether it speaks https://'));
  });
});

describe('the password', () => {
  test('is in no response, audit entry, snapshot or log line, though a change of it is audited', async () => {
    const { bmc, machine } = await controlled();
    await machine.act('on');
    await machine.setBmc({ url: bmc.origin, ...BMC_USER });
    expect(await lastAudit()).toMatchObject({ action: 'update', resourceId: machine.id });
    const snapshot = await eventually(() => {
      const saved = readFileSync(join(server.dataDir, 'snapshot.json'), 'utf8');
      expect(saved).toContain(machine.id);
      return saved;
    });
    const shown = [
      machine,
      await server.api('GET /machines'),
      await server.api('GET /audit'),
      snapshot,
      server.output(),
    ];
    expect(JSON.stringify(shown)).not.toMatch(new RegExp(`${BMC_USER.password}|sealed`));
    expect(statSync(join(server.dataDir, 'secret.key')).mode & 0o777).toBe(0o600);
  });

  test('does not follow the controller to another URL', async () => {
    const { machine } = await controlled();
    const moved = machine.setBmc({ url: (await startRedfish()).origin, username: BMC_USER.username });
    await expect(moved).rejects.toMatchObject(refusal(400, 'bmc.password'));
    expect((await machine.setBmc(null)).bmc).toBeNull();
  });

  test('must be entered again once the key is lost', async () => {
    const [{ bmc, machine }, other] = [await controlled(), await controlled()];
    const key = join(server.dataDir, 'secret.key');
    renameSync(key, `${key}.lost`);
    await expect(machine.state()).rejects.toMatchObject(refusal(409, 'is missing'));
    await machine.setBmc({ url: bmc.origin, ...BMC_USER });
    expect((await machine.state()).state).toBe('off');
    await expect(other.machine.state()).rejects.toMatchObject(refusal(409, 'enter the password again'));
  });
});

test('what cannot be done says why', async () => {
  const machine = await machineAt();
  await expect(machine.act('wake')).rejects.toMatchObject(refusal(409, '--interface'));
  await expect(machine.act('on')).rejects.toMatchObject(refusal(409, 'no Redfish controller'));
  await expect(machine.act('none')).rejects.toMatchObject(refusal(400, 'nextBoot'));
});
