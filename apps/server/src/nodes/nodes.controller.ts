import { Controller } from '@nestjs/common';
import { type Answer, type Call, Route } from '../http/route.ts';
import { NodesService } from './nodes.service.ts';

@Controller()
export class NodesController {
  constructor(private readonly nodes: NodesService) {}

  @Route('GET /nodes')
  list({ query }: Call<'GET /nodes'>): Answer<'GET /nodes'> {
    return this.nodes.list(query);
  }

  @Route('GET /nodes/:id')
  get({ params }: Call<'GET /nodes/:id'>): Answer<'GET /nodes/:id'> {
    return this.nodes.get(params.id);
  }

  @Route('DELETE /nodes/:id')
  forget({ caller, params }: Call<'DELETE /nodes/:id'>): Answer<'DELETE /nodes/:id'> {
    return this.nodes.forget(caller, params.id);
  }
}
