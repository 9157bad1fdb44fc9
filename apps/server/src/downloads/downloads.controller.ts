import { Controller } from '@nestjs/common';
import { type Answer, type Call, Route } from '../http/route.ts';
import { DownloadsService } from './downloads.service.ts';

@Controller()
export class DownloadsController {
  constructor(private readonly downloads: DownloadsService) {}

  @Route('GET /downloads')
  list({ query }: Call<'GET /downloads'>): Answer<'GET /downloads'> {
    return this.downloads.list(query);
  }

  @Route('POST /downloads')
  create({ caller, body }: Call<'POST /downloads'>): Answer<'POST /downloads'> {
    return this.downloads.create(caller, body);
  }

  @Route('GET /downloads/:id')
  get({ params }: Call<'GET /downloads/:id'>): Answer<'GET /downloads/:id'> {
    return this.downloads.get(params.id);
  }

  @Route('DELETE /downloads/:id')
  remove({ caller, params }: Call<'DELETE /downloads/:id'>): Answer<'DELETE /downloads/:id'> {
    return this.downloads.remove(caller, params.id);
  }
}
