import type { Download } from '@bootline/contract/client';
import { useQuery } from '@tanstack/react-query';
import { X } from 'lucide-react';
import type { ReactNode } from 'react';
import { api, PAGE_SIZE } from '../api/client.ts';
import { useChange } from '../api/use-change.ts';
import { useHasRole } from '../auth/session.ts';
import { useAllImages } from '../images/queries.ts';
import { imagePath } from '../navigation/paths.ts';
import { IconButton } from '../ui/button.tsx';
import { Card } from '../ui/card.tsx';
import { TextLink } from '../ui/text-link.tsx';
import { describeProgress } from './pace.ts';
import { TransferRow } from './transfer-row.tsx';

const TONES = { queued: undefined, fetching: undefined, reading: undefined, done: 'good', failed: 'bad' } as const;

/** The imports from URLs: all of them, or those of one image that still need watching. */
export function DownloadsCard({ imageId }: { imageId?: string }): ReactNode {
  const downloads = useQuery({
    queryKey: ['downloads'],
    queryFn: ({ signal }) => api('GET /downloads', { query: { limit: PAGE_SIZE }, signal }),
  });
  const shown = downloads.data?.items.filter((one) => !imageId || (one.imageId === imageId && one.state !== 'done'));
  if (!shown?.length) return null;
  return (
    <Card title="Imports">
      <ul className="max-h-72 overflow-y-auto">
        {shown.map((download) => (
          <DownloadRow key={download.id} download={download} />
        ))}
      </ul>
    </Card>
  );
}

function DownloadRow({ download }: { download: Download }): ReactNode {
  const { id, url, state, bytes, size, error, imageId } = download;
  const remove = useChange({
    resource: 'downloads',
    send: () => api('DELETE /downloads/:id', { params: { id } }),
    toastErrors: true,
  });
  const label = `${TONES[state] ? 'Dismiss' : 'Cancel'} ${url}`;
  const actions = useHasRole('admin') && (
    <IconButton icon={X} label={label} busy={remove.isPending} onClick={() => remove.mutate()} />
  );
  const words = {
    queued: 'Waiting for its turn…',
    fetching: describeProgress(bytes, size),
    reading: 'Reading…',
    done: <Imported imageId={imageId} />,
    failed: error,
  };
  const share = state === 'fetching' && size ? bytes / size : undefined;
  return (
    <TransferRow name={url} tone={TONES[state]} share={share} actions={actions}>
      {words[state]}
    </TransferRow>
  );
}

function Imported({ imageId }: { imageId: string | null }): ReactNode {
  const image = useAllImages().data?.find(({ id }) => id === imageId);
  if (!image) return 'Fetched.';
  return (
    <>
      Imported into <TextLink href={imagePath(image.id)}>{image.name}</TextLink>
    </>
  );
}
