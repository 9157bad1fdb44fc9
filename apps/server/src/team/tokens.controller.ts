import { Controller } from '@nestjs/common';
import { type Answer, type Call, Route } from '../http/route.ts';
import { TokensService } from './tokens.service.ts';

@Controller()
export class TokensController {
  constructor(private readonly tokens: TokensService) {}

  @Route('GET /tokens')
  list({ caller, query }: Call<'GET /tokens'>): Answer<'GET /tokens'> {
    return this.tokens.list(caller, query);
  }

  @Route('POST /tokens')
  create({ caller, body }: Call<'POST /tokens'>): Answer<'POST /tokens'> {
    return this.tokens.create(caller, body);
  }

  @Route('GET /tokens/:id')
  get({ caller, params }: Call<'GET /tokens/:id'>): Answer<'GET /tokens/:id'> {
    return this.tokens.get(caller, params.id);
  }

  @Route('DELETE /tokens/:id')
  revoke({ caller, params }: Call<'DELETE /tokens/:id'>): Answer<'DELETE /tokens/:id'> {
    return this.tokens.revoke(caller, params.id);
  }
}
