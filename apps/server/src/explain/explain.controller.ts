import type { Explanation } from '@bootline/contract';
import { Controller } from '@nestjs/common';
import { type Call, Route } from '../http/route.ts';
import { ExplainService } from './explain.service.ts';

@Controller()
export class ExplainController {
  constructor(private readonly explanations: ExplainService) {}

  @Route('POST /explain')
  explain({ body }: Call<'POST /explain'>): Promise<Explanation> {
    return this.explanations.explain(body);
  }
}
