import type { Entitlement } from '@bootline/contract';
import { Controller } from '@nestjs/common';
import { type Caller, holdsRole } from '../auth/caller.ts';
import { type Answer, type Call, Route } from '../http/route.ts';
import { EntitlementsService } from './entitlements.service.ts';

/** Variables go into answer files, and are kept from viewers as those are. */
function shownTo(caller: Caller, rule: Entitlement): Entitlement {
  return holdsRole(caller, 'operator') ? rule : { ...rule, variables: undefined };
}

@Controller()
export class EntitlementsController {
  constructor(private readonly entitlements: EntitlementsService) {}

  @Route('GET /entitlements')
  async list({ caller, query }: Call<'GET /entitlements'>): Answer<'GET /entitlements'> {
    const page = await this.entitlements.list(query);
    return { ...page, items: page.items.map((rule) => shownTo(caller, rule)) };
  }

  @Route('POST /entitlements')
  create({ caller, body }: Call<'POST /entitlements'>): Answer<'POST /entitlements'> {
    return this.entitlements.create(caller, body);
  }

  @Route('GET /entitlements/:id')
  async get({ caller, params }: Call<'GET /entitlements/:id'>): Answer<'GET /entitlements/:id'> {
    return shownTo(caller, await this.entitlements.get(params.id));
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
