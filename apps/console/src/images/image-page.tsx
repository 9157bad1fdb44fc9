'use client';

import type { Image } from '@bootline/contract/client';
import { Pencil, Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { api } from '../api/client.ts';
import { useForget } from '../api/use-forget.ts';
import { useHasRole } from '../auth/session.ts';
import { BootHistory } from '../boots/boot-history.tsx';
import { imageEditorPath } from '../navigation/paths.ts';
import { useUrlParameter } from '../navigation/use-url-state.ts';
import { Badge } from '../ui/badge.tsx';
import { Button, ButtonLink } from '../ui/button.tsx';
import { Dialog, DialogForm } from '../ui/dialog.tsx';
import { Columns, DetailPage, PageHeader } from '../ui/page.tsx';
import { Problems } from '../ui/problems.tsx';
import { AccessCard } from './access-card.tsx';
import { AssignDialog } from './assign-dialog.tsx';
import { BundleFacts } from './bundle-facts.tsx';
import { ContentsCard, ImageFacts } from './contents-card.tsx';
import { firstError, VerdictBadge } from './image-status.tsx';
import { hasTemplates } from './kinds.ts';
import { PreviewCard } from './preview-card.tsx';
import { useImage } from './queries.ts';
import { UnassignedNotice, WhoCanBoot } from './who-can-boot.tsx';

export function ImagePage(): ReactNode {
  const id = useUrlParameter('id');
  const { forget, going } = useForget('images', (id) => api('DELETE /images/:id', { params: { id } }), 'Removed');
  const query = useImage(id, !going);
  const canChange = useHasRole('admin');
  const canPreview = useHasRole('operator');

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
            actions={canChange && <Actions image={image} onRemove={() => forget.mutateAsync(image)} />}
          />
          <Problems problems={image.problems} />
          {!going && <UnassignedNotice image={image} />}
          <Columns aside={image.kind === 'nbi' ? <BundleFacts image={image} /> : <ImageFacts image={image} />}>
            <AccessCard image={image} />
            <WhoCanBoot image={image} />
            {image.kind !== 'nbi' && <ContentsCard image={image} />}
            {canPreview && !going && hasTemplates(image) && <PreviewCard image={image} />}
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

function Actions({ image, onRemove }: { image: Image; onRemove: () => Promise<unknown> }): ReactNode {
  return (
    <>
      {image.gone && (
        <Dialog
          title={`Forget ${image.name}?`}
          description="Its bundle has left the library. Its settings are removed and its boots stay. If the bundle comes back, it starts as a new, open image."
          trigger={<Button icon={Trash2}>Forget</Button>}
        >
          <DialogForm submitLabel="Forget image" variant="danger" onSubmit={onRemove} />
        </Dialog>
      )}
      {image.kind !== 'nbi' && (
        <>
          <ButtonLink icon={Pencil} href={imageEditorPath(image.id)}>
            Edit
          </ButtonLink>
          <Dialog
            title={`Delete ${image.name}?`}
            description="No machine can boot it any more, and its templates are lost. Its boots stay. To withdraw it for a while, switch it off instead."
            trigger={<Button icon={Trash2}>Delete</Button>}
          >
            <DialogForm submitLabel="Delete image" variant="danger" onSubmit={onRemove} />
          </Dialog>
        </>
      )}
      {!firstError(image) && <AssignDialog image={image} />}
    </>
  );
}
