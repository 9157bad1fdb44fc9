import { type Role, ROLES } from '@bootline/contract';

/** Who made a change, as the audit log names them. */
export interface Actor {
  name: string;
  address?: string;
  /** The stored API token that they used. */
  token?: { id: string; name: string; maker: string };
  /** They only ask what would happen, so their change is tried and rolled back. */
  dryRun?: boolean;
}

export interface Caller extends Actor {
  role: Role;
  /** Absent for BOOTLINE_ADMIN_TOKEN and the tokens that descend from it. */
  userId?: string;
  /** Present for a browser's sign-in. */
  session?: { id: string; expiresAt: Date };
  token?: Actor['token'] & { expiresAt: Date | null };
}

export const SYSTEM: Actor = { name: 'system' };

export function holdsRole(holder: { role: Role }, needed: Role): boolean {
  return ROLES.indexOf(holder.role) >= ROLES.indexOf(needed);
}

export function weakerRole(role: Role, cap: Role): Role {
  return holdsRole({ role }, cap) ? cap : role;
}
