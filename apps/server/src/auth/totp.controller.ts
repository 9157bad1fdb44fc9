import { Controller } from '@nestjs/common';
import { type Answer, type Call, Route } from '../http/route.ts';
import { TotpService } from './totp.service.ts';

@Controller()
export class TotpController {
  constructor(private readonly totp: TotpService) {}

  @Route('GET /account/totp')
  status({ caller }: Call<'GET /account/totp'>): Answer<'GET /account/totp'> {
    return this.totp.status(caller);
  }

  @Route('POST /account/totp/start')
  start({ caller, body, request }: Call<'POST /account/totp/start'>): Answer<'POST /account/totp/start'> {
    return this.totp.start(caller, body.password, request);
  }

  @Route('POST /account/totp/confirm')
  confirm({ caller, body }: Call<'POST /account/totp/confirm'>): Answer<'POST /account/totp/confirm'> {
    return this.totp.confirm(caller, body.code);
  }

  @Route('POST /account/totp/remove')
  remove({ caller, body, request }: Call<'POST /account/totp/remove'>): Answer<'POST /account/totp/remove'> {
    return this.totp.remove(caller, body, request);
  }
}
