import type { Image } from '@bootline/contract/client';
import type { ReactNode } from 'react';
import { setUrlParameters } from '../navigation/use-url-state.ts';
import { Field, Select } from '../ui/field.tsx';
import { TextLink } from '../ui/text-link.tsx';
import { DownloadsCard } from '../uploads/downloads-card.tsx';
import { DropZone } from '../uploads/drop-zone.tsx';

export function ImageStep({ images, chosen }: { images: Image[]; chosen: Image | undefined }): ReactNode {
  return (
    <>
      <p className="text-muted">
        An upload boots nowhere until you give it to a machine. You can also{' '}
        <TextLink href="/images/new">put one together from a kernel</TextLink>.
      </p>
      <DropZone />
      <DownloadsCard />
      {chosen && (
        <Field label="Image to boot" hint={chosen.verdict ?? undefined}>
          <Select value={chosen.id} onChange={({ target }) => setUrlParameters({ image: target.value })}>
            {images.map(({ id, name, installer }) => (
              <option key={id} value={id}>
                {installer ? `${name} (installer)` : name}
              </option>
            ))}
          </Select>
        </Field>
      )}
    </>
  );
}
