import { expect, test } from 'vitest';
import type { BsdpyFlags } from './command.ts';
import { translate } from './translate.ts';

const run = (environment: NodeJS.ProcessEnv, flags: Partial<BsdpyFlags> = {}) =>
  translate({ interface: [], library: [], outsideFiles: [], ...flags } as BsdpyFlags, environment);

test.each<[NodeJS.ProcessEnv, object]>([
  [{ BSDPY_IFACE: '' }, { interface: [], library: ['/nbi'], rootProtocol: 'http' }],
  [
    { DOCKER_BSDPY_IFACE: 'eth1', DOCKER_BSDPY_PATH: '/a', DOCKER_BSDPY_PROTO: 'NFS', DOCKER_BSDPY_IP: '192.0.2.1' },
    {
      interface: ['eth1'],
      library: ['/a'],
      rootProtocol: 'nfs',
      advertise: '192.0.2.1',
    },
  ],
  [{ BSDPY_NBI_URL: 'https://files:8443/nb' }, { rootUrl: new URL('http://files/nb') }],
  [{ BSDPY_NBI_URL: 'nfs://files/nb/' }, { rootProtocol: 'nfs', nfsRoot: { host: 'files', path: '/nb' } }],
  [{ BSDPY_NBI_URL: 'http://files/nb', BSDPY_PROTO: 'nfs' }, { nfsRoot: { host: 'files', path: '/nb' } }],
  [{ BSDPY_API_URL: 'http://api/v1' }, { bsdpyApi: 'http://api/v1', library: [], outsideFiles: [] }],
])('%j', (environment, expected) => {
  expect(run(environment).flags).toMatchObject(expected);
});

test('a flag beats its variable, and whatever is not used is told', () => {
  const { flags, notes } = run({ BSDPY_NBI_PATH: '/a', BSDPY_API_KEY: 'secret' }, { path: '/b' });
  expect(flags.library).toEqual(['/b']);
  expect(notes).toEqual([
    expect.stringContaining('-p /b is used'),
    expect.stringContaining('BSDPY_API_KEY is not sent'),
  ]);
});

test.each(['BSDPY_PROTO', 'BSDPY_IP', 'BSDPY_NBI_URL', 'BSDPY_API_URL'])('a wrong %s is named', (name) => {
  expect(() => run({ [name]: 'files/nb' })).toThrow(name);
});
