import type { TestBootResult } from '@bootline/contract';
import { Controller } from '@nestjs/common';
import { ChangesService } from '../changes/changes.service.ts';
import { type Call, Route } from '../http/route.ts';
import { TestBootsService } from './test-boots.service.ts';

@Controller()
export class TestBootsController {
  constructor(
    private readonly testBoots: TestBootsService,
    private readonly changes: ChangesService,
  ) {}

  @Route('POST /test-boots')
  async play({ caller, body }: Call<'POST /test-boots'>): Promise<TestBootResult> {
    const result = await this.testBoots.play(body);
    const { ok, bootId, model, error } = result;
    const details = { ...body, model, succeeded: ok, message: error };
    await this.changes.note(caller, { action: 'test', resource: 'boots', resourceId: bootId ?? undefined, details });
    return result;
  }
}
