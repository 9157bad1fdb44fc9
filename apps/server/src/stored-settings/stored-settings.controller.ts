import { Controller } from '@nestjs/common';
import { type Answer, type Call, Route } from '../http/route.ts';
import { StoredSettingsService } from './stored-settings.service.ts';

@Controller()
export class StoredSettingsController {
  constructor(private readonly settings: StoredSettingsService) {}

  @Route('GET /settings')
  get(): Answer<'GET /settings'> {
    return this.settings.get();
  }

  @Route('PATCH /settings')
  update({ caller, body }: Call<'PATCH /settings'>): Answer<'PATCH /settings'> {
    return this.settings.update(caller, body);
  }
}
