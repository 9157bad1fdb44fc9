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

  @Route('GET /networks/:id')
  get({ params }: Call<'GET /networks/:id'>): Answer<'GET /networks/:id'> {
    return this.networks.get(params.id);
  }

  @Route('PATCH /networks/:id')
  update({ caller, params, body }: Call<'PATCH /networks/:id'>): Answer<'PATCH /networks/:id'> {
    return this.networks.update(caller, params.id, body);
  }
}
