import { StartupError } from '@bootline/server';
import { Failure } from './errors.ts';

/** What the server says that an administrator can fix is printed, and not thrown as a bug. */
export function asFailure(error: unknown): never {
  throw error instanceof StartupError ? new Failure(error.message) : error;
}
