import { Controller } from '@nestjs/common';
import { type Answer, type Call, Route } from '../http/route.ts';
import { LeasesService } from './leases.service.ts';

@Controller()
export class LeasesController {
  constructor(private readonly leases: LeasesService) {}

  @Route('GET /leases')
  list({ query }: Call<'GET /leases'>): Answer<'GET /leases'> {
    return this.leases.list(query);
  }

  @Route('GET /leases/:id')
  get({ params }: Call<'GET /leases/:id'>): Answer<'GET /leases/:id'> {
    return this.leases.get(params.id);
  }

  @Route('DELETE /leases/:id')
  free({ caller, params }: Call<'DELETE /leases/:id'>): Answer<'DELETE /leases/:id'> {
    return this.leases.free(caller, params.id);
  }
}
