import type { Role } from '@bootline/contract/client';
import type { ReactNode } from 'react';
import { ROLE_NAMES, useHasRole } from '../auth/session.ts';
import { BoxedChoice, FieldGroup } from '../ui/field.tsx';

const HINTS: Record<Role, string> = {
  viewer: 'Reads boots, machines, images, rules and networks.',
  operator: 'Also edits machines, arms a boot-once, switches power and uploads images.',
  admin: 'Does everything, including rules, networks and the team.',
};

/** A form's `role`. Nobody can hand out more than they hold. */
export function RoleChoices({ chosen, hint }: { chosen: Role; hint?: ReactNode }): ReactNode {
  return (
    <FieldGroup label="Role" name="role" hint={hint}>
      {(Object.keys(HINTS) as Role[]).map((role) => (
        <RoleChoice key={role} role={role} chosen={role === chosen} />
      ))}
    </FieldGroup>
  );
}

function RoleChoice({ role, chosen }: { role: Role; chosen: boolean }): ReactNode {
  if (!useHasRole(role)) return null;
  return <BoxedChoice name="role" value={role} label={ROLE_NAMES[role]} hint={HINTS[role]} defaultChecked={chosen} />;
}

export const roleIn = (form: FormData): Role => form.get('role') as Role;
