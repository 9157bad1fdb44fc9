import type { Image } from '@bootline/contract/client';
import type { ReactNode } from 'react';
import { Select } from '../ui/field.tsx';

interface ImageSelectProps {
  name: string;
  images: Pick<Image, 'id' | 'name' | 'installer'>[];
}

/** Starts with no choice, and marks the installers. */
export function ImageSelect({ name, images }: ImageSelectProps): ReactNode {
  return (
    <Select name={name} required>
      <option value="">Choose an image</option>
      {images.map((image) => (
        <option key={image.id} value={image.id}>
          {image.installer ? `${image.name} (installer)` : image.name}
        </option>
      ))}
    </Select>
  );
}
