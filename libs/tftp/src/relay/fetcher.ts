import type { IncomingMessage } from 'node:http';
import { Cache, type Entry, renewedPolicy, sharingPolicy } from './cache.ts';
import { Download, type Pieces } from './download.ts';
import { RelayError, statusError } from './errors.ts';
import { HeldBody } from './held-body.ts';
import { HeldReader } from './held-reader.ts';
import { redirectTarget, requestHeaders, type Target } from './target.ts';
import type { HttpRelayOptions, RelayRequest } from './types.ts';
import { discard, Upstream } from './upstream.ts';

export type FetcherSettings = Required<Omit<HttpRelayOptions, 'ca' | 'guard'>> & Pick<HttpRelayOptions, 'ca' | 'guard'>;

export interface Fetched {
  pieces: Pieces;
  size: number | undefined;
}

/** One client's request for one URL. */
interface Ask {
  target: Target;
  key: string;
  headers: Record<string, string>;
  signal: AbortSignal;
}

/** A held body comes already joined. */
type Answer = HeldBody | Download | Target;

const REDIRECTS = [301, 302, 303, 307, 308];

/** Decides where a client's bytes come from: the cache, a download under way, or a request of its own. */
export class Fetcher {
  readonly #settings: FetcherSettings;
  readonly #upstream: Upstream;
  readonly #cache: Cache;
  /** For each URL, the request whose headers will show whether others can share its answer. */
  readonly #firstAsks = new Map<string, Promise<unknown>>();
  /** How long a client is kept waiting for something that it can do without. */
  readonly #patienceMs: number;

  constructor(settings: FetcherSettings) {
    this.#settings = settings;
    this.#upstream = new Upstream(settings.timeoutMs, settings.ca, settings.guard);
    this.#cache = new Cache(settings.cacheBytes);
    this.#patienceMs = settings.timeoutMs / 3;
  }

  /** Redirects are never kept, so a back end can send each client to another shared file. */
  async fetch(first: Target, request: RelayRequest, signal: AbortSignal): Promise<Fetched> {
    let target = first;
    for (let redirects = 0; redirects <= this.#settings.maxRedirects; redirects++) {
      const key = `${target.compress} ${target.url.href}`;
      const ask = { target, key, headers: requestHeaders(target, request), signal };
      const answer = await (target.cache ? this.#askInTurn(ask) : this.#askUpstream(ask));
      if (answer instanceof Download) return { pieces: answer, size: answer.size };
      if (answer instanceof HeldBody) {
        if (answer.compressed) await this.#waitBriefly(answer.settled, signal);
        if (answer.error) {
          answer.leave();
          throw answer.error;
        }
        return { pieces: new HeldReader(answer, () => this.#downloadAgain(ask)), size: answer.size };
      }
      target = answer;
    }
    throw new RelayError(`The HTTP server redirected more than ${this.#settings.maxRedirects} times`);
  }

  close(): void {
    this.#cache.clear();
    this.#upstream.close();
  }

  async #askInTurn(ask: Ask): Promise<Answer> {
    const earlier = this.#firstAsks.get(ask.key);
    if (earlier) {
      await this.#waitBriefly(earlier, ask.signal);
      return this.#askCache(ask);
    }
    const answer = this.#askCache(ask);
    this.#firstAsks.set(ask.key, answer);
    try {
      return await answer;
    } finally {
      this.#firstAsks.delete(ask.key);
    }
  }

  async #askCache(ask: Ask): Promise<Answer> {
    const entry = this.#cache.get(ask.key);
    if (entry?.policy.satisfiesWithoutRevalidation({ headers: ask.headers })) {
      entry.body.join();
      return entry.body;
    }
    // Never by date: "not modified since" is also true of an older file put back, or of another client's.
    const etag = entry?.policy.revalidationHeaders({ headers: ask.headers })['if-none-match'];
    return entry && etag ? this.#revalidate(ask, entry, String(etag)) : this.#askUpstream(ask);
  }

  async #revalidate(ask: Ask, entry: Entry, etag: string): Promise<Answer> {
    const { target, key, headers, signal } = ask;
    // Joined for the wait, so that it is still there when the upstream confirms it.
    entry.body.join();
    let response: IncomingMessage;
    try {
      response = await this.#upstream.get(target.url, { ...headers, 'if-none-match': etag }, signal);
    } catch (error) {
      entry.body.leave();
      throw error;
    }
    if (response.statusCode !== 304) {
      entry.body.leave();
      return this.#accept(ask, response);
    }
    discard(response);
    const policy = renewedPolicy(entry, headers, response);
    if (policy && entry.body.usable) {
      entry.policy = policy;
      return entry.body;
    }
    entry.body.leave();
    this.#cache.delete(key);
    return this.#askUpstream(ask);
  }

  async #askUpstream(ask: Ask): Promise<Answer> {
    return this.#accept(ask, await this.#upstream.get(ask.target.url, ask.headers, ask.signal));
  }

  #accept({ target, key, headers }: Ask, response: IncomingMessage): Answer {
    if (target.cache) this.#cache.delete(key);
    if (REDIRECTS.includes(response.statusCode ?? 0)) {
      discard(response);
      return redirectTarget(target, response.headers.location);
    }
    const download = this.#download(response);
    const policy = target.cache && download.delimited ? sharingPolicy(headers, response) : undefined;
    // A compressed answer is held even for one client, to learn its size.
    const body = policy || download.compressed ? HeldBody.start(download, this.#cache) : undefined;
    if (policy && body) this.#cache.set(key, { policy, body });
    return body ?? download;
  }

  async #downloadAgain({ target, headers, signal }: Ask): Promise<Download> {
    return this.#download(await this.#upstream.get(target.url, headers, signal));
  }

  #download(response: IncomingMessage): Download {
    const { statusCode = 0 } = response;
    if (statusCode === 200 || statusCode === 203) return new Download(response, this.#settings.timeoutMs);
    discard(response);
    throw statusError(statusCode);
  }

  /** Never rejects. */
  #waitBriefly(event: Promise<unknown>, signal: AbortSignal): Promise<void> {
    return new Promise((resolve) => {
      const done = (): void => {
        clearTimeout(timer);
        signal.removeEventListener('abort', done);
        resolve();
      };
      const timer = setTimeout(done, signal.aborted ? 0 : this.#patienceMs);
      signal.addEventListener('abort', done);
      event.then(done, done);
    });
  }
}
