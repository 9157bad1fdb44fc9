import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { api } from '../api/client.ts';
import { useStorage } from '../images/queries.ts';
import { formatBytes } from '../text/format.ts';
import { DownloadLink } from '../ui/button.tsx';
import { Card } from '../ui/card.tsx';
import { Fact, Facts } from '../ui/facts.tsx';
import { RelativeTime } from '../ui/relative-time.tsx';

export function BackupCard(): ReactNode {
  const storage = useStorage();
  const backups = useQuery({
    queryKey: ['audit', 'last-backup'],
    queryFn: ({ signal }) => api('GET /audit', { query: { action: 'backup', limit: 1 }, signal }),
  });
  const last = backups.data?.items[0];
  // The command's backups are audited afterwards: with the server stopped, only at its next start.
  const madeAt = String(last?.after?.madeAt);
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
              The last one began <RelativeTime at={Date.parse(madeAt) ? madeAt : last.at} />
            </span>
          )}
        </div>
      </div>
      <div className="border-t">
        <Facts>
          <Fact label="Schedule">
            <code>bootline backup FILE --data DIR</code>
          </Fact>
          <Fact label="Check">
            <code>bootline restore FILE --check</code>
          </Fact>
          <Fact label="Restore">
            <code>bootline restore FILE --data DIR</code>
            <p className="mt-1 text-muted">
              Stop the server first. Add <code className="whitespace-nowrap">--replace</code> unless the folder is
              empty. Installers stay paused afterwards, until you resume them.
            </p>
          </Fact>
        </Facts>
      </div>
    </Card>
  );
}
