import { NewUsername, type Role, ROLES } from '@bootline/contract';
import type { User } from '@bootline/database';
import type { Change } from '../changes/changes.service.ts';
import { endSessions } from '../team/end-sessions.ts';
import { hasLocalAdministrator } from '../team/last-administrator.ts';
import type { GroupRole } from './provider-settings.ts';
import { Refused, refuseIfDisabled } from './refused.ts';

/** Whom a provider vouches for. */
export interface OutsideIdentity {
  provider: 'oidc' | 'ldap';
  /** The provider's own id for them, which outlasts a new name and is not given to another. */
  subject: string;
  username: string;
  /** Undefined when none of their groups has one. */
  role: Role | undefined;
}

export function strongestRole(roles: GroupRole[], isMember: (group: string) => boolean): Role | undefined {
  return ROLES.findLast((role) => roles.some((given) => given.role === role && isMember(given.group)));
}

export function usernameIn(value: unknown, source: string, flag: string): string {
  const username = NewUsername.safeParse(value).data;
  if (username) return username;
  const reason = `${source} holds no usable user name`;
  throw new Refused(403, `Your ${reason}. An administrator can name another with ${flag}.`, { reason });
}

/** Makes or updates their account. Who has lost every role also loses their sign-ins and tokens, and gets undefined. */
export async function reconcile(change: Change, identity: OutsideIdentity): Promise<User | undefined> {
  const { db, record } = change;
  const { provider, subject, username, role } = identity;
  const known = await db.user.findUnique({ where: { provider_subject: { provider, subject } } });
  if (!role) return known ? shutOut(change, known) : undefined;
  if (known) {
    refuseIfDisabled(known);
    const user = await db.user.update({ where: { id: known.id }, data: { role } });
    record('users', audited(known), audited(user));
    return user;
  }
  // Otherwise the set-up link would die with no administrator made, and nobody could sign in while the provider is down.
  if (!(await hasLocalAdministrator(db))) {
    const detail =
      'Create a local administrator first, with the link that the server printed or with bootline recover.';
    throw new Refused(409, detail, { reason: 'not set up yet', username });
  }
  if (await db.user.findUnique({ where: { username } })) {
    const detail = `Another account here is already called "${username}". An administrator must remove it first.`;
    throw new Refused(403, detail, { reason: 'the name belongs to another account', username });
  }
  const user = await db.user.create({ data: { provider, subject, username, role } });
  record('users', null, audited(user));
  return user;
}

async function shutOut(change: Change, { id: userId }: User): Promise<undefined> {
  const { db, record } = change;
  await endSessions(change, userId);
  const tokens = await db.token.findMany({ where: { userId } });
  await db.token.deleteMany({ where: { userId } });
  for (const { id, name, role } of tokens) record('tokens', { id, name, role }, null);
  return undefined;
}

export const audited = ({
  id,
  username,
  role,
  provider,
}: User): Pick<User, 'id' | 'username' | 'role' | 'provider'> => ({ id, username, role, provider });
