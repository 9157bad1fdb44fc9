import { type BootWithEvents, causeTitle } from '@bootline/contract/client';
import type { ReactNode } from 'react';
import { networkPath } from '../navigation/paths.ts';
import { ButtonLink } from '../ui/button.tsx';
import { Callout } from '../ui/callout.tsx';
import { STATES } from './vocabulary.ts';

/** What a reader came for: why it failed and what to do, or what watch mode held back. */
export function BootVerdict({ boot }: { boot: BootWithEvents }): ReactNode {
  const { cause, state, networkId } = boot;
  const watched = state === 'observed';
  const sameCause = cause && `/boots?${new URLSearchParams({ cause: cause.code })}`;
  return (
    <>
      {watched && (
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
      {cause && sameCause && (
        <Callout
          tone={watched ? 'warn' : STATES[state].tone}
          title={watched ? `It would have failed: ${causeTitle(cause.code)}` : causeTitle(cause.code)}
          action={<ButtonLink href={sameCause}>Boots with this cause</ButtonLink>}
        >
          <dl className="grid grid-cols-[auto_minmax(0,1fr)] gap-x-3 gap-y-1">
            <dt className="text-muted">Evidence</dt>
            <dd>{cause.message}</dd>
            <dt className="text-muted">Fix</dt>
            <dd className="font-medium">{cause.fix}</dd>
          </dl>
        </Callout>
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
