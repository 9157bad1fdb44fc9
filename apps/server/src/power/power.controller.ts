import { Controller } from '@nestjs/common';
import { type Answer, type Call, Route } from '../http/route.ts';
import { PowerService } from './power.service.ts';

@Controller()
export class PowerController {
  constructor(private readonly power: PowerService) {}

  @Route('GET /machines/:id/power')
  state({ params }: Call<'GET /machines/:id/power'>): Answer<'GET /machines/:id/power'> {
    return this.power.state(params.id);
  }

  @Route('POST /machines/:id/power')
  act({ caller, params, body }: Call<'POST /machines/:id/power'>): Answer<'POST /machines/:id/power'> {
    return this.power.act(caller, params.id, body);
  }
}
