import { createHmac, randomBytes } from 'node:crypto';
import { request as httpRequest, STATUS_CODES } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { FetchError, guardedLookup, refusalOfAddress } from '@bootline/tftp/internal';

export interface Attempt {
  status: number | null;
  /** Null if it was delivered. */
  error: string | null;
}

export const ATTEMPT_SECONDS = 10;
const SECRET_PREFIX = 'whsec_';
const LINK_LOCAL = "is a link-local address, where clouds keep a host's credentials; give the receiver another";

export const newSecret = (): string => SECRET_PREFIX + randomBytes(32).toString('base64');

/** Why nothing may be sent there, as it would follow the field's name. */
export function faultOfUrl(text: string): string | undefined {
  const url = URL.parse(text);
  if (url?.protocol !== 'http:' && url?.protocol !== 'https:') return 'must begin with http:// or https:// and a host';
  if (url.username || url.password)
    return 'must not hold a user name or password; let the receiver check the signature instead';
  return refusalOfAddress(url.hostname) && LINK_LOCAL;
}

/** One attempt, signed as Standard Webhooks lays down. The answer's body is never read. */
export function postMessage(
  { url, secret }: { url: string; secret: string },
  { id, body }: { id: string; body: string },
  signal: AbortSignal,
): Promise<Attempt> {
  const timestamp = Math.floor(Date.now() / 1000);
  const key = Buffer.from(secret.slice(SECRET_PREFIX.length), 'base64');
  const headers = {
    'content-type': 'application/json',
    'user-agent': 'Bootline',
    'webhook-id': id,
    'webhook-timestamp': timestamp,
    'webhook-signature': `v1,${createHmac('sha256', key).update(`${id}.${timestamp}.${body}`).digest('base64')}`,
  };
  return new Promise((resolve) => {
    const target = new URL(url);
    const send = target.protocol === 'https:' ? httpsRequest : httpRequest;
    const request = send(target, { method: 'POST', headers, signal, agent: false, lookup: guardedLookup() });
    const settle = (attempt: Attempt): void => {
      clearTimeout(timer);
      request.destroy();
      resolve(attempt);
    };
    const timer = setTimeout(
      () => settle({ status: null, error: `It did not answer within ${ATTEMPT_SECONDS} s.` }),
      ATTEMPT_SECONDS * 1000,
    );
    request.on('response', ({ statusCode = 0 }) => settle({ status: statusCode, error: faultOfStatus(statusCode) }));
    request.on('error', (error) => settle({ status: null, error: faultOfConnection(error, target) }));
    request.end(body);
  });
}

function faultOfStatus(status: number): string | null {
  if (status >= 200 && status < 300) return null;
  const answered = `It answered ${[status, STATUS_CODES[status]].join(' ').trim()}.`;
  return status >= 300 && status < 400 ? `${answered} Redirects are not followed: give the final URL.` : answered;
}

function faultOfConnection(error: NodeJS.ErrnoException, { host, hostname }: URL): string {
  if (error instanceof FetchError) return `${hostname} ${LINK_LOCAL}.`;
  if (error.code === 'ECONNREFUSED') return `Nothing listens at ${host}.`;
  if (error.code === 'ENOTFOUND') return `The name ${hostname} is not known.`;
  if (/CERT|SIGNATURE/.test(error.code ?? ''))
    return `Its certificate is not trusted (${error.code}). Name a private authority's in NODE_EXTRA_CA_CERTS.`;
  return `The connection to ${host} failed (${error.code ?? error.message}).`;
}
