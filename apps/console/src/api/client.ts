import { ApiError, createClient, type Page } from '@bootline/contract/client';
import { fetchNotingOutages } from '../outage/outage-store.ts';

export const api = createClient({ fetch: fetchNotingOutages });

export const PAGE_SIZE = 50;
export const LARGEST_PAGE = 1000;

/** Every page of a list that is known to be short. */
export async function readAll<Item>(
  read: (query: { cursor?: string; limit: number }) => Promise<Page<Item>>,
): Promise<Item[]> {
  const items: Item[] = [];
  let cursor: string | undefined;
  do {
    const page = await read({ cursor, limit: LARGEST_PAGE });
    items.push(...page.items);
    cursor = page.next ?? undefined;
  } while (cursor);
  return items;
}

export function hasStatus(error: unknown, status: number): boolean {
  return error instanceof ApiError && error.status === status;
}

/** A fault that the console finds itself, in the shape of the server's, so that a form shows both alike. */
export function refusal(detail: string, field?: string): ApiError {
  const errors = field === undefined ? undefined : [{ field, message: detail }];
  return new ApiError({ type: 'about:blank', title: 'Bad Request', status: 400, detail, errors });
}

export function describeError(error: Error): string {
  // The server's own words are about ETags.
  if (hasStatus(error, 412)) return 'This was changed in the meantime, so nothing was done. Check it, and try again.';
  return error instanceof ApiError ? error.message : 'The server did not answer. Check that Bootline is running.';
}
