import { Controller } from '@nestjs/common';
import type { Request } from 'express';
import { type Answer, type Call, Route } from '../http/route.ts';
import { Settings } from '../settings.ts';
import { LinksService } from './links.service.ts';
import { UsersService } from './users.service.ts';

@Controller()
export class UsersController {
  constructor(
    private readonly users: UsersService,
    private readonly links: LinksService,
    private readonly settings: Settings,
  ) {}

  @Route('GET /users')
  list({ query }: Call<'GET /users'>): Answer<'GET /users'> {
    return this.users.list(query);
  }

  @Route('POST /users')
  create({ caller, body, request }: Call<'POST /users'>): Answer<'POST /users'> {
    return this.users.create(caller, body, this.originOf(request));
  }

  @Route('GET /users/:id')
  get({ params }: Call<'GET /users/:id'>): Answer<'GET /users/:id'> {
    return this.users.get(params.id);
  }

  @Route('PATCH /users/:id')
  update({ caller, params, body }: Call<'PATCH /users/:id'>): Answer<'PATCH /users/:id'> {
    return this.users.update(caller, params.id, body);
  }

  @Route('DELETE /users/:id')
  remove({ caller, params }: Call<'DELETE /users/:id'>): Answer<'DELETE /users/:id'> {
    return this.users.remove(caller, params.id);
  }

  @Route('POST /users/:id/link')
  issueLink({ caller, params, body, request }: Call<'POST /users/:id/link'>): Answer<'POST /users/:id/link'> {
    return this.links.issue(caller, params.id, body, this.originOf(request));
  }

  @Route('DELETE /users/:id/link')
  withdrawLink({ caller, params }: Call<'DELETE /users/:id/link'>): Answer<'DELETE /users/:id/link'> {
    return this.links.withdraw(caller, params.id);
  }

  /** The headers can be believed here: the link goes back to the administrator who sent them, and nowhere else. */
  private originOf(request: Request): string {
    return this.settings.publicUrl ?? request.headers.origin ?? `${request.protocol}://${request.host}`;
  }
}
