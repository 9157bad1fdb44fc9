import type { ReadinessReport } from '@bootline/contract';
import { Controller } from '@nestjs/common';
import { type Call, Route } from '../http/route.ts';
import { ReadinessService } from './readiness.service.ts';

@Controller()
export class ReadinessController {
  constructor(private readonly readiness: ReadinessService) {}

  @Route('GET /readiness')
  ofAll({ query }: Call<'GET /readiness'>): Promise<ReadinessReport> {
    return this.readiness.ofAll(query);
  }

  @Route('GET /networks/:id/readiness')
  ofNetwork({ params, query }: Call<'GET /networks/:id/readiness'>): Promise<ReadinessReport> {
    return this.readiness.ofNetwork(params.id, query);
  }
}
