import type { Image } from '@bootline/contract/client';
import type { ReactNode } from 'react';
import { ifUnchanged } from '../api/if-unchanged.ts';
import { useHasRole } from '../auth/session.ts';
import { useGatedChange } from '../impact/use-gated-change.ts';
import { Callout } from '../ui/callout.tsx';
import { Card } from '../ui/card.tsx';
import { BoxedChoice } from '../ui/field.tsx';
import { EnabledSwitch } from './image-status.tsx';

const CHOICES = [
  { value: 'open', label: 'Open', hint: 'Offered to every machine that it fits, unless a rule denies it.' },
  {
    value: 'restricted',
    label: 'Restricted',
    hint: 'Offered only where a rule allows it. Its files go only to those boots.',
  },
] as const;

export function AccessCard({ image }: { image: Image }): ReactNode {
  const { name, access } = image;
  const change = useGatedChange('images');
  const setAccess = (chosen: Image['access']): void =>
    change.attempt(
      'PATCH /images/:id',
      { ...ifUnchanged(image), body: { access: chosen } },
      `${name} is now ${chosen}`,
    );
  const enabled = (
    <label className="flex items-center gap-2.5 text-muted">
      Enabled
      <EnabledSwitch image={image} />
    </label>
  );

  return (
    <Card title="Access" action={enabled}>
      <div className="flex flex-col gap-3 p-4">
        <fieldset aria-label="Access" disabled={!useHasRole('admin')} className="grid gap-3 sm:grid-cols-2">
          {CHOICES.map((choice) => (
            <BoxedChoice
              key={choice.value}
              {...choice}
              name="access"
              checked={access === choice.value}
              onChange={() => setAccess(choice.value)}
            />
          ))}
        </fieldset>
        {access === 'restricted' && image.nbi?.type === 'NFS' ? (
          <Callout tone="warn">
            Its root image is served over NFS, which Bootline cannot protect. Limit the export on the NFS server.
          </Callout>
        ) : (
          <p className="text-xs text-faint">
            Bootline protects only what it serves. Anything on NFS or on another server is as open as that server leaves
            it.
          </p>
        )}
      </div>
      {change.dialog}
    </Card>
  );
}
