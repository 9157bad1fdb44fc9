import type { Machine } from '@bootline/contract/client';
import { Merge } from 'lucide-react';
import type { ReactNode } from 'react';
import { api } from '../api/client.ts';
import { useChange } from '../api/use-change.ts';
import { useHasRole } from '../auth/session.ts';
import { useGatedChange } from '../impact/use-gated-change.ts';
import { machinePath } from '../navigation/paths.ts';
import { Badge } from '../ui/badge.tsx';
import { Button } from '../ui/button.tsx';
import { Card } from '../ui/card.tsx';
import { Dialog, DialogForm } from '../ui/dialog.tsx';
import { TextLink } from '../ui/text-link.tsx';
import { machineTitle } from './machine-title.ts';

type Clash = Machine['clashes'][number];
type Other = Clash['machines'][number];

const titleOf = ({ name, model }: Other): string => name ?? model ?? 'Unnamed machine';

function adviceOn({ kind, sharedAdapter }: Clash): string {
  if (sharedAdapter) return 'This adapter is moved between machines, so this is expected.';
  return kind === 'mac'
    ? 'Either one machine was recorded twice, or an adapter is moved between machines.'
    : 'Either one machine has several network ports, or these boards were made with the same UUID.';
}

export function ClashesCard({ machine }: { machine: Machine }): ReactNode {
  const canEdit = useHasRole('operator');
  if (machine.clashes.length === 0) return null;
  return (
    <Card title="Shared with other machines">
      <ul className="divide-y">
        {machine.clashes.map((clash) => (
          <li key={clash.value} className="space-y-3 p-4">
            <div className="flex flex-wrap items-start justify-between gap-2">
              <div className="min-w-0 flex-1 basis-64">
                <p className="flex flex-wrap items-center gap-2">
                  <code className="wrap-anywhere">{clash.value}</code>
                  {clash.sharedAdapter ? (
                    <Badge>Shared adapter</Badge>
                  ) : (
                    <Badge tone="warn">{clash.kind === 'mac' ? 'Same MAC address' : 'Same UUID'}</Badge>
                  )}
                </p>
                <p className="mt-0.5 text-muted">{adviceOn(clash)}</p>
              </div>
              {canEdit && clash.kind === 'mac' && <AdapterMark clash={clash} />}
            </div>
            <ul className="divide-y rounded-md border">
              {clash.machines.map((other) => (
                <li key={other.id} className="flex min-h-11 items-center gap-2 pr-1.5 pl-3">
                  <TextLink href={machinePath(other.id)} className="truncate font-medium">
                    {titleOf(other)}
                  </TextLink>
                  <span className="min-w-0 flex-1 truncate text-muted">{other.name && other.model}</span>
                  {canEdit && <MergeDialog machine={machine} other={other} />}
                </li>
              ))}
            </ul>
          </li>
        ))}
      </ul>
    </Card>
  );
}

function AdapterMark({ clash: { value: mac, sharedAdapter } }: { clash: Clash }): ReactNode {
  const mark = useChange({
    resource: 'shared-adapters',
    send: (shared: boolean): Promise<unknown> =>
      shared
        ? api('POST /shared-adapters', { body: { mac } })
        : api('DELETE /shared-adapters/:id', { params: { id: mac } }),
    done: (_, shared) => `${mac} is ${shared ? 'now' : 'no longer'} marked as a shared adapter`,
    toastErrors: true,
  });
  return (
    <Button busy={mark.isPending} onClick={() => mark.mutate(!sharedAdapter)}>
      {sharedAdapter ? 'Remove the mark' : 'Mark as a shared adapter'}
    </Button>
  );
}

function MergeDialog({ machine, other }: { machine: Machine; other: Other }): ReactNode {
  const change = useGatedChange('machines');
  const request = { params: { id: machine.id }, body: { otherId: other.id } };
  return (
    <Dialog
      title={`Merge ${titleOf(other)} into ${machineTitle(machine)}?`}
      description="Its MAC addresses, labels and boots move to this machine, and its details fill in what this one lacks. This cannot be undone."
      trigger={
        <Button variant="quiet" icon={Merge} aria-label={`Merge ${titleOf(other)}`}>
          Merge
        </Button>
      }
    >
      <DialogForm
        submitLabel="Merge machines"
        variant="danger"
        onSubmit={() => change.apply('POST /machines/:id/merge', request, `Merged ${titleOf(other)}`)}
      >
        {change.dialog}
      </DialogForm>
    </Dialog>
  );
}
