import { Controller } from '@nestjs/common';
import { type Answer, type Call, Route } from '../http/route.ts';
import { LoadersService } from './loaders.service.ts';

@Controller()
export class LoadersController {
  constructor(private readonly loaders: LoadersService) {}

  @Route('GET /loaders')
  list({ query }: Call<'GET /loaders'>): Answer<'GET /loaders'> {
    return this.loaders.list(query);
  }

  @Route('GET /loaders/:id')
  get({ params }: Call<'GET /loaders/:id'>): Answer<'GET /loaders/:id'> {
    return this.loaders.get(params.id);
  }

  @Route('PATCH /loaders/:id')
  supply({ caller, params, body }: Call<'PATCH /loaders/:id'>): Answer<'PATCH /loaders/:id'> {
    return this.loaders.supply(caller, params.id, body);
  }

  @Route('DELETE /loaders/:id')
  drop({ caller, params }: Call<'DELETE /loaders/:id'>): Answer<'DELETE /loaders/:id'> {
    return this.loaders.drop(caller, params.id);
  }
}
