import http, { type IncomingMessage } from 'node:http';
import https from 'node:https';
import { type AddressGuard, guardedLookup } from './address-guard.ts';
import { networkError, RelayError } from './errors.ts';

const IDLE_CONNECTIONS = { keepAlive: true, maxFreeSockets: 8, timeout: 4000 };

/** The connections to HTTP servers. Not `fetch`, which decompresses unasked and refuses some ports. */
export class Upstream {
  readonly #timeoutMs: number;
  readonly #guard: AddressGuard | undefined;
  readonly #plain: http.Agent;
  readonly #secure: https.Agent;

  constructor(timeoutMs: number, ca: string | Buffer | undefined, guard: AddressGuard | undefined) {
    this.#timeoutMs = timeoutMs;
    this.#guard = guard && ((host) => forbidden(guard(host)));
    const options = { ...IDLE_CONNECTIONS, ...(guard && { lookup: guardedLookup(this.#guard) }) };
    this.#plain = new http.Agent(options);
    this.#secure = new https.Agent({ ...options, ca });
  }

  /** `signal` counts only until the headers are in, since the body may then be serving others too. */
  get(url: URL, headers: http.OutgoingHttpHeaders, signal: AbortSignal): Promise<IncomingMessage> {
    return new Promise((resolve, reject) => {
      signal.throwIfAborted();
      const refusal = this.#guard?.(url.hostname);
      if (refusal) throw refusal;
      const [client, agent] = url.protocol === 'https:' ? [https, this.#secure] : [http, this.#plain];
      const request = client.get(url.origin + url.pathname + url.search, { agent, headers });
      let waiting = true;
      const stopWaiting = (): void => {
        waiting = false;
        clearTimeout(timer);
        signal.removeEventListener('abort', abort);
      };
      const fail = (reason: unknown): void => {
        stopWaiting();
        request.destroy();
        reject(reason);
      };
      const abort = (): void => fail(signal.reason);
      const timer = setTimeout(() => fail(new RelayError('The HTTP server did not answer in time')), this.#timeoutMs);
      signal.addEventListener('abort', abort);

      request.on('response', (response) => {
        stopWaiting();
        resolve(response);
      });
      request.on('error', (error: NodeJS.ErrnoException) => {
        if (!waiting) return;
        stopWaiting();
        // The server closed an idle connection just as we used it.
        if (request.reusedSocket && error.code === 'ECONNRESET') resolve(this.get(url, headers, signal));
        else reject(networkError('The request to the HTTP server failed', error));
      });
    });
  }

  close(): void {
    this.#plain.destroy();
    this.#secure.destroy();
  }
}

const forbidden = (refusal: Error | undefined): Error | undefined => refusal && new RelayError(refusal.message);

/** Keeps the connection for the next request if the unwanted body is already here, and does not wait for it if not. */
export function discard(response: IncomingMessage): void {
  if (response.complete) response.resume();
  else response.destroy();
}
