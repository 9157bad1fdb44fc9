import { ApiError, createClient } from '@bootline/contract/client';

export const api = createClient();

export const PAGE_SIZE = 50;
export const LARGEST_PAGE = 1000;

export function hasStatus(error: unknown, status: number): boolean {
  return error instanceof ApiError && error.status === status;
}

export function describeError(error: Error): string {
  return error instanceof ApiError ? error.message : 'The server did not answer. Check that Bootline is running.';
}
