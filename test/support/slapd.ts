import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { Client } from 'ldapts';
import { makeCertificate } from './certificate.ts';
import { atEnd, scratchFolder } from './scratch.ts';
import { eventually, freePort } from './server.ts';

export const SUFFIX = 'dc=example,dc=org';
export const MANAGER = { dn: `cn=manager,${SUFFIX}`, password: 'manager password' };

/** Debian's OpenLDAP on loopback. It insists on TLS, and lets a bind with no password succeed, as Active Directory does. */
export async function startSlapd() {
  const folder = scratchFolder();
  const { cert, key } = await makeCertificate();
  const ports = [await freePort(), await freePort()];
  const [plainUrl, secureUrl] = [`ldap://127.0.0.1:${ports[0]}`, `ldaps://127.0.0.1:${ports[1]}`];
  const configuration = [
    ...['core', 'cosine', 'inetorgperson'].map((schema) => `include /etc/ldap/schema/${schema}.schema`),
    ...['modulepath /usr/lib/ldap', 'moduleload back_mdb', 'moduleload memberof'],
    ...[`TLSCertificateFile ${cert}`, `TLSCertificateKeyFile ${key}`, 'security tls=1', 'allow bind_anon_dn'],
    ...['database mdb', `directory ${folder}`, 'dbnosync', `suffix "${SUFFIX}"`],
    ...[`rootdn "${MANAGER.dn}"`, `rootpw "${MANAGER.password}"`, 'overlay memberof'],
  ];
  writeFileSync(join(folder, 'slapd.conf'), `${configuration.join('\n')}\n`);
  const args = ['-d', '0', '-f', join(folder, 'slapd.conf'), '-h', `${plainUrl} ${secureUrl}`];
  const child = spawn('/usr/sbin/slapd', args, { stdio: 'inherit' });
  await once(child, 'spawn');
  const exited = once(child, 'close');
  const stop = () => (child.kill('SIGKILL'), exited);
  atEnd(stop);
  await eventually(async () => {
    const socket = connect(ports[1]!, '127.0.0.1');
    await once(socket, 'connect');
    socket.destroy();
  });

  const manager = new Client({ url: secureUrl, tlsOptions: { ca: readFileSync(cert) } });
  await manager.bind(MANAGER.dn, MANAGER.password);
  await manager.add(SUFFIX, { objectClass: ['dcObject', 'organization'], dc: 'example', o: 'Example' });
  return { plainUrl, secureUrl, caFile: cert, manager, stop };
}
