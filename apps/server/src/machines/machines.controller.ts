import { Controller } from '@nestjs/common';
import { type Answer, type Call, Route } from '../http/route.ts';
import { MachinesService } from './machines.service.ts';

@Controller()
export class MachinesController {
  constructor(private readonly machines: MachinesService) {}

  @Route('GET /machines')
  list({ query }: Call<'GET /machines'>): Answer<'GET /machines'> {
    return this.machines.list(query);
  }

  @Route('POST /machines')
  create({ caller, body }: Call<'POST /machines'>): Answer<'POST /machines'> {
    return this.machines.create(caller, body);
  }

  @Route('GET /machines/:id')
  get({ params }: Call<'GET /machines/:id'>): Answer<'GET /machines/:id'> {
    return this.machines.get(params.id);
  }

  @Route('PATCH /machines/:id')
  update({ caller, params, body }: Call<'PATCH /machines/:id'>): Answer<'PATCH /machines/:id'> {
    return this.machines.update(caller, params.id, body);
  }

  @Route('DELETE /machines/:id')
  remove({ caller, params }: Call<'DELETE /machines/:id'>): Answer<'DELETE /machines/:id'> {
    return this.machines.remove(caller, params.id);
  }

  @Route('POST /machines/bulk-edit')
  editMany({ caller, body }: Call<'POST /machines/bulk-edit'>): Answer<'POST /machines/bulk-edit'> {
    return this.machines.editMany(caller, body);
  }

  @Route('POST /machines/bulk-create')
  createMany({ caller, body }: Call<'POST /machines/bulk-create'>): Answer<'POST /machines/bulk-create'> {
    return this.machines.createMany(caller, body.items);
  }

  @Route('POST /machines/:id/merge')
  merge({ caller, params, body }: Call<'POST /machines/:id/merge'>): Answer<'POST /machines/:id/merge'> {
    return this.machines.merge(caller, params.id, body.otherId);
  }

  @Route('GET /models')
  models({ query }: Call<'GET /models'>): Answer<'GET /models'> {
    return this.machines.models(query);
  }

  @Route('GET /labels')
  labels({ query }: Call<'GET /labels'>): Answer<'GET /labels'> {
    return this.machines.labels(query);
  }
}
