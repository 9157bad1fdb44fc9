'use client';

import type { ReactNode } from 'react';
import { useHasRole } from '../auth/session.ts';
import { isEditable } from '../images/kinds.ts';
import { useImage } from '../images/queries.ts';
import { imagePath } from '../navigation/paths.ts';
import { useUrlParameter } from '../navigation/use-url-state.ts';
import { Callout } from '../ui/callout.tsx';
import { BackLink, DetailPage, PageHeader } from '../ui/page.tsx';
import { ImageForm } from './image-form.tsx';

const ADMINS_ONLY = <Callout tone="neutral">Only an administrator can add or change an image.</Callout>;

export function NewImagePage(): ReactNode {
  return (
    <>
      <BackLink href="/images" label="Images" />
      <PageHeader
        title="Add an image"
        description="From its parts. For an ISO, an archive or a .nbi bundle, drop it on the Images page instead."
      />
      {useHasRole('admin') ? <ImageForm /> : ADMINS_ONLY}
    </>
  );
}

export function EditImagePage(): ReactNode {
  const id = useUrlParameter('id');
  const query = useImage(id, true);
  const canChange = useHasRole('admin');
  const back =
    query.data && !query.error
      ? { href: imagePath(query.data.id), label: query.data.name }
      : { href: '/images', label: 'Images' };
  return (
    <DetailPage list={back} id={id} query={query}>
      {(image) => (
        <>
          <PageHeader
            title={`Edit ${image.name}`}
            description="Changing what it holds makes a new version. A machine in mid-boot keeps the one that it started with."
          />
          {!isEditable(image) ? (
            <Callout tone="neutral">
              {image.library
                ? 'A bundle is changed in its library folder. Bootline never writes to it.'
                : 'To change this image, drop a new version on its page.'}
            </Callout>
          ) : canChange ? (
            <ImageForm key={image.id} image={image} />
          ) : (
            ADMINS_ONLY
          )}
        </>
      )}
    </DetailPage>
  );
}
