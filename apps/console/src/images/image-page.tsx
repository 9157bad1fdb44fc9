'use client';

import type { Image } from '@bootline/contract/client';
import { Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { api } from '../api/client.ts';
import { useForget } from '../api/use-forget.ts';
import { useHasRole } from '../auth/session.ts';
import { BootHistory } from '../boots/boot-history.tsx';
import { useUrlParameter } from '../navigation/use-url-state.ts';
import { Badge } from '../ui/badge.tsx';
import { Button } from '../ui/button.tsx';
import { Callout } from '../ui/callout.tsx';
import { Dialog, DialogForm } from '../ui/dialog.tsx';
import { Columns, DetailPage, PageHeader } from '../ui/page.tsx';
import { AccessCard } from './access-card.tsx';
import { AssignDialog } from './assign-dialog.tsx';
import { BundleFacts } from './bundle-facts.tsx';
import { firstError, VerdictBadge } from './image-status.tsx';
import { useImage } from './queries.ts';
import { WhoCanBoot } from './who-can-boot.tsx';

export function ImagePage(): ReactNode {
  const id = useUrlParameter('id');
  const { forget, going } = useForget('images', (id) => api('DELETE /images/:id', { params: { id } }));
  const query = useImage(id, !going);
  const canChange = useHasRole('admin');

  return (
    <DetailPage list={{ href: '/images', label: 'Images' }} id={id} query={query}>
      {(image) => (
        <>
          <PageHeader
            title={image.name}
            description={image.nbi?.description}
            badges={
              <>
                <VerdictBadge image={image} />
                {image.installer && <Badge>Installer</Badge>}
              </>
            }
            actions={
              canChange &&
              (firstError(image) ? (
                <Forget image={image} onForget={() => forget.mutateAsync(image)} />
              ) : (
                <AssignDialog image={image} />
              ))
            }
          />
          {image.problems.map(({ severity, message, line }, index) => (
            <Callout key={index} tone={severity === 'error' ? 'bad' : 'warn'}>
              {message}
              {line !== undefined && ` (line ${line})`}
            </Callout>
          ))}
          <Columns aside={<BundleFacts image={image} />}>
            <AccessCard image={image} />
            <WhoCanBoot image={image} />
            <BootHistory
              of={{ imageId: image.id }}
              empty="Nothing has booted it yet. To try it, play a test boot from the Boots page."
            />
          </Columns>
        </>
      )}
    </DetailPage>
  );
}

/** The API reports a missing bundle as one more error, and itself refuses to forget one that is still there. */
function Forget({ image, onForget }: { image: Image; onForget: () => Promise<unknown> }): ReactNode {
  return (
    <Dialog
      title={`Forget ${image.name}?`}
      description="For an image whose bundle is gone. Its settings are removed and its boots stay. If the bundle comes back, it starts as a new, open image."
      trigger={<Button icon={Trash2}>Forget</Button>}
    >
      <DialogForm submitLabel="Forget image" variant="danger" onSubmit={onForget} />
    </Dialog>
  );
}
