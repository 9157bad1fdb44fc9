import { Controller } from '@nestjs/common';
import { type Answer, type Call, Route } from '../../http/route.ts';
import { VersionsService } from './versions.service.ts';

@Controller()
export class VersionsController {
  constructor(private readonly versions: VersionsService) {}

  @Route('GET /images/:id/versions')
  list({ params, query }: Call<'GET /images/:id/versions'>): Answer<'GET /images/:id/versions'> {
    return this.versions.list(params.id, query);
  }

  @Route('POST /images/:id/versions')
  add({ caller, params, body }: Call<'POST /images/:id/versions'>): Answer<'POST /images/:id/versions'> {
    return this.versions.add(caller, params.id, body);
  }

  @Route('PATCH /images/:id/versions/:number')
  setTrial({
    caller,
    params,
    body,
  }: Call<'PATCH /images/:id/versions/:number'>): Answer<'PATCH /images/:id/versions/:number'> {
    return this.versions.setTrial(caller, params.id, params.number, body);
  }

  @Route('DELETE /images/:id/versions/:number')
  remove({
    caller,
    params,
  }: Call<'DELETE /images/:id/versions/:number'>): Answer<'DELETE /images/:id/versions/:number'> {
    return this.versions.remove(caller, params.id, params.number);
  }
}
