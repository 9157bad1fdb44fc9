import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';
import CachePolicy from 'http-cache-semantics';
import type { HeldBody, Memory } from './held-body.ts';

export interface Entry {
  policy: CachePolicy;
  body: HeldBody;
}

const MAX_ENTRIES = 4096;
const PER_CLIENT = /\*|x-tftp-(ip|port)/i;
// No lifetime is guessed: a boot file that was replaced must not be served on.
const RULES = { shared: true, cacheHeuristic: 0, immutableMinTimeToLive: 0 };

/** Undefined unless the answer says that others may have it: for a stated time, or when its ETag is confirmed. */
export function sharingPolicy(headers: Record<string, string>, response: IncomingMessage): CachePolicy | undefined {
  const policy = new CachePolicy({ headers }, forPolicy(response), RULES);
  const reusable = !policy.stale() || response.headers.etag !== undefined;
  return reusable && isShareable(policy, response.headers) ? policy : undefined;
}

/** The policy after a 304; undefined if that names another version, or the answer is no longer for sharing. */
export function renewedPolicy(
  { policy }: Entry,
  headers: Record<string, string>,
  response: IncomingMessage,
): CachePolicy | undefined {
  const renewed = policy.revalidatedPolicy({ headers }, forPolicy(response));
  if (!renewed.matches && response.headers.etag !== undefined) return undefined;
  const next = renewed.matches ? renewed.policy : policy;
  return isShareable(next, response.headers) ? next : undefined;
}

function isShareable(policy: CachePolicy, headers: IncomingHttpHeaders): boolean {
  return policy.storable() && !PER_CLIENT.test(headers.vary ?? '');
}

/** Directives may come in any case, and the library knows only lower case. */
function forPolicy({ statusCode, headers }: IncomingMessage): CachePolicy.Response {
  const directives = headers['cache-control']?.toLowerCase();
  return { status: statusCode, headers: { ...headers, ...(directives && { 'cache-control': directives }) } };
}

/**
 * Answers by URL, and the memory of every held body. A body that is being read stays counted and cannot be evicted,
 * which is why this is no plain LRU cache.
 */
export class Cache implements Memory {
  /** Least recently used first. */
  readonly #entries = new Map<string, Entry>();
  #freeBytes: number;

  constructor(bytes: number) {
    this.#freeBytes = bytes;
  }

  get(key: string): Entry | undefined {
    const entry = this.#entries.get(key);
    if (!entry?.body.usable) {
      this.delete(key);
      return undefined;
    }
    this.#entries.delete(key);
    this.#entries.set(key, entry);
    return entry;
  }

  set(key: string, entry: Entry): void {
    this.delete(key);
    this.#entries.set(key, entry);
    entry.body.setCached(true);
    const [oldest] = this.#entries.keys();
    if (this.#entries.size > MAX_ENTRIES && oldest !== undefined) this.delete(oldest);
  }

  delete(key: string): void {
    this.#entries.get(key)?.body.setCached(false);
    this.#entries.delete(key);
  }

  clear(): void {
    for (const key of this.#entries.keys()) this.delete(key);
  }

  reserve(bytes: number): boolean {
    const victims: string[] = [];
    let available = this.#freeBytes;
    for (const [key, { body }] of this.#entries) {
      if (available >= bytes) break;
      if (body.idleBytes > 0) victims.push(key);
      available += body.idleBytes;
    }
    if (available < bytes) return false;
    for (const key of victims) this.delete(key);
    this.#freeBytes -= bytes;
    return true;
  }

  free(bytes: number): void {
    this.#freeBytes += bytes;
  }
}
