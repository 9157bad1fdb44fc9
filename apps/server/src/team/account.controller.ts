import { Controller } from '@nestjs/common';
import { SignInThrottle } from '../auth/sign-in-throttle.ts';
import { type Answer, type Call, Route } from '../http/route.ts';
import { AccountService } from './account.service.ts';
import { LinksService } from './links.service.ts';

@Controller()
export class AccountController {
  constructor(
    private readonly account: AccountService,
    private readonly links: LinksService,
    private readonly throttle: SignInThrottle,
  ) {}

  @Route('GET /account')
  get({ caller }: Call<'GET /account'>): Answer<'GET /account'> {
    return this.account.get(caller);
  }

  @Route('POST /account/password')
  changePassword({ caller, body, request }: Call<'POST /account/password'>): Answer<'POST /account/password'> {
    return this.throttle.guard(request, `password:${caller.name}`, () => this.account.changePassword(caller, body));
  }

  @Route('GET /account/sessions')
  sessions({ caller, query }: Call<'GET /account/sessions'>): Answer<'GET /account/sessions'> {
    return this.account.sessions(caller, query);
  }

  @Route('DELETE /account/sessions/:id')
  endSession({ caller, params }: Call<'DELETE /account/sessions/:id'>): Answer<'DELETE /account/sessions/:id'> {
    return this.account.endSession(caller, params.id);
  }

  // A link's 256 bits cannot be guessed, and a throttle would refuse a recovery link to someone who is locked out by it.

  @Route('POST /auth/link/inspect')
  inspectLink({ body }: Call<'POST /auth/link/inspect'>): Answer<'POST /auth/link/inspect'> {
    return this.links.inspect(body.token);
  }

  @Route('POST /auth/link/accept')
  acceptLink({ body, request }: Call<'POST /auth/link/accept'>): Answer<'POST /auth/link/accept'> {
    return this.links.accept(body, request.ip);
  }
}
