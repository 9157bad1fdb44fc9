import type { AuditAction, ChangedResource } from '@bootline/contract';
import type { Actor } from '../auth/caller.ts';

/** An actor, with the id that a caller has. */
export type Author = Actor & { userId?: string };

/** Only who it is, without what the request asked for. It can be stored, for work that ends after the request. */
export function authorOf({ name, address, userId, token }: Author): Author {
  return { name, address, userId, token: token && { id: token.id, name: token.name, maker: token.maker } };
}

/** Something for the audit log that is not the difference between two states: a sign-in, a power action, a refusal. */
export interface Happening {
  action: AuditAction;
  resource: ChangedResource | 'boots' | 'api';
  /** Absent when it concerns no one object. */
  resourceId?: string;
  /** What people call the object. Left out, it is looked up. */
  name?: string;
  /** Becomes the entry's `after`, with secrets taken out. */
  details?: object;
}

/** An entry before it is redacted and chained. */
export interface Draft extends Happening {
  before?: object | null;
  after?: object | null;
}
