import type { BootWithEvents } from '@bootline/contract/client';
import type { ReactNode } from 'react';
import { networkPath } from '../navigation/paths.ts';
import { ButtonLink } from '../ui/button.tsx';
import { Callout } from '../ui/callout.tsx';
import { bootsPath } from './boots-path.ts';
import { CauseCallout } from './cause-callout.tsx';

/** What a reader came for: why it failed and what to do, or what watch mode held back. */
export function BootVerdict({ boot }: { boot: BootWithEvents }): ReactNode {
  const { cause, state, networkId } = boot;
  return (
    <>
      {state === 'observed' && (
        <Callout
          tone="accent"
          title="What Bootline would have answered"
          action={networkId && <ButtonLink href={networkPath(networkId)}>Go to its network</ButtonLink>}
        >
          {heldBack(boot).map(({ id, message }) => (
            <p key={id}>{message}</p>
          ))}
        </Callout>
      )}
      {cause && (
        <CauseCallout boot={boot} more={{ label: 'Boots with this cause', href: bootsPath({ cause: cause.code }) }} />
      )}
    </>
  );
}

/** The latest decision, and the latest reply that was made from it. */
function heldBack({ events }: BootWithEvents): BootWithEvents['events'] {
  const decision = events.findLast(({ type }) => type === 'decision');
  const reply = events.findLast(({ type }) => type === 'pxe-request' || type.startsWith('bsdp'));
  return [decision, reply].filter((event) => event !== undefined);
}
