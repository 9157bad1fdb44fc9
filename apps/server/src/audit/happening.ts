import type { AuditAction, ChangedResource } from '@bootline/contract';

/** Something for the audit log that is not the difference between two states: a sign-in, a power action, a refusal. */
export interface Happening {
  action: AuditAction;
  resource: ChangedResource;
  /** Absent when it concerns no one object. */
  resourceId?: string;
  /** What people call the object. */
  name?: string;
  /** Becomes the entry's `after`, with secrets taken out. */
  details?: object;
}
