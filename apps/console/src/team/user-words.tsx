import type { User } from '@bootline/contract/client';
import type { ReactNode } from 'react';
import { Badge } from '../ui/badge.tsx';

export function signInMethod({ provider, totp, invited }: User): string {
  if (provider !== 'local') return provider === 'oidc' ? 'Single sign-on' : 'LDAP';
  if (invited) return 'No password yet';
  return totp ? 'Password and code' : 'Password';
}

export function hasOpenLink({ pendingLink }: User): boolean {
  return pendingLink !== null && Date.parse(pendingLink.expiresAt) > Date.now();
}

export function UserState({ user }: { user: User }): ReactNode {
  if (user.disabled) return <Badge>Disabled</Badge>;
  if (!user.invited) return <Badge tone="good">Active</Badge>;
  return hasOpenLink(user) ? <Badge tone="accent">Invited</Badge> : <Badge tone="warn">Needs a link</Badge>;
}
