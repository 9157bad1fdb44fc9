import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { api } from '../api/client.ts';
import { useChange } from '../api/use-change.ts';
import { useHasRole } from '../auth/session.ts';
import { formatBytes, plural } from '../text/format.ts';
import { Button } from '../ui/button.tsx';
import { Card } from '../ui/card.tsx';
import { Dialog, DialogForm } from '../ui/dialog.tsx';
import { Loaded } from '../ui/loaded.tsx';
import { Meter } from '../ui/meter.tsx';

const NEARLY_FULL = 0.9;

export function StorageCard(): ReactNode {
  const storage = useQuery({
    queryKey: ['files', 'storage'],
    queryFn: ({ signal }) => api('GET /storage', { signal }),
  });
  const canCollect = useHasRole('admin') && Boolean(storage.data?.unusedFiles);
  return (
    <Card title="Disk use" action={canCollect && <CollectDialog />}>
      <Loaded query={storage}>
        {({ usedBytes, files, unusedBytes, unusedFiles, uploadingBytes, freeBytes }) => {
          const taken = usedBytes + uploadingBytes;
          const share = taken / (taken + freeBytes || 1);
          return (
            <div className="flex flex-col gap-1.5 p-4 tabular-nums">
              <p className="flex justify-between gap-3">
                <span className="font-medium">
                  {formatBytes(usedBytes)} in {plural(files, 'file')}
                </span>
                <span className="text-muted">{formatBytes(freeBytes)} free</span>
              </p>
              <Meter label="Disk use" share={share} tone={share > NEARLY_FULL ? 'warn' : 'accent'} />
              <p className="text-muted">
                {unusedFiles > 0
                  ? `Nothing uses ${plural(unusedFiles, 'file')} (${formatBytes(unusedBytes)}).`
                  : 'Each file is stored once. Library folders are not counted.'}
                {uploadingBytes > 0 && ` Unfinished uploads take ${formatBytes(uploadingBytes)} more.`}
              </p>
            </div>
          );
        }}
      </Loaded>
    </Card>
  );
}

function CollectDialog(): ReactNode {
  const collect = useChange({
    resource: 'files',
    send: () => api('POST /storage/collect'),
    done: ({ freeBytes }) => `Removed the unused files. ${formatBytes(freeBytes)} is free`,
  });
  return (
    <Dialog
      title="Remove unused files?"
      description="No image or loader uses them, and they go by themselves a day after their last use. Files in a form that has not been saved yet would have to be uploaded again."
      trigger={
        <Button variant="quiet" className="-mr-2">
          Remove unused files
        </Button>
      }
    >
      <DialogForm submitLabel="Remove" variant="danger" onSubmit={() => collect.mutateAsync()} />
    </Dialog>
  );
}
