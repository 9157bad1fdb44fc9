import { Controller } from '@nestjs/common';
import { type Answer, type Call, Route } from '../http/route.ts';
import { SharedAdaptersService } from './shared-adapters.service.ts';

@Controller()
export class SharedAdaptersController {
  constructor(private readonly adapters: SharedAdaptersService) {}

  @Route('GET /shared-adapters')
  list({ query }: Call<'GET /shared-adapters'>): Answer<'GET /shared-adapters'> {
    return this.adapters.list(query);
  }

  @Route('POST /shared-adapters')
  mark({ caller, body }: Call<'POST /shared-adapters'>): Answer<'POST /shared-adapters'> {
    return this.adapters.mark(caller, body.mac);
  }

  @Route('DELETE /shared-adapters/:id')
  unmark({ caller, params }: Call<'DELETE /shared-adapters/:id'>): Answer<'DELETE /shared-adapters/:id'> {
    return this.adapters.unmark(caller, params.id);
  }
}
