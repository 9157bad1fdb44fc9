import type { Machine } from '@bootline/contract/client';
import type { ReactNode } from 'react';
import { ifUnchanged } from '../api/if-unchanged.ts';
import { useHasRole } from '../auth/session.ts';
import { useAllImages } from '../images/queries.ts';
import { useGatedChange } from '../impact/use-gated-change.ts';
import { imagePath } from '../navigation/paths.ts';
import { Button } from '../ui/button.tsx';
import { Callout } from '../ui/callout.tsx';
import { RelativeTime } from '../ui/relative-time.tsx';
import { TextLink } from '../ui/text-link.tsx';
import { machineTitle } from './machine-title.ts';

/** Who owns this machine, and what overrides the rules for it: a boot-once, or having been installed. */
export function MachineNotices({ machine }: { machine: Machine }): ReactNode {
  const { bootOnce, bootOnceExpiresAt, installedAt } = machine;
  const image = useAllImages().data?.find(({ id }) => id === bootOnce);
  const canEdit = useHasRole('operator');
  const change = useGatedChange('machines');
  const undo = (label: string, body: { bootOnce: null } | { installedAt: null }, done: string): ReactNode =>
    canEdit && (
      <Button onClick={() => change.attempt('PATCH /machines/:id', { ...ifUnchanged(machine), body }, done)}>
        {label}
      </Button>
    );

  return (
    <>
      {machine.source !== null && (
        <Callout tone="neutral" title="Read-only here">
          It comes from the <TextLink href="/import">watched source</TextLink> <code>{machine.source}</code>. Change it
          there, and Bootline follows. Boot once and power still work.
        </Callout>
      )}
      {bootOnce && (
        <Callout
          tone={image?.installer ? 'warn' : 'accent'}
          title="Armed to boot once"
          action={undo('Disarm', { bootOnce: null }, `Disarmed ${machineTitle(machine)}`)}
        >
          Its next network boot starts {image?.installer && 'the installer '}
          <TextLink href={imagePath(bootOnce)}>{image?.name ?? 'its image'}</TextLink>.
          {bootOnceExpiresAt && (
            <>
              {' '}
              Unused, this expires <RelativeTime at={bootOnceExpiresAt} due />.
            </>
          )}
        </Callout>
      )}
      {installedAt && (
        <Callout
          tone="neutral"
          title="Installed"
          action={undo('Allow installers again', { installedAt: null }, 'Installers are allowed again')}
        >
          It was served an installer <RelativeTime at={installedAt} />, so it is offered none and its default is its
          disk.
        </Callout>
      )}
      {change.dialog}
    </>
  );
}
