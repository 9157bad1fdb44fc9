import type { Loader } from '@bootline/contract/client';
import { Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { api } from '../api/client.ts';
import { ifUnchanged } from '../api/if-unchanged.ts';
import { useChange } from '../api/use-change.ts';
import { useHasRole } from '../auth/session.ts';
import { Badge } from '../ui/badge.tsx';
import { Button, IconButton } from '../ui/button.tsx';
import { Dialog, DialogForm } from '../ui/dialog.tsx';
import { Problems } from '../ui/problems.tsx';
import { readinessOf, type Readiness } from './readiness.ts';
import { SupplyForm } from './supply-form.tsx';

export function ReadinessBadge({ readiness }: { readiness: Readiness }): ReactNode {
  if (readiness === 'ready') return <Badge tone="good">Ready</Badge>;
  return readiness === 'missing' ? <Badge tone="warn">Missing</Badge> : <Badge tone="bad">Broken</Badge>;
}

export function LoaderRow({ loader }: { loader: Loader }): ReactNode {
  const { name, state, origin, howToGet } = loader;
  const verb = state === 'missing' ? 'Supply' : 'Replace';
  return (
    <li aria-label={name} className="flex flex-col gap-2 border-t px-4 py-3">
      <div className="grid grid-cols-[minmax(0,1fr)_auto] items-center gap-x-4 gap-y-0.5">
        <p className="flex flex-wrap items-center gap-x-2">
          <span className="font-medium">{name}</span>
          <ReadinessBadge readiness={readinessOf(loader)} />
        </p>
        <p className="col-span-2 row-start-2 wrap-anywhere text-muted sm:col-span-1">
          {state === 'missing' ? (
            howToGet
          ) : (
            <>
              {state === 'found' ? 'Found at' : 'Supplied as'} <code>{origin}</code>
            </>
          )}
        </p>
        {useHasRole('admin') && (
          <div className="flex gap-1 sm:row-span-2">
            {state === 'uploaded' && <DropLoader loader={loader} />}
            <Dialog
              title={`${verb} ${name}`}
              description="Machines run it before anything else, so take it from a source that you trust."
              trigger={<Button className="w-20">{verb}</Button>}
            >
              <SupplyForm loader={loader} />
            </Dialog>
          </div>
        )}
      </div>
      <Problems problems={loader.problems} />
    </li>
  );
}

function DropLoader({ loader }: { loader: Loader }): ReactNode {
  const { name } = loader;
  const drop = useChange({
    resource: 'loaders',
    send: () => api('DELETE /loaders/:id', ifUnchanged(loader)),
    done: () => `Dropped the supplied ${name}`,
  });
  return (
    <Dialog
      title={`Drop the supplied ${name}?`}
      description="Bootline goes back to the one installed on this computer. If there is none, machines that need it cannot boot."
      trigger={<IconButton icon={Trash2} label={`Drop the supplied ${name}`} />}
    >
      <DialogForm submitLabel="Drop loader" variant="danger" onSubmit={() => drop.mutateAsync()} />
    </Dialog>
  );
}
