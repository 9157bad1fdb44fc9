import type { Query, QueryClient, QueryFilters } from '@tanstack/react-query';

const GATHER_MS = 30;
const REST_MS = 500;

/** Nothing is read again while a mutation with this key is pending. */
export const HOLDS_REFRESHES = ['holds-refreshes'];

/**
 * Reads queries again, at most twice a second (or as slowly as told) however often it is asked.
 * One that is being fetched waits its turn: that answer may predate the change, and cancelling it
 * each time would leave a busy server's pages never loading.
 */
export class Refresher {
  private readonly client: QueryClient;
  private readonly outdated = new Set<Query>();
  private readonly restMs: number;
  private timer: ReturnType<typeof setTimeout> | undefined;

  constructor(client: QueryClient, restMs = REST_MS) {
    this.client = client;
    this.restMs = restMs;
  }

  refresh(filters: QueryFilters = {}): void {
    for (const query of this.client.getQueryCache().findAll(filters)) this.outdated.add(query);
    if (this.outdated.size > 0) this.timer ??= setTimeout(() => this.run(), GATHER_MS);
  }

  stop(): void {
    clearTimeout(this.timer);
  }

  private run(): void {
    this.timer = this.outdated.size > 0 ? setTimeout(() => this.run(), this.restMs) : undefined;
    if (this.client.isMutating({ mutationKey: HOLDS_REFRESHES }) > 0) return;
    for (const query of this.outdated) {
      if (query.state.fetchStatus === 'fetching') continue;
      this.outdated.delete(query);
      void this.client.invalidateQueries({ queryKey: query.queryKey, exact: true });
    }
  }
}
