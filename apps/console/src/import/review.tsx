import type { ImportQuery, ImportResult } from '@bootline/contract/client';
import { keepPreviousData, useQuery } from '@tanstack/react-query';
import { FileText, X } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { api, describeError } from '../api/client.ts';
import { formatBytes } from '../text/format.ts';
import { Button, IconButton } from '../ui/button.tsx';
import { Callout } from '../ui/callout.tsx';
import { Card } from '../ui/card.tsx';
import { Select } from '../ui/field.tsx';
import { SkeletonLines } from '../ui/skeleton.tsx';
import { ChoicesCard } from './choices-card.tsx';
import { ColumnsCard } from './columns-card.tsx';
import { ImportBar } from './import-bar.tsx';
import { PreviewCard } from './preview-card.tsx';
import { formatName, FORMATS } from './vocabulary.ts';

const LINES_OF_EACH_STATUS = 1000;

export interface Chosen {
  id: string;
  name: string;
  bytes: Blob;
}

export type Choices = Partial<Pick<ImportQuery, 'format' | 'duplicates' | 'skipErrors' | 'networks' | 'entitlements'>>;

interface ReviewProps {
  chosen: Chosen;
  /** With what was imported, if anything was. */
  onClose: (summary?: string) => void;
}

/** One file, from its preview to its import. Each choice asks the server again. */
export function Review({ chosen: { id, name, bytes }, onClose }: ReviewProps): ReactNode {
  const [choices, setChoices] = useState<Choices>({});
  const [mapping, setMapping] = useState<Record<string, string>>({});
  const columns =
    Object.entries(mapping)
      .map((pair) => pair.join('='))
      .join(',') || undefined;
  const send = (query: Partial<ImportQuery>, signal?: AbortSignal): Promise<ImportResult> =>
    api('POST /imports', { upload: bytes, query: { name, columns, ...choices, ...query }, signal });
  const preview = useQuery({
    queryKey: ['import', id, choices, columns],
    queryFn: ({ signal }) => send({ dryRun: 'true', limit: LINES_OF_EACH_STATUS }, signal),
    placeholderData: keepPreviousData,
    // It must not change under the reader's eyes. The fingerprint catches one that has gone stale.
    ...{ staleTime: Infinity, gcTime: 0, retry: false, refetchOnWindowFocus: false, refetchOnReconnect: false },
  });
  const { data: result, error, isFetching } = preview;
  const choose = (more: Choices): void => setChoices({ ...choices, ...more });
  const [detected, setDetected] = useState('unknown');
  if (result && !choices.format && !preview.isPlaceholderData && result.format !== detected) setDetected(result.format);

  return (
    <>
      <Card>
        <div className="flex flex-wrap items-center gap-3 px-4 py-3">
          <FileText className="size-5 text-muted" />
          <div className="min-w-0 flex-1">
            <h2 className="truncate font-semibold">{name}</h2>
            <p className="text-xs text-muted">{formatBytes(bytes.size)}</p>
          </div>
          <Select
            aria-label="Format"
            className="w-60 max-sm:order-last max-sm:w-full"
            value={choices.format ?? ''}
            onChange={({ target }) => {
              setMapping({});
              choose({ format: target.value || undefined });
            }}
          >
            <option value="">
              {detected === 'unknown' ? 'Detect the format' : `${formatName(detected)} (detected)`}
            </option>
            {Object.entries(FORMATS).map(([value, text]) => (
              <option key={value} value={value}>
                {text}
              </option>
            ))}
          </Select>
          <IconButton autoFocus icon={X} label="Choose another file" className="-mr-2" onClick={() => onClose()} />
        </div>
      </Card>
      {error && (
        <Callout tone="bad" action={<Button onClick={() => void preview.refetch()}>Try again</Button>}>
          {describeError(error)}
        </Callout>
      )}
      {!result && !error && (
        <Card title="Preview" note="Reading the file…">
          <SkeletonLines lines={5} />
        </Card>
      )}
      {result && (
        <>
          {result.columns && <ColumnsCard columns={result.columns} mapping={mapping} onChange={setMapping} />}
          <ChoicesCard result={result} choices={choices} onChoose={choose} />
          <PreviewCard result={result} stale={isFetching} />
          <ImportBar
            {...{ name, result, choices, send, onClose }}
            stale={isFetching || error !== null}
            onRefused={() => void preview.refetch()}
          />
        </>
      )}
    </>
  );
}
