import type { Image, ImageVersion } from '@bootline/contract/client';
import { useQuery } from '@tanstack/react-query';
import { Trash2, Undo2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { api, readAll } from '../api/client.ts';
import { ifUnchanged } from '../api/if-unchanged.ts';
import { useChange } from '../api/use-change.ts';
import { useHasRole } from '../auth/session.ts';
import { useGatedChange } from '../impact/use-gated-change.ts';
import { formatBytes } from '../text/format.ts';
import { Badge } from '../ui/badge.tsx';
import { Button, IconButton } from '../ui/button.tsx';
import { Card } from '../ui/card.tsx';
import { Dialog, DialogForm } from '../ui/dialog.tsx';
import { Loaded } from '../ui/loaded.tsx';
import { Problems } from '../ui/problems.tsx';
import { RelativeTime } from '../ui/relative-time.tsx';
import { DropZone } from '../uploads/drop-zone.tsx';
import { TrialDialog } from './trial-dialog.tsx';
import { TrialResults } from './trial-results.tsx';

export function VersionsCard({ image }: { image: Image }): ReactNode {
  const { id, previousVersion } = image;
  const versions = useQuery({
    queryKey: ['images', 'versions', id],
    queryFn: ({ signal }) => readAll((query) => api('GET /images/:id/versions', { params: { id }, query, signal })),
  });
  const canChange = useHasRole('admin');
  const { attempt, busy, dialog } = useGatedChange('images');
  const makeCurrent = (version: number): void =>
    attempt(
      'PATCH /images/:id',
      { ...ifUnchanged(image), body: { version } },
      `${image.name} is now at version ${version}`,
    );
  const rollBack = canChange && previousVersion !== null && (
    <Button variant="quiet" icon={Undo2} busy={busy} className="-mr-2" onClick={() => makeCurrent(previousVersion)}>
      {previousVersion < image.version ? 'Roll back' : 'Return'} to version {previousVersion}
    </Button>
  );

  return (
    <Card title="Versions" action={rollBack}>
      <Loaded query={versions}>
        {(items) => (
          <ul className="divide-y">
            {items.map((version) => (
              <VersionRow key={version.number} image={image} version={version}>
                {canChange && !version.current && (
                  <div className="flex gap-2">
                    <TrialDialog image={image} version={version} />
                    <Button busy={busy} onClick={() => makeCurrent(version.number)}>
                      {version.number > image.version ? 'Promote' : 'Make current'}
                    </Button>
                    <RemoveDialog id={id} number={version.number} />
                  </div>
                )}
              </VersionRow>
            ))}
          </ul>
        )}
      </Loaded>
      {canChange && <DropZone target={image} />}
      {dialog}
    </Card>
  );
}

interface VersionRowProps {
  image: Image;
  version: ImageVersion;
  children: ReactNode;
}

function VersionRow({ image, version, children }: VersionRowProps): ReactNode {
  const { number, current, trial, bytes, createdAt, verdict, problems } = version;
  return (
    <li aria-label={`Version ${number}`} className="flex flex-col gap-2 px-4 py-3">
      <div className="flex flex-wrap items-center gap-x-4 gap-y-2">
        <div className="min-w-0 flex-1 basis-64 space-y-0.5 wrap-anywhere">
          <p className="flex flex-wrap items-center gap-x-2">
            <span className="font-medium">Version {number}</span>
            {current && <Badge tone="good">Current</Badge>}
            {trial.length > 0 && <Badge tone="accent">On trial</Badge>}
            <span className="text-xs text-faint">
              {bytes > 0 && `${formatBytes(bytes)} · `}
              <RelativeTime at={createdAt} />
            </span>
          </p>
          {verdict && verdict !== image.verdict && <p className="text-muted">{verdict}</p>}
        </div>
        {children}
      </div>
      <TrialResults imageId={image.id} version={version} />
      {!current && <Problems problems={problems} />}
    </li>
  );
}

function RemoveDialog(params: { id: string; number: number }): ReactNode {
  const remove = useChange({
    resource: 'images',
    send: () => api('DELETE /images/:id/versions/:number', { params }),
    done: () => `Removed version ${params.number}`,
  });
  return (
    <Dialog
      title={`Remove version ${params.number}?`}
      description="You can no longer go back to it. Files that only it used become unused."
      trigger={<IconButton icon={Trash2} label={`Remove version ${params.number}`} />}
    >
      <DialogForm submitLabel="Remove version" variant="danger" onSubmit={() => remove.mutateAsync()} />
    </Dialog>
  );
}
