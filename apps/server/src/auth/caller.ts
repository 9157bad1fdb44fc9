import { type Role, ROLES } from '@bootline/contract';

/** Who made a change, as the audit log names them. */
export interface Actor {
  name: string;
  address?: string;
  /** They only ask what would happen, so their change is tried and rolled back. */
  dryRun?: boolean;
}

export interface Caller extends Actor {
  role: Role;
  /** Absent for a token. */
  session?: { id: string; expiresAt: Date };
}

export const SYSTEM: Actor = { name: 'system' };

export function holdsRole(caller: Caller, needed: Role): boolean {
  return ROLES.indexOf(caller.role) >= ROLES.indexOf(needed);
}
