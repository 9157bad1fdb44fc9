import type { Image, ImagePatch } from '@bootline/contract/client';
import { api } from '../api/client.ts';
import { useGatedChange, type GatedChange } from '../api/use-gated-change.ts';

export function useImagePatch(id: string, done: (image: Image) => string): GatedChange<ImagePatch> {
  return useGatedChange({
    resource: 'images',
    preview: (body: ImagePatch) => api.preview('PATCH /images/:id', { params: { id }, body }),
    send: (body) => api('PATCH /images/:id', { params: { id }, body }),
    done,
  });
}
