// A strict little controller after DMTF's ServiceRoot, ComputerSystem and ActionInfo schemas and its Base message registry.
import { generateKeyPairSync, sign, X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { atEnd } from './scratch.ts';

export const BMC_USER = { username: 'operator', password: 'c0rrect:hörse' };
export const SYSTEM_PATH = '/redfish/v1/Systems/437XR1138R2';
/** Not where a client would guess it. */
const RESET_PATH = '/redfish/v1/Systems/437XR1138R2/Elsewhere/Reset';
const INFO_PATH = `${SYSTEM_PATH}/ResetActionInfo`;

function der(tag: number, ...parts: Buffer[]) {
  const body = Buffer.concat(parts);
  const { length } = body;
  const size = length < 0x80 ? [length] : length < 0x100 ? [0x81, length] : [0x82, length >> 8, length & 0xff];
  return Buffer.concat([Buffer.of(tag, ...size), body]);
}

/** Self-signed, valid until 2049, for 127.0.0.1. */
export function makeCertificate(commonName: string) {
  const hex = (digits: string) => Buffer.from(digits, 'hex');
  const sequence = (...parts: Buffer[]) => der(0x30, ...parts);
  const { publicKey, privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const ecdsaWithSha256 = sequence(der(0x06, hex('2a8648ce3d040302')));
  const name = sequence(der(0x31, sequence(der(0x06, hex('550403')), der(0x0c, Buffer.from(commonName)))));
  const validity = sequence(...['200101000000Z', '491231000000Z'].map((time) => der(0x17, Buffer.from(time))));
  const altName = sequence(der(0x06, hex('551d11')), der(0x04, sequence(der(0x87, hex('7f000001')))));
  const [version3, serial] = [der(0xa0, der(0x02, hex('02'))), der(0x02, hex('01'))];
  const publicDer = publicKey.export({ type: 'spki', format: 'der' });
  const body = sequence(
    version3,
    serial,
    ecdsaWithSha256,
    name,
    validity,
    name,
    publicDer,
    der(0xa3, sequence(altName)),
  );
  const signature = der(0x03, hex('00'), sign('sha256', body, privateKey));
  const certificate = new X509Certificate(sequence(body, ecdsaWithSha256, signature));
  const key = privateKey.export({ type: 'pkcs8', format: 'pem' });
  return { key, cert: certificate.toString(), fingerprint: certificate.fingerprint256 };
}

const failure = (id: string, Message: string, Resolution?: string) => ({
  error: {
    code: 'Base.1.8.GeneralError',
    message: 'A general error has occurred. See ExtendedInfo for more information.',
    '@Message.ExtendedInfo': [{ MessageId: `Base.1.8.${id}`, Message, Resolution }],
  },
});

export async function startRedfish(certificate?: ReturnType<typeof makeCertificate>) {
  const state = {
    power: 'Off',
    boot: { BootSourceOverrideEnabled: 'Disabled', BootSourceOverrideTarget: 'None' },
    members: [SYSTEM_PATH],
    resetTypes: ['On', 'ForceOff', 'GracefulShutdown', 'GracefulRestart', 'ForceRestart', 'Nmi'],
    bootTargets: ['None', 'Pxe', 'Cd', 'Hd', 'BiosSetup'],
    /** Lists the reset types in an ActionInfo resource, not in the action. */
    actionInfo: false,
    revision: 1,
    resets: [] as string[],
    requests: [] as string[],
    /** Runs first, and may answer in the controller's place. */
    intercept: undefined as ((request: IncomingMessage, response: ServerResponse) => unknown) | undefined,
  };

  const resources = (): Record<string, object> => ({
    '/redfish/v1/': {
      '@odata.type': '#ServiceRoot.v1_5_0.ServiceRoot',
      Systems: { '@odata.id': '/redfish/v1/Systems' },
    },
    '/redfish/v1/Systems': {
      '@odata.type': '#ComputerSystemCollection.ComputerSystemCollection',
      'Members@odata.count': state.members.length,
      Members: state.members.map((path) => ({ '@odata.id': path })),
    },
    [SYSTEM_PATH]: {
      '@odata.type': '#ComputerSystem.v1_10_0.ComputerSystem',
      PowerState: state.power,
      Boot: { ...state.boot, 'BootSourceOverrideTarget@Redfish.AllowableValues': state.bootTargets },
      Actions: {
        '#ComputerSystem.Reset': state.actionInfo
          ? { target: RESET_PATH, '@Redfish.ActionInfo': INFO_PATH }
          : { target: RESET_PATH, 'ResetType@Redfish.AllowableValues': state.resetTypes },
      },
    },
    [INFO_PATH]: {
      '@odata.type': '#ActionInfo.v1_1_2.ActionInfo',
      Parameters: [{ Name: 'ResetType', Required: true, DataType: 'String', AllowableValues: state.resetTypes }],
    },
  });

  function answer({ method, url = '', headers }: IncomingMessage, body: string): [number, object?] {
    const basic = Buffer.from(`${BMC_USER.username}:${BMC_USER.password}`).toString('base64');
    if (url !== '/redfish/v1/' && headers.authorization !== `Basic ${basic}`) {
      return [401, failure('NoValidSession', 'There is no valid session established with the implementation.')];
    }
    const resource = resources()[url];
    if (method === 'GET' && resource) return [200, { '@odata.id': url, Id: url, Name: 'Resource', ...resource }];
    if (body && (headers['content-type'] !== 'application/json' || !headers['content-length'])) return [415];
    if (method === 'PATCH' && url === SYSTEM_PATH) {
      if (headers['if-match'] !== `W/"${state.revision}"`) return [headers['if-match'] ? 412 : 428];
      state.boot = JSON.parse(body).Boot;
      state.revision++;
      return [204];
    }
    if (method === 'POST' && url === RESET_PATH) {
      const { ResetType: type } = JSON.parse(body);
      if (!state.resetTypes.includes(type))
        return [400, failure('ActionParameterNotSupported', `${type} is not supported.`)];
      state.resets.push(type);
      state.power = /Off|Shutdown/.test(type) ? 'Off' : 'On';
      state.revision++;
      return [204];
    }
    return [404, failure('ResourceMissingAtURI', `The resource at the URI ${url} was not found.`, 'Correct the URI.')];
  }

  async function handle(request: IncomingMessage, response: ServerResponse) {
    state.requests.push(`${request.method} ${request.url}`);
    const body = await text(request);
    state.intercept?.(request, response);
    if (response.headersSent || response.destroyed) return;
    const [status, json] = answer(request, body);
    response.writeHead(status, { 'Content-Type': 'application/json', ETag: `W/"${state.revision}"` });
    response.end(json && JSON.stringify(json));
  }

  const server = certificate ? createSecureServer(certificate) : createServer();
  server.on('request', (request, response) => void handle(request, response));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  atEnd(() => server.close());
  const origin = `${certificate ? 'https' : 'http'}://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return Object.assign(state, { origin });
}
