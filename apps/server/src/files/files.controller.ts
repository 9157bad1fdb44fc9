import { Controller } from '@nestjs/common';
import { type Answer, type Call, Route } from '../http/route.ts';
import { FilesService } from './files.service.ts';
import { StorageService } from './storage.service.ts';

@Controller()
export class FilesController {
  constructor(
    private readonly files: FilesService,
    private readonly storage: StorageService,
  ) {}

  @Route('GET /storage')
  usage(): Answer<'GET /storage'> {
    return this.storage.usage();
  }

  @Route('POST /storage/collect')
  collect({ caller }: Call<'POST /storage/collect'>): Answer<'POST /storage/collect'> {
    return this.storage.collectNow(caller);
  }

  @Route('GET /files')
  list({ query }: Call<'GET /files'>): Answer<'GET /files'> {
    return this.files.list(query);
  }

  @Route('POST /files')
  upload({ caller, query, request }: Call<'POST /files'>): Answer<'POST /files'> {
    return this.files.upload(caller, query.name, request);
  }

  @Route('GET /files/:id')
  get({ params }: Call<'GET /files/:id'>): Answer<'GET /files/:id'> {
    return this.files.get(params.id);
  }

  @Route('DELETE /files/:id')
  remove({ caller, params }: Call<'DELETE /files/:id'>): Answer<'DELETE /files/:id'> {
    return this.files.remove(caller, params.id);
  }
}
