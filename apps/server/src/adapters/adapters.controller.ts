import { Controller } from '@nestjs/common';
import { type Answer, type Call, Route } from '../http/route.ts';
import { AdaptersService } from './adapters.service.ts';

@Controller()
export class AdaptersController {
  constructor(private readonly adapters: AdaptersService) {}

  @Route('GET /adapters')
  list({ query }: Call<'GET /adapters'>): Answer<'GET /adapters'> {
    return this.adapters.list(query);
  }

  @Route('POST /adapters')
  mark({ caller, body }: Call<'POST /adapters'>): Answer<'POST /adapters'> {
    return this.adapters.mark(caller, body.mac);
  }

  @Route('DELETE /adapters/:id')
  unmark({ caller, params }: Call<'DELETE /adapters/:id'>): Answer<'DELETE /adapters/:id'> {
    return this.adapters.unmark(caller, params.id);
  }
}
