import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { connect, createServer, type Socket } from 'node:net';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { get } from '../support/ipxe-steps.ts';
import { READER_TOKEN, startKubernetes } from '../support/kubernetes.ts';
import { atEnd, scratchFolder } from '../support/scratch.ts';
import { eventually, freePort, startServer } from '../support/server.ts';

const RBAC = '/apis/rbac.authorization.k8s.io/v1/namespaces/tink';
const CRD = {
  metadata: { name: 'hardware.tinkerbell.org' },
  spec: {
    ...{ group: 'tinkerbell.org', scope: 'Namespaced', names: { kind: 'Hardware', plural: 'hardware' } },
    versions: [
      {
        ...{ name: 'v1alpha1', served: true, storage: true },
        schema: { openAPIV3Schema: { type: 'object', 'x-kubernetes-preserve-unknown-fields': true } },
      },
    ],
  },
};

const pathIn = (namespace: string) => `/apis/tinkerbell.org/v1alpha1/namespaces/${namespace}/hardware`;
const macOf = (number: number) => `02:00:00:00:01:0${number}`;
const hardware = (number: number, netboot: object = { allowPXE: true }, mac = macOf(number)) => ({
  ...{ apiVersion: 'tinkerbell.org/v1alpha1', kind: 'Hardware', metadata: { name: `node${number}` } },
  spec: { interfaces: [{ dhcp: { mac, ip: { address: `127.0.1.${number}`, netmask: '255.0.0.0' } }, netboot }] },
});

/** A cable to the API server, which the test can pull. */
async function cableTo(target: number) {
  const port = await freePort();
  const sockets: Socket[] = [];
  const server = createServer((near) => {
    const far = connect(target, '127.0.0.1');
    for (const socket of [near, far]) sockets.push(socket.on('error', () => undefined));
    near.pipe(far).pipe(near);
  });
  const plug = () => once(server.listen(port, '127.0.0.1'), 'listening');
  const pull = () => {
    server.close();
    for (const socket of sockets.splice(0)) socket.destroy();
  };
  atEnd(pull);
  await plug();
  return { port, plug, pull };
}

test('Hardware objects are followed live, and through an outage', { timeout: 240_000 }, async () => {
  const { port, caFile, call } = await startKubernetes();
  await call('POST', '/apis/apiextensions.k8s.io/v1/customresourcedefinitions', CRD);
  for (const name of ['tink', 'other']) await call('POST', '/api/v1/namespaces', { metadata: { name } });
  await eventually(() => call('GET', pathIn('tink')));
  await call('POST', pathIn('tink'), hardware(1));
  await call('POST', pathIn('other'), hardware(9));

  const cable = await cableTo(port);
  const kubeconfig = join(scratchFolder(), 'kubeconfig');
  const config = {
    clusters: [{ name: 'lab', cluster: { server: `https://127.0.0.1:${port}`, 'certificate-authority': caFile } }],
    users: [{ name: 'reader', user: { token: READER_TOKEN } }],
    contexts: [{ name: 'lab', context: { cluster: 'lab', user: 'reader' } }],
    'current-context': 'lab',
  };
  // As PowerShell saves a command's output.
  writeFileSync(kubeconfig, `\ufeff${JSON.stringify(config)}\r\n`, 'utf16le');
  const server = await startServer({
    args: [
      ...['--smee-mode', 'proxy', '--smee-osie-url', 'http://osie.test', '--smee-kube-namespace', 'tink'],
      ...['--smee-kube-config', kubeconfig, '--smee-kube-api', `https://127.0.0.1:${cable.port}`],
    ],
  });
  const auto = (number: number) => get(`http://127.0.0.1:${server.ports.http}/${macOf(number)}/auto.ipxe`);
  const sourceIs = (state: string, names: string[], problem?: string) =>
    eventually(async () => {
      const problems = problem ? [{ message: expect.stringContaining(problem) }] : [];
      expect((await server.api('GET /sources')).items).toMatchObject([{ id: 'kubernetes/tink', state, problems }]);
      const { items } = await server.api('GET /machines');
      expect(items.flatMap(({ name, source }) => (source ? name : [])).sort()).toEqual(names);
    }, 40_000);

  await sourceIs('failing', [], 'answered 403. Allow this account to list and watch');
  await call('POST', `${RBAC}/roles`, {
    metadata: { name: 'reader' },
    rules: [{ apiGroups: ['tinkerbell.org'], resources: ['hardware'], verbs: ['list', 'watch'] }],
  });
  await call('POST', `${RBAC}/rolebindings`, {
    metadata: { name: 'reader' },
    roleRef: { kind: 'Role', name: 'reader' },
    subjects: [{ kind: 'User', name: 'reader' }],
  });
  await sourceIs('ok', ['node1']);
  await eventually(async () => expect((await auto(1)).body).toContain('http://osie.test/vmlinuz-'));

  await call('POST', pathIn('tink'), hardware(2, { allowPXE: true, ipxe: { contents: 'echo two' } }));
  await call('POST', pathIn('tink'), hardware(3, {}, 'no-mac'));
  await call('PATCH', `${pathIn('tink')}/node1`, hardware(1, { allowPXE: false }));
  await sourceIs('ok', ['node1', 'node2'], 'no-mac');
  await eventually(async () => expect((await auto(1)).status).toBe(404));
  await call('DELETE', `${pathIn('tink')}/node1`);
  await call('DELETE', `${pathIn('tink')}/node3`);
  await sourceIs('ok', ['node2']);

  cable.pull();
  await call('DELETE', `${pathIn('tink')}/node2`);
  await call('POST', pathIn('tink'), hardware(4));
  await sourceIs('failing', ['node2'], 'could not be reached');
  expect((await auto(2)).body).toBe('#!ipxe\necho two\n');

  await cable.plug();
  await sourceIs('ok', ['node4']);
  expect(await server.stop()).toBe(0);
});
