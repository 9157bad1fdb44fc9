import { Controller } from '@nestjs/common';
import { type Answer, type Call, Route } from '../../http/route.ts';
import { WebhooksService } from './webhooks.service.ts';

@Controller()
export class WebhooksController {
  constructor(private readonly webhooks: WebhooksService) {}

  @Route('GET /webhooks')
  list({ query }: Call<'GET /webhooks'>): Answer<'GET /webhooks'> {
    return this.webhooks.list(query);
  }

  @Route('POST /webhooks')
  create({ caller, body }: Call<'POST /webhooks'>): Answer<'POST /webhooks'> {
    return this.webhooks.create(caller, body);
  }

  @Route('GET /webhooks/:id')
  get({ params }: Call<'GET /webhooks/:id'>): Answer<'GET /webhooks/:id'> {
    return this.webhooks.get(params.id);
  }

  @Route('PATCH /webhooks/:id')
  update({ caller, params, body }: Call<'PATCH /webhooks/:id'>): Answer<'PATCH /webhooks/:id'> {
    return this.webhooks.update(caller, params.id, body);
  }

  @Route('DELETE /webhooks/:id')
  remove({ caller, params }: Call<'DELETE /webhooks/:id'>): Answer<'DELETE /webhooks/:id'> {
    return this.webhooks.remove(caller, params.id);
  }

  @Route('POST /webhooks/:id/secret')
  replaceSecret({ caller, params }: Call<'POST /webhooks/:id/secret'>): Answer<'POST /webhooks/:id/secret'> {
    return this.webhooks.replaceSecret(caller, params.id);
  }

  @Route('POST /webhooks/:id/test')
  test({ caller, params }: Call<'POST /webhooks/:id/test'>): Answer<'POST /webhooks/:id/test'> {
    return this.webhooks.test(caller, params.id);
  }

  @Route('GET /webhooks/:id/deliveries')
  deliveries({ params, query }: Call<'GET /webhooks/:id/deliveries'>): Answer<'GET /webhooks/:id/deliveries'> {
    return this.webhooks.deliveries(params.id, query);
  }
}
