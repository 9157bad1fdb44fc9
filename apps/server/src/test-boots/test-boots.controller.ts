import type { TestBootResult } from '@bootline/contract';
import { Controller } from '@nestjs/common';
import { type Call, Route } from '../http/route.ts';
import { TestBootsService } from './test-boots.service.ts';

@Controller()
export class TestBootsController {
  constructor(private readonly testBoots: TestBootsService) {}

  @Route('POST /test-boots')
  play({ body }: Call<'POST /test-boots'>): Promise<TestBootResult> {
    return this.testBoots.play(body);
  }
}
