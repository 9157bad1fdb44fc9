import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { api } from '../api/client.ts';
import { formatBytes } from '../text/format.ts';
import { DownloadLink } from '../ui/button.tsx';
import { Card } from '../ui/card.tsx';
import { Code } from '../ui/code.tsx';
import { RelativeTime } from '../ui/relative-time.tsx';

export function BackupCard(): ReactNode {
  const storage = useQuery({
    queryKey: ['files', 'storage'],
    queryFn: ({ signal }) => api('GET /storage', { signal }),
  });
  const downloads = useQuery({
    queryKey: ['audit', 'last-backup'],
    queryFn: ({ signal }) => api('GET /audit', { query: { action: 'backup', limit: 1 }, signal }),
  });
  const last = downloads.data?.items[0];
  return (
    <Card title="Backup">
      <div className="space-y-3 px-4 py-3 text-muted">
        <p>
          One file with the database, the keys and the stored images
          {storage.data && ` (${formatBytes(storage.data.usedBytes)})`}, but not the library folders. Machines keep
          booting meanwhile. <span className="font-medium text-ink">It holds every secret that this server has.</span>
        </p>
        <div className="flex flex-wrap items-center gap-x-3 gap-y-2 text-ink">
          <DownloadLink href={api.urlOf('GET /backup')}>Download a backup</DownloadLink>
          {last && (
            <span className="text-faint">
              Last begun <RelativeTime at={last.at} />
            </span>
          )}
        </div>
        <p>
          Check the file with <Code>bootline restore FILE --check</Code>, and schedule <Code>bootline backup FILE</Code>{' '}
          on the server.
        </p>
      </div>
    </Card>
  );
}
