import { expect, test } from 'vitest';
import type { ServeFlags } from './flags.ts';
import { kubernetesFrom, networkModeOf, smeeConfigFrom } from './smee-settings.ts';
import { withSmeeVariables } from './smee-variables.ts';

const NONE = { interface: [], source: [] } as unknown as ServeFlags;
const read = (variables: NodeJS.ProcessEnv, flags: Partial<ServeFlags> = {}) =>
  withSmeeVariables({ ...NONE, ...flags }, { SMEE_DHCP_MODE: 'proxy', ...variables });

test('variables count only once a mode is named', () => {
  expect(withSmeeVariables(NONE, { SMEE_DHCP_IFACE: 'eth0' }).flags).toEqual(NONE);
  expect(read({ SMEE_DHCP_IFACE: 'eth0', SMEE_HTTP_PORT: ' 7171', SMEE_TINK_SERVER_TLS: 'True' }).flags).toMatchObject({
    ...{ smeeMode: 'proxy', interface: ['eth0'], httpPort: 7171, smeeTinkServerTls: true },
  });
  expect(read({ SMEE_DHCP_ENABLED: 'false' }).flags.smeeMode).toBe('disabled');
  expect(read({ SMEE_SERVICE_HOST: 'a', SMEE_OTEL_ENDPOINT: 'b', SMEE_EMPTY: '' }).unused).toEqual([
    'SMEE_OTEL_ENDPOINT',
  ]);
});

test('a pod watches its cluster unless another back end is named', () => {
  const pod = { KUBERNETES_SERVICE_HOST: '192.0.2.1', SMEE_BACKEND_KUBE_NAMESPACE: 'tink' };
  expect(kubernetesFrom(read(pod).flags, pod)).toEqual({ inCluster: true, namespace: 'tink' });
  const { flags } = read({ ...pod, SMEE_BACKEND_FILE_ENABLED: '1', SMEE_BACKEND_FILE_PATH: 'hardware.yaml' });
  expect([flags.source, kubernetesFrom(flags, pod)]).toEqual([['hardware.yaml'], undefined]);
});

test('each mode is a network mode, and watching is always obeyed', () => {
  const modes = ['reservation', 'proxy', 'auto-proxy', 'disabled'] as const;
  expect(modes.map((smeeMode) => networkModeOf({ smeeMode }))).toEqual(['reserved', 'proxy', 'proxy', 'off']);
  expect(networkModeOf({ smeeMode: 'reservation', mode: 'watch' })).toBe('watch');
});

test.each<[() => unknown, string]>([
  [() => read({ SMEE_DHCP_MODE: 'auto' }), 'SMEE_DHCP_MODE: Allowed choices are reservation'],
  [() => read({ SMEE_OSIE_URL: '192.0.2.5/hook' }), 'SMEE_OSIE_URL: Give the URL'],
  [() => read({ SMEE_TINK_SERVER_TLS: 'maybe' }), 'SMEE_TINK_SERVER_TLS: Give true or false'],
  [() => read({ SMEE_BACKEND_FILE_ENABLED: 'true' }), 'needs SMEE_BACKEND_FILE_PATH'],
  [() => networkModeOf({ smeeMode: 'proxy', mode: 'pool' }), 'Leave out --mode pool'],
  [() => smeeConfigFrom({ smeeKube: true }), '--smee-kube needs --smee-mode'],
  [() => smeeConfigFrom({ smeeMode: 'auto-proxy' }), 'needs --smee-osie-url'],
  [
    () => smeeConfigFrom({ smeeMode: 'proxy', smeeScriptPatch: 'é'.repeat(66) }),
    '132 bytes, and a loader has room for 131',
  ],
  [() => smeeConfigFrom({ smeeMode: 'proxy', smeeTrustedProxies: '10.0.0.0/8, proxy' }), '"proxy" is not'],
  [() => kubernetesFrom(read({}).flags, {}), 'needs --smee-kube-config or --smee-kube-api'],
  [() => kubernetesFrom({ smeeKubeConfig: '.' }, {}), 'is not a file'],
])('mistake %# is named', (mistake, message) => expect(mistake).toThrow(message));
