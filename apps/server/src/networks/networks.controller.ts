import { Controller } from '@nestjs/common';
import { type Answer, type Call, Route } from '../http/route.ts';
import { NetworksService } from './networks.service.ts';

@Controller()
export class NetworksController {
  constructor(private readonly networks: NetworksService) {}

  @Route('GET /networks')
  list({ query }: Call<'GET /networks'>): Answer<'GET /networks'> {
    return this.networks.list(query);
  }

  @Route('POST /networks')
  create({ caller, body }: Call<'POST /networks'>): Answer<'POST /networks'> {
    return this.networks.create(caller, body);
  }

  @Route('GET /networks/:id')
  get({ params }: Call<'GET /networks/:id'>): Answer<'GET /networks/:id'> {
    return this.networks.get(params.id);
  }

  @Route('PATCH /networks/:id')
  update({ caller, params, body }: Call<'PATCH /networks/:id'>): Answer<'PATCH /networks/:id'> {
    return this.networks.update(caller, params.id, body);
  }

  @Route('DELETE /networks/:id')
  remove({ caller, params }: Call<'DELETE /networks/:id'>): Answer<'DELETE /networks/:id'> {
    return this.networks.remove(caller, params.id);
  }

  @Route('GET /networks/:id/snippets')
  snippets({ params, query }: Call<'GET /networks/:id/snippets'>): Answer<'GET /networks/:id/snippets'> {
    return this.networks.snippets(params.id, query);
  }
}
