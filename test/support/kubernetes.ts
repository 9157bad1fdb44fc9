import { spawn } from 'node:child_process';
import { generateKeyPairSync } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import type { IncomingMessage } from 'node:http';
import { request } from 'node:https';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { makeCertificate } from './certificate.ts';
import { atEnd, scratchFolder } from './scratch.ts';
import { eventually, freePort } from './server.ts';

/** Where `.ci/run` puts conda-forge's kube-apiserver and etcd. */
const TOOLS = process.env.KUBERNETES_TOOLS ?? join(homedir(), '.cache/bootline/kubernetes');
const ADMIN_TOKEN = 'admin-token';
/** Its user, `reader`, may do nothing until a test binds a role to it. */
export const READER_TOKEN = 'reader-token';

async function run(program: string, flags: Record<string, string | number>) {
  const args = Object.entries(flags).map(([name, value]) => `--${name}=${value}`);
  const child = spawn(join(TOOLS, 'bin', program), args, { stdio: ['ignore', 'ignore', 'pipe'] });
  await once(child, 'spawn');
  let log = '';
  child.stderr.on('data', (chunk) => (log = (log + chunk).slice(-2000)));
  const exited = once(child, 'close');
  atEnd(() => (child.kill('SIGKILL'), exited));
  return () => log;
}

/** A real API server on loopback, with no nodes and no controllers. */
export async function startKubernetes() {
  const folder = scratchFolder();
  const { cert, key } = await makeCertificate();
  const [port, store, peers] = [await freePort(), await freePort(), await freePort()];
  const [storeUrl, peerUrl] = [`http://127.0.0.1:${store}`, `http://127.0.0.1:${peers}`];
  const [tokens, signer] = [join(folder, 'tokens.csv'), join(folder, 'signer.pem')];
  writeFileSync(tokens, `${ADMIN_TOKEN},admin,1,system:masters\n${READER_TOKEN},reader,2\n`);
  const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  writeFileSync(signer, privateKey.export({ type: 'sec1', format: 'pem' }));

  await run('etcd', {
    ...{ 'data-dir': join(folder, 'etcd'), 'listen-client-urls': storeUrl, 'advertise-client-urls': storeUrl },
    ...{ 'listen-peer-urls': peerUrl, 'initial-advertise-peer-urls': peerUrl, 'initial-cluster': `default=${peerUrl}` },
  });
  const log = await run('kube-apiserver', {
    ...{ 'etcd-servers': storeUrl, 'secure-port': port, 'bind-address': '127.0.0.1', 'advertise-address': '127.0.0.1' },
    ...{ 'tls-cert-file': cert, 'tls-private-key-file': key, 'token-auth-file': tokens, 'authorization-mode': 'RBAC' },
    ...{ 'service-account-key-file': signer, 'service-account-signing-key-file': signer },
    ...{ 'service-account-issuer': 'test', 'endpoint-reconciler-type': 'none' },
    'service-cluster-ip-range': '192.0.2.0/24',
  });

  async function call(method: string, path: string, body?: object) {
    const type = method === 'PATCH' ? 'application/merge-patch+json' : 'application/json';
    const headers = { authorization: `Bearer ${ADMIN_TOKEN}`, 'content-type': type };
    const sent = request({ host: '127.0.0.1', port, method, path, headers, ca: readFileSync(cert) });
    const [response] = (await once(sent.end(body && JSON.stringify(body)), 'response')) as [IncomingMessage];
    const answer = await text(response);
    if (response.statusCode! >= 300) throw new Error(`${method} ${path}: ${answer}`);
  }
  await eventually(() => call('GET', '/readyz'), 120_000).catch((cause: unknown) => {
    throw new Error(`kube-apiserver did not start:\n${log()}`, { cause });
  });
  return { port, caFile: cert, call };
}
