import type { ChangeEntry } from '@bootline/contract/client';
import clsx from 'clsx';
import { ChevronRight } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { useHasRole } from '../auth/session.ts';
import { formatExactTime } from '../text/format.ts';
import { Badge } from '../ui/badge.tsx';
import { RelativeTime } from '../ui/relative-time.tsx';
import { TextLink } from '../ui/text-link.tsx';
import { auditPath, entryPath, objectPath } from './audit-paths.ts';
import { Difference } from './difference.tsx';
import { actorName, NOUNS, sentenceOf } from './sentences.ts';

type Entry = ChangeEntry & { address?: string | null };

/** Entries as sentences, each of which opens to its difference. */
export function EntryList({ entries }: { entries: Entry[] }): ReactNode {
  return (
    <ol aria-label="Entries" className="@container divide-y">
      {entries.map((entry) => (
        <EntryRow key={entry.id} entry={entry} />
      ))}
    </ol>
  );
}

function EntryRow({ entry }: { entry: Entry }): ReactNode {
  const [open, setOpen] = useState(false);
  const { verb, name, rest } = sentenceOf(entry);
  const refused = entry.action === 'refused' || entry.action === 'sign-in-failed';
  return (
    <li>
      <button
        type="button"
        aria-expanded={open}
        onClick={() => setOpen(!open)}
        className="flex w-full items-start gap-2 px-4 py-2.5 text-left -outline-offset-2 hover:bg-subtle"
      >
        <ChevronRight className={clsx('mt-0.5 shrink-0 text-faint transition', open && 'rotate-90')} />
        <span className="min-w-0 flex-1 wrap-anywhere">
          <span className="font-medium">{actorName(entry.actor)}</span>{' '}
          {entry.tokenName && <span className="text-muted">(token {entry.tokenName}) </span>}
          {verb} <span className="font-medium">{name}</span> <span className="text-muted">{rest}</span>{' '}
          {refused && <Badge tone="warn">Refused</Badge>}
        </span>
        {entry.address && <code className="hidden pt-0.5 text-faint @2xl:block">{entry.address}</code>}
        <span className="text-right text-muted @2xl:w-24">
          <RelativeTime at={entry.at} />
        </span>
      </button>
      {open && (
        <div className="px-4 pt-1 pb-3 @xl:pl-10">
          <EntryDetails entry={entry} />
        </div>
      )}
    </li>
  );
}

export function EntryDetails({ entry }: { entry: Entry }): ReactNode {
  const { id, at, actor, address, before, after, names, resource, resourceId } = entry;
  const path = objectPath(entry);
  return (
    <div className="flex flex-col gap-2">
      {(before ?? after) && <Difference before={before} after={after} names={names} />}
      <p className="flex flex-wrap gap-x-4 gap-y-1 text-xs text-muted">
        <span>
          {formatExactTime(at)}
          {address && ` from ${address}`}
        </span>
        {path && <TextLink href={path}>Go to the {NOUNS[resource] ?? 'boot'}</TextLink>}
        {useHasRole('admin') && (
          <>
            {resourceId && <TextLink href={auditPath({ resource, resourceId })}>Its whole history</TextLink>}
            <TextLink href={auditPath({ actor })}>More by the same actor</TextLink>
            <TextLink href={entryPath(id)}>Entry {id}</TextLink>
          </>
        )}
      </p>
    </div>
  );
}
