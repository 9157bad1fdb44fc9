import { Readable } from 'node:stream';
import { asError } from '../protocol/errors.ts';
import type { Pieces } from './download.ts';
import { RelayError } from './errors.ts';
import type { Fetcher, FetcherSettings } from './fetcher.ts';
import { resolveTarget } from './target.ts';
import type { HttpRelayOptions, RelayedFile, RelayRequest } from './types.ts';

const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** Reads files from HTTP and HTTPS servers for TFTP clients. One relay serves any number of URLs, from one cache. */
export class HttpRelay {
  readonly #settings: FetcherSettings;
  readonly #reads = new Set<AbortController>();
  #fetcher: Promise<Fetcher> | undefined;
  #closed = false;

  constructor({ cacheBytes = 256 * 2 ** 20, timeoutMs = 15_000, maxRedirects = 5, ca, guard }: HttpRelayOptions = {}) {
    checkRange('cacheBytes', cacheBytes, 0, Number.MAX_SAFE_INTEGER);
    checkRange('timeoutMs', timeoutMs, 1, LONGEST_TIMER_MS);
    checkRange('maxRedirects', maxRedirects, 0, 20);
    this.#settings = { cacheBytes, timeoutMs, maxRedirects, ca, guard };
  }

  /**
   * Resolves once the upstream's headers are in, or rejects with a RelayError that is fit for the client.
   *
   * @param path Appended to `baseUrl`, which it cannot leave. With `''`, `baseUrl` names the file itself. With
   * `undefined`, the back end chooses the file by the `X-TFTP-*` headers, and its answer is never shared or kept.
   */
  async read(baseUrl: string, path: string | undefined, request: RelayRequest): Promise<RelayedFile> {
    if (this.#closed) throw closedError();
    request.signal?.throwIfAborted();
    const target = resolveTarget(baseUrl, path);

    const read = new AbortController();
    const abort = (): void => read.abort(request.signal?.reason);
    const forget = (): void => {
      this.#reads.delete(read);
      request.signal?.removeEventListener('abort', abort);
      read.abort();
    };
    this.#reads.add(read);
    request.signal?.addEventListener('abort', abort);
    try {
      const { pieces, size } = await (await this.#loadFetcher()).fetch(target, request, read.signal);
      if (read.signal.aborted) pieces.close();
      read.signal.throwIfAborted();
      return { stream: toStream(pieces, read.signal).once('close', forget), size };
    } catch (error) {
      forget();
      throw error;
    }
  }

  /** Loads now what the first read would, for a process that is about to lose the right to read its own code. */
  async load(): Promise<void> {
    await this.#loadFetcher();
  }

  /** Loaded on first use, so that a server of plain folders does not pay for HTTP, TLS and zlib. */
  #loadFetcher(): Promise<Fetcher> {
    return (this.#fetcher ??= import('./fetcher.ts').then(({ Fetcher }) => new Fetcher(this.#settings)));
  }

  /** Fails every read under way, closes every connection and empties the cache. */
  async close(): Promise<void> {
    this.#closed = true;
    for (const read of this.#reads) read.abort(closedError());
    (await this.#fetcher)?.close();
  }
}

function toStream(pieces: Pieces, signal: AbortSignal): Readable {
  const stream = new Readable({
    read() {
      pieces.next().then(
        (piece) => this.push(piece ?? null),
        (error: unknown) => this.destroy(asError(error)),
      );
    },
    destroy(error, done) {
      pieces.close();
      done(error);
    },
  });
  signal.addEventListener('abort', () => stream.destroy(asError(signal.reason)));
  // An abort can come before anyone listens, and must not end the process. The stream keeps its error.
  return stream.on('error', () => undefined);
}

function closedError(): RelayError {
  return new RelayError('The server is stopping');
}

function checkRange(name: string, value: number, least: number, most: number): void {
  if (Number.isInteger(value) && value >= least && value <= most) return;
  throw new RangeError(`${name} must be a whole number from ${least} to ${most}, not ${value}`);
}
