import type { Storage } from '@bootline/contract/client';
import type { ReactNode } from 'react';
import { api } from '../api/client.ts';
import { useChange } from '../api/use-change.ts';
import { useHasRole } from '../auth/session.ts';
import { setUrlParameters } from '../navigation/use-url-state.ts';
import { formatBytes, plural } from '../text/format.ts';
import { Button } from '../ui/button.tsx';
import { Card } from '../ui/card.tsx';
import { Dialog, DialogForm } from '../ui/dialog.tsx';
import { Loaded } from '../ui/loaded.tsx';
import { Meter } from '../ui/meter.tsx';
import { useStorage } from './queries.ts';

const NEARLY_FULL = 0.9;
const COLLECT = 'remove-unused-files';

export function StorageCard(): ReactNode {
  const storage = useStorage();
  const collectable = useHasRole('admin') && storage.data?.unusedFiles ? storage.data : undefined;
  return (
    <Card title="Disk use" action={collectable && <CollectDialog storage={collectable} />}>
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
                  ? `${formatBytes(unusedBytes)} of that is in unused files, which go by themselves after a day.`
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

/** A deleted image's files stay for a day, so whoever came to free the disk is asked whether they should go now. */
export async function offerToCollect(): Promise<void> {
  const storage = await api('GET /storage').catch(() => undefined);
  if (storage?.unusedFiles) setUrlParameters({ dialog: COLLECT });
}

function CollectDialog({ storage }: { storage: Storage }): ReactNode {
  const collect = useChange({
    resource: 'files',
    send: (_before: Storage) => api('POST /storage/collect'),
    done: ({ usedBytes, freeBytes }, before) =>
      `Freed ${formatBytes(Math.max(0, before.usedBytes - usedBytes))}. The disk has ${formatBytes(freeBytes)} free`,
  });
  return (
    <Dialog
      name={COLLECT}
      title={`Free ${formatBytes(storage.unusedBytes)} now?`}
      description={`This removes ${plural(storage.unusedFiles, 'file')} that no image or loader uses. If somebody is in the middle of adding an image, its files would have to be uploaded again.`}
      trigger={
        <Button variant="quiet" className="-mr-2">
          Remove unused files
        </Button>
      }
    >
      <DialogForm submitLabel="Remove files" variant="danger" onSubmit={() => collect.mutateAsync(storage)} />
    </Dialog>
  );
}
