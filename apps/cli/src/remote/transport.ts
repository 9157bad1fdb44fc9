// Node's own fetch cannot be given a CA, follows redirects with a password in the body, and gives up on an answer
// after five minutes, which the import of a large ISO can outlast.
import { type IncomingMessage, request as plainRequest } from 'node:http';
import { request as secureRequest } from 'node:https';
import { Readable } from 'node:stream';
import { Failure } from '../errors.ts';

const CONNECT_SECONDS = 10;
const READ_SECONDS = 30;
const WRITE_SECONDS = 3600;

/** The server could not be asked, or its answer was cut off. Trying again may help. */
export class Unreachable extends Failure {}

export const notOurs = (url: string): Failure =>
  new Failure(`${url} does not answer as this version of Bootline does. Check that --url is the console's address.`);

export function unreachable(url: string, { code, message }: NodeJS.ErrnoException): Failure {
  const lead = `Cannot reach ${url} (${code ?? message}).`;
  if (code === 'ERR_TLS_CERT_ALTNAME_INVALID') return new Failure(`${lead} Use the name that is in its certificate.`);
  if (code === 'CERT_HAS_EXPIRED') return new Failure(`${lead} Its certificate must be renewed.`);
  if (/CERT|SIGNATURE/.test(code ?? '')) return new Failure(`${lead} For a private CA, give --ca-file.`);
  if (code === 'EPROTO') return new Failure(`${lead} It does not seem to speak HTTPS.`);
  return new Unreachable(`${lead} Check that the server is running, and that --url matches its --listen.`);
}

/** A request that brings its own signal has no other limit on the wait for its answer. */
export function fetchFrom(url: string, ca: string | undefined): typeof fetch {
  return async (target, init = {}) => {
    const wanted = new Request(target, init);
    const body = wanted.body ? Buffer.from(await wanted.arrayBuffer()) : undefined;
    const { method } = wanted;
    const seconds = init.signal ? 0 : method === 'GET' ? READ_SECONDS : WRITE_SECONDS;
    const answer = await new Promise<IncomingMessage>((resolve, reject) => {
      const headers = { ...Object.fromEntries(wanted.headers), ...(body && { 'content-length': body.length }) };
      const options = { method, headers, ca, signal: init.signal ?? undefined, timeout: CONNECT_SECONDS * 1000 };
      const request = (url.startsWith('https:') ? secureRequest : plainRequest)(wanted.url, options, resolve);
      request.setTimeout(seconds * 1000);
      request.on('timeout', () => request.destroy(new Error('no answer in time')));
      request.on('error', (error) => reject(unreachable(url, error)));
      request.end(body);
    });
    return toResponse(url, answer);
  };
}

function toResponse(url: string, answer: IncomingMessage): Response {
  const { statusCode: status = 0, statusMessage: statusText, headersDistinct } = answer;
  const headers = Object.entries(headersDistinct).flatMap(([name, values = []]) =>
    values.map((value): [string, string] => [name, value]),
  );
  const { location } = answer.headers;
  if (status >= 300 && status < 400 && location) {
    answer.destroy();
    throw new Failure(`${url} redirects to ${location}, and credentials do not follow. Give the final address.`);
  }
  const empty = [204, 205, 304].includes(status);
  if (empty) answer.resume();
  return new Response(empty ? null : (Readable.toWeb(answer) as ReadableStream), { status, statusText, headers });
}
