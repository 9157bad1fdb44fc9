import { RefreshCw } from 'lucide-react';
import type { ReactNode } from 'react';
import { api } from '../api/client.ts';
import { useChange } from '../api/use-change.ts';
import { useHasRole } from '../auth/session.ts';
import { Button } from '../ui/button.tsx';

/** One scan finds both bundles and loaders; `resource` is what the page is waiting to see. */
export function Rescan({ resource }: { resource: 'images' | 'loaders' }): ReactNode {
  const rescan = useChange({
    resource,
    send: () => api('POST /library/scan'),
    done: () => (resource === 'images' ? 'Read the library folders again' : 'Looked for loaders again'),
    toastErrors: true,
  });
  if (!useHasRole('operator')) return null;
  return (
    <Button icon={RefreshCw} busy={rescan.isPending} onClick={() => rescan.mutate()}>
      Rescan
    </Button>
  );
}
