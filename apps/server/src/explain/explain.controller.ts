import { Controller } from '@nestjs/common';
import { type Answer, type Call, Route } from '../http/route.ts';
import { ExplainService } from './explain.service.ts';

@Controller()
export class ExplainController {
  constructor(private readonly explanations: ExplainService) {}

  @Route('POST /explain')
  explain({ body }: Call<'POST /explain'>): Answer<'POST /explain'> {
    return this.explanations.explain(body);
  }

  @Route('POST /explain/machines')
  nextBoots({ body }: Call<'POST /explain/machines'>): Answer<'POST /explain/machines'> {
    return this.explanations.nextBoots(body.ids);
  }
}
