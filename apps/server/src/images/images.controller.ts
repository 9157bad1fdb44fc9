import { Controller } from '@nestjs/common';
import { type Answer, type Call, Route } from '../http/route.ts';
import { ImagePreviews } from './image-previews.ts';
import { checkMayAdd, shownTo } from './image-rights.ts';
import { ImagesService } from './images.service.ts';

@Controller()
export class ImagesController {
  constructor(
    private readonly images: ImagesService,
    private readonly previews: ImagePreviews,
  ) {}

  @Route('GET /images')
  async list({ caller, query }: Call<'GET /images'>): Answer<'GET /images'> {
    const { items, next } = await this.images.list(query);
    return { items: items.map((image) => shownTo(caller, image)), next };
  }

  @Route('POST /images')
  create({ caller, body }: Call<'POST /images'>): Answer<'POST /images'> {
    checkMayAdd(caller, body);
    return this.images.create(caller, body);
  }

  @Route('POST /images/bulk-edit')
  editMany({ caller, body }: Call<'POST /images/bulk-edit'>): Answer<'POST /images/bulk-edit'> {
    return this.images.editMany(caller, body);
  }

  @Route('POST /images/:id/preview')
  preview({ params, body }: Call<'POST /images/:id/preview'>): Answer<'POST /images/:id/preview'> {
    return this.previews.preview(params.id, body);
  }

  @Route('GET /images/:id')
  async get({ caller, params }: Call<'GET /images/:id'>): Answer<'GET /images/:id'> {
    return shownTo(caller, await this.images.get(params.id));
  }

  @Route('PATCH /images/:id')
  update({ caller, params, body }: Call<'PATCH /images/:id'>): Answer<'PATCH /images/:id'> {
    return this.images.update(caller, params.id, body);
  }

  @Route('DELETE /images/:id')
  remove({ caller, params }: Call<'DELETE /images/:id'>): Answer<'DELETE /images/:id'> {
    return this.images.remove(caller, params.id);
  }
}
