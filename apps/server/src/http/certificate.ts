import { createPrivateKey, X509Certificate } from 'node:crypto';
import { readFileSync, unwatchFile, watchFile } from 'node:fs';
import type { Server } from 'node:https';
import { createSecureContext } from 'node:tls';
import { decodeText } from '@bootline/media';
import { log } from '../common/log.ts';
import { StartupError } from '../startup-error.ts';

/** Polled, because certbot and Kubernetes renew by moving a link, which a watch on the file would miss. */
const POLL_MS = 1000;

interface CertificateFiles {
  certFile: string;
  keyFile: string;
}

/** Throws what is wrong with the pair, and how to mend it. */
export function readCertificate({ certFile, keyFile }: CertificateFiles): { cert: string; key: string } {
  const [cert, key] = [textOf('--tls-cert', certFile), textOf('--tls-key', keyFile)];
  if (/^(-----BEGIN ENCRYPTED|Proc-Type: 4,ENCRYPTED)/m.test(key)) {
    throw new StartupError(`--tls-key: ${keyFile} has a passphrase. Write a copy without one: openssl pkey -in FILE.`);
  }
  const leaf = explained(`--tls-cert: ${certFile} holds no PEM certificate`, () => new X509Certificate(cert));
  const privateKey = explained(`--tls-key: ${keyFile} holds no PEM private key`, () => createPrivateKey(key));
  if (!leaf.checkPrivateKey(privateKey)) {
    throw new StartupError(
      `--tls-key: ${keyFile} is not the key of the first certificate in ${certFile}. The server's own comes first, then its chain.`,
    );
  }
  explained(`--tls-cert: ${certFile} cannot be used`, () => createSecureContext({ cert, key }));
  // Not a reason to stay down: machines would stop booting too.
  if (Date.parse(leaf.validTo) < Date.now())
    log('warn', `The certificate in ${certFile} expired on ${leaf.validTo}. Renew it.`);
  return { cert, key };
}

/** New connections get a renewed pair. A broken or half-written one leaves the last good one in use. */
export function followRenewals(server: Server, files: CertificateFiles): void {
  const reload = (): void => {
    try {
      server.setSecureContext(readCertificate(files));
      log('info', `Now serving the renewed certificate in ${files.certFile}.`);
    } catch (error) {
      log('warn', `Keeping the earlier certificate. ${(error as Error).message}`);
    }
  };
  for (const file of new Set([files.certFile, files.keyFile])) {
    watchFile(file, { interval: POLL_MS, persistent: false }, reload);
    server.once('close', () => unwatchFile(file, reload));
  }
}

const textOf = (flag: string, file: string): string =>
  explained(`${flag}: ${file} cannot be read`, () => decodeText(readFileSync(file)).text);

function explained<Result>(fault: string, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw new StartupError(`${fault} (${code ?? message}).`);
  }
}
