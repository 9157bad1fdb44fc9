import { Controller } from '@nestjs/common';
import { type Answer, type Call, Route } from '../http/route.ts';
import { EntitlementsService } from './entitlements.service.ts';

@Controller()
export class EntitlementsController {
  constructor(private readonly entitlements: EntitlementsService) {}

  @Route('GET /entitlements')
  list({ query }: Call<'GET /entitlements'>): Answer<'GET /entitlements'> {
    return this.entitlements.list(query);
  }

  @Route('POST /entitlements')
  create({ caller, body }: Call<'POST /entitlements'>): Answer<'POST /entitlements'> {
    return this.entitlements.create(caller, body);
  }

  @Route('GET /entitlements/:id')
  get({ params }: Call<'GET /entitlements/:id'>): Answer<'GET /entitlements/:id'> {
    return this.entitlements.get(params.id);
  }

  @Route('PATCH /entitlements/:id')
  update({ caller, params, body }: Call<'PATCH /entitlements/:id'>): Answer<'PATCH /entitlements/:id'> {
    return this.entitlements.update(caller, params.id, body);
  }

  @Route('DELETE /entitlements/:id')
  remove({ caller, params }: Call<'DELETE /entitlements/:id'>): Answer<'DELETE /entitlements/:id'> {
    return this.entitlements.remove(caller, params.id);
  }
}
