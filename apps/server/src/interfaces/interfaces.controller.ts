import { Controller } from '@nestjs/common';
import { type Answer, type Call, Route } from '../http/route.ts';
import { InterfacesService } from './interfaces.service.ts';

@Controller()
export class InterfacesController {
  constructor(private readonly interfaces: InterfacesService) {}

  @Route('GET /interfaces')
  list({ query }: Call<'GET /interfaces'>): Answer<'GET /interfaces'> {
    return this.interfaces.list(query);
  }

  @Route('POST /interfaces')
  add({ caller, body }: Call<'POST /interfaces'>): Answer<'POST /interfaces'> {
    return this.interfaces.add(caller, body);
  }

  @Route('GET /interfaces/:id')
  get({ params }: Call<'GET /interfaces/:id'>): Answer<'GET /interfaces/:id'> {
    return this.interfaces.get(params.id);
  }

  @Route('DELETE /interfaces/:id')
  remove({ caller, params }: Call<'DELETE /interfaces/:id'>): Answer<'DELETE /interfaces/:id'> {
    return this.interfaces.remove(caller, params.id);
  }
}
