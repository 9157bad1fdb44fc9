import clsx from 'clsx';
import { ArrowUp, File as FileIcon, FolderUp, Upload, X } from 'lucide-react';
import { useState, type DragEvent, type ReactNode } from 'react';
import { formatBytes, formatCount, plural } from '../text/format.ts';
import { Button, IconButton } from '../ui/button.tsx';
import { ToneIcon } from '../ui/callout.tsx';
import { FieldGroup } from '../ui/field.tsx';
import { Meter } from '../ui/meter.tsx';
import { Picker } from './picker.tsx';
import type { FileList, ListedFile } from './use-file-list.ts';

const SHOWN_AT_FIRST = 6;

interface FileFieldProps {
  label: string;
  /** What the API calls it. */
  name: string;
  hint?: ReactNode;
  list: FileList;
  /** One file, several in an order that matters, or a folder's worth under their paths. */
  holds: 'one' | 'ordered' | 'tree';
}

export function FileField({ label, name, hint, list, holds }: FileFieldProps): ReactNode {
  const [expanded, setExpanded] = useState(false);
  const [dragging, setDragging] = useState(false);
  const { files } = list;
  const shown = files.filter((file, index) => expanded || index < SHOWN_AT_FIRST || file.error);

  const add = (picked: File[]): void => {
    if (picked.length === 0) return;
    // The chosen folder is the top of the tree, so its own name is no part of a path.
    const added = picked.map((file) => ({ file, path: file.webkitRelativePath.replace(/^[^/]*\//, '') || file.name }));
    if (holds === 'tree') added.sort((a, b) => a.path.localeCompare(b.path));
    const paths = new Set(added.map(({ path }) => path));
    if (holds === 'one') list.add(added.slice(0, 1), () => true);
    else list.add(added, ({ path, error }) => paths.has(path) && (holds === 'tree' || error !== undefined));
  };
  const onDrag = (event: DragEvent): void => {
    event.preventDefault();
    setDragging(event.type === 'dragover');
    if (event.type === 'drop') add([...event.dataTransfer.files]);
  };

  return (
    <FieldGroup label={label} name={name} hint={hint}>
      <div
        onDragOver={onDrag}
        onDragLeave={onDrag}
        onDrop={onDrag}
        className={clsx(
          'rounded-md border',
          dragging ? 'border-accent bg-accent-soft' : 'border-line-strong',
          files.length === 0 && 'border-dashed',
        )}
      >
        <ul>
          {shown.map((file) => (
            <FileRow key={file.key} file={file}>
              {holds === 'ordered' && files.length > 1 && (
                <IconButton
                  icon={ArrowUp}
                  label={`Move ${file.path} up`}
                  disabled={file === files[0]}
                  onClick={() => list.moveUp(files.indexOf(file))}
                />
              )}
              <IconButton
                icon={X}
                label={`Remove ${file.path}`}
                onClick={() => list.remove(({ key }) => key === file.key)}
              />
            </FileRow>
          ))}
        </ul>
        <div className="flex flex-wrap items-center gap-1 p-1">
          {holds === 'tree' && (
            <Picker icon={FolderUp} label={`${label}: folder`} folder onPick={add}>
              Add a folder
            </Picker>
          )}
          <Picker icon={Upload} label={label} multiple={holds !== 'one'} onPick={add}>
            {holds !== 'one' ? 'Add files' : files.length > 0 ? 'Replace' : 'Choose a file'}
          </Picker>
          <span className="flex-1 px-2 text-right text-xs whitespace-nowrap text-faint tabular-nums">
            {tally(files)}
          </span>
          {files.length > SHOWN_AT_FIRST && (
            <>
              <Button variant="quiet" onClick={() => setExpanded(!expanded)}>
                {expanded ? 'Show fewer' : 'Show all'}
              </Button>
              <Button variant="quiet" onClick={() => list.remove(() => true)}>
                Remove all
              </Button>
            </>
          )}
        </div>
      </div>
    </FieldGroup>
  );
}

function tally(files: ListedFile[]): string {
  if (files.length < 2) return '';
  const left = files.filter(({ bytesSent }) => bytesSent !== undefined).length;
  if (left > 0) return `${formatCount(files.length - left)} of ${formatCount(files.length)} uploaded`;
  return `${plural(files.length, 'file')}, ${formatBytes(files.reduce((sum, { size }) => sum + size, 0))}`;
}

function FileRow({
  file: { path, size, bytesSent, error },
  children,
}: {
  file: ListedFile;
  children: ReactNode;
}): ReactNode {
  return (
    <li className="flex items-center gap-2.5 border-b py-0.5 pr-1 pl-4">
      {error ? <ToneIcon tone="bad" /> : <FileIcon className="text-faint" />}
      <div className="min-w-0 flex-1 py-1">
        <code title={path} className="block truncate">
          {path}
        </code>
        {error && (
          <p role="alert" className="text-xs wrap-anywhere text-bad">
            {error}
          </p>
        )}
      </div>
      {bytesSent !== undefined && (
        <Meter role="progressbar" label={`Uploading ${path}`} share={bytesSent / (size || 1)} className="w-1/4" />
      )}
      <span className="text-xs whitespace-nowrap text-muted tabular-nums">{formatBytes(size)}</span>
      <span className="flex">{children}</span>
    </li>
  );
}
