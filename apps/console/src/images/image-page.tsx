'use client';

import type { Image } from '@bootline/contract/client';
import { Pencil } from 'lucide-react';
import type { ReactNode } from 'react';
import { api } from '../api/client.ts';
import { useForget } from '../api/use-forget.ts';
import { ChangesCard } from '../audit/changes-card.tsx';
import { useHasRole } from '../auth/session.ts';
import { BootHistory } from '../boots/boot-history.tsx';
import { imageEditorPath } from '../navigation/paths.ts';
import { useUrlParameter } from '../navigation/use-url-state.ts';
import { Badge } from '../ui/badge.tsx';
import { ButtonLink } from '../ui/button.tsx';
import { Columns, DetailPage, PageHeader } from '../ui/page.tsx';
import { Problems } from '../ui/problems.tsx';
import { DownloadsCard } from '../uploads/downloads-card.tsx';
import { AccessCard } from './access-card.tsx';
import { AssignDialog } from './assign-dialog.tsx';
import { BundleFacts } from './bundle-facts.tsx';
import { ContentsCard, ImageFacts } from './contents-card.tsx';
import { DeleteDialog } from './delete-dialog.tsx';
import { firstError, VerdictBadge } from './image-status.tsx';
import { hasTemplates, isEditable } from './kinds.ts';
import { PreviewCard } from './preview-card.tsx';
import { useImage } from './queries.ts';
import { VersionsCard } from './versions-card.tsx';
import { UnassignedNotice, WhoCanBoot } from './who-can-boot.tsx';

export function ImagePage(): ReactNode {
  const id = useUrlParameter('id');
  const { forget, going } = useForget('images', (request) => api('DELETE /images/:id', request), 'Removed');
  const query = useImage(id, !going);
  const canChange = useHasRole('admin');
  const canPreview = useHasRole('operator');

  return (
    <DetailPage list={{ href: '/images', label: 'Images' }} id={id} query={query}>
      {(image) => (
        <>
          <PageHeader
            title={image.name}
            description={image.verdict ?? image.nbi?.description}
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
            {!image.library && !going && <VersionsCard image={image} />}
            <DownloadsCard imageId={image.id} />
            {image.kind !== 'nbi' && <ContentsCard image={image} />}
            {canPreview && !going && hasTemplates(image) && <PreviewCard image={image} />}
            <BootHistory
              of={{ imageId: image.id }}
              empty="Nothing has booted it yet. To try it, play a test boot from the Boots page."
            />
            <ChangesCard resource="images" id={image.id} />
          </Columns>
        </>
      )}
    </DetailPage>
  );
}

function Actions({ image, onRemove }: { image: Image; onRemove: () => Promise<unknown> }): ReactNode {
  return (
    <>
      {isEditable(image) && (
        <ButtonLink icon={Pencil} href={imageEditorPath(image.id)}>
          Edit
        </ButtonLink>
      )}
      {(image.gone || !image.library) && <DeleteDialog image={image} onRemove={onRemove} />}
      {!firstError(image) && <AssignDialog image={image} />}
    </>
  );
}
