import { useQueryClient } from '@tanstack/react-query';
import clsx from 'clsx';
import { FolderUp, Upload } from 'lucide-react';
import type { ReactNode } from 'react';
import { toast } from 'sonner';
import { useHasRole } from '../auth/session.ts';
import { Picker } from '../files/picker.tsx';
import { importSource, type Target } from './import-source.ts';
import { droppedSources, pickedSources, type Source } from './sources.ts';
import { UrlDialog } from './url-dialog.tsx';
import { useWindowDrop } from './use-window-drop.ts';

/** Every way to bring a source in. While it is on a page, the whole window takes a drop. */
export function DropZone({ target }: { target?: Target }): ReactNode {
  const client = useQueryClient();
  const canFetch = useHasRole('admin');
  const start = (sources: Source[]): void => {
    for (const source of sources) void importSource(client, source, target);
  };
  const pick = (files: File[]): void => start(pickedSources(files));
  const dragging = useWindowDrop((transfer) => {
    droppedSources(transfer).then(start, () => toast.error('The browser could not read what was dropped.'));
  });

  return (
    <div
      className={clsx(
        'flex flex-wrap items-center gap-x-4 gap-y-2 px-4 py-3',
        target ? 'border-t bg-subtle' : 'rounded-lg border border-dashed border-line-strong',
      )}
    >
      <div className="min-w-0 flex-1 basis-56">
        <p className="font-medium">{target ? 'Drop a new version' : 'Drop an image anywhere on this page'}</p>
        <p className="text-muted">
          {target
            ? 'Nobody boots it until you try or promote it.'
            : 'An ISO, a zip, a tar, a .nbi folder or a boot program.'}
        </p>
      </div>
      <div className="-mx-3 flex flex-wrap">
        <Picker icon={Upload} label="Files to upload" multiple={!target} onPick={pick}>
          Upload
        </Picker>
        <Picker icon={FolderUp} label="Folder to upload" folder onPick={pick}>
          Folder
        </Picker>
        {canFetch && <UrlDialog target={target} />}
      </div>
      {dragging && (
        <div className="pointer-events-none fixed inset-0 z-50 grid animate-appear place-items-center bg-scrim p-6">
          <p className="flex flex-col items-center gap-3 rounded-xl border-2 border-dashed border-accent bg-raised px-12 py-10 text-center text-lg font-semibold shadow-float">
            <Upload className="size-6 text-accent" />
            {target ? `Drop to add a version of ${target.name}` : 'Drop to add an image'}
          </p>
        </div>
      )}
    </div>
  );
}
