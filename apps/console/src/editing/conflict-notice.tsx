import type { ChangedResource, ChangeEntry, OpenResource, Page } from '@bootline/contract/client';
import { useQuery, useQueryClient } from '@tanstack/react-query';
import { useEffect, type MouseEvent, type ReactNode } from 'react';
import { api } from '../api/client.ts';
import { Difference } from '../audit/difference.tsx';
import { formatList } from '../text/format.ts';
import { Button } from '../ui/button.tsx';
import { Callout } from '../ui/callout.tsx';
import type { Edit } from './edit-context.ts';
import { clashesOf, patchOf, type Fields } from './merge.ts';

/** Only administrators edit these, and only the audit log tells of them. */
const IN_AUDIT_ONLY: ChangedResource[] = ['users', 'webhooks', 'settings'];

function useRecentChanges({ resource, latest }: Edit): ChangeEntry[] {
  const query = { resourceId: typeof latest.id === 'string' ? latest.id : undefined, limit: 20 };
  const { data } = useQuery({
    queryKey: [resource, 'recent-changes', query, latest.etag],
    queryFn: ({ signal }): Promise<Page<ChangeEntry>> =>
      IN_AUDIT_ONLY.includes(resource)
        ? api('GET /audit', { query: { ...query, resource, action: 'update' }, signal })
        : api('GET /changes', { query: { ...query, resource: resource as OpenResource }, signal }),
  });
  return data?.items ?? [];
}

/** Whoever last set each field that differs. */
function editorsOf({ opened, latest }: Edit, changes: ChangeEntry[]): string {
  const differing = Object.keys(patchOf(opened, latest, opened));
  const last = differing.flatMap((field) => changes.find(({ fields }) => fields.includes(field)) ?? []);
  const actors = (last.length > 0 ? last : changes.slice(0, 1)).map(({ actor }) =>
    actor === 'system' ? 'Bootline' : actor,
  );
  return actors.length > 0 ? formatList([...new Set(actors)], 'and') : 'Someone';
}

const withoutTag = ({ etag, ...fields }: Fields): Fields => fields;

const inWords = (path: string): string =>
  path
    .replace(/Ids?$|\.|(?=[A-Z])/g, ' ')
    .trim()
    .toLowerCase();

/** Stands in a form whose save was refused as stale. What was typed stays as it is. */
export function ConflictNotice({ edit, error }: { edit: Edit; error: Error }): ReactNode {
  const { resource, opened, latest, sent } = edit;
  const client = useQueryClient();
  // The socket may be down.
  useEffect(() => void client.invalidateQueries({ queryKey: [resource] }), [client, resource, error]);
  const changes = useRecentChanges(edit);
  const names = Object.fromEntries(changes.toReversed().flatMap((change) => Object.entries(change.names)));
  const clashes = clashesOf(opened, sent, latest);
  // Not a submit button: as the form's first, it would be pressed by Enter in any field.
  const saveOver = ({ currentTarget }: MouseEvent<HTMLButtonElement>): void => {
    edit.acceptLatest();
    currentTarget.form?.requestSubmit();
  };

  return (
    <Callout tone="bad" title={`${editorsOf(edit, changes)} changed this while you were editing`}>
      <div className="flex flex-col gap-2.5">
        <p>Nothing was saved, and what you typed is still here.</p>
        <div className="rounded-md border bg-surface px-3 py-2">
          <Difference before={withoutTag(opened)} after={withoutTag(latest)} headings={['Was', 'Now']} names={names} />
        </div>
        <p>
          {clashes.length > 0
            ? `Saving yours replaces their ${formatList(clashes.map(inWords), 'and')}, and keeps any other change of theirs.`
            : 'You changed other fields, so saving yours keeps all of theirs.'}
        </p>
        <div className="flex flex-wrap gap-2">
          <Button onClick={saveOver}>{clashes.length > 0 ? 'Save mine over theirs' : 'Save mine as well'}</Button>
          <Button onClick={edit.restart}>Discard mine, take theirs</Button>
        </div>
      </div>
    </Callout>
  );
}
