import { join } from 'node:path';
import { run } from './command.ts';
import { scratchFolder } from './scratch.ts';

/** A self-signed certificate for 127.0.0.1, made by OpenSSL. */
export async function makeCertificate() {
  const folder = scratchFolder();
  const [cert, key] = [join(folder, 'cert.pem'), join(folder, 'key.pem')];
  const request =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=test -addext subjectAltName=IP:127.0.0.1';
  const { status, stderr } = await run(['openssl', ...request.split(' '), '-out', cert, '-keyout', key]);
  if (status !== 0) throw new Error(stderr);
  return { cert, key };
}
