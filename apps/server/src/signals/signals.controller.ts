import type { SignalStatus } from '@bootline/contract';
import { Controller } from '@nestjs/common';
import { type Answer, Route } from '../http/route.ts';
import { MetricsService } from './metrics/metrics.service.ts';
import { Signals } from './signals.ts';

@Controller()
export class SignalsController {
  constructor(
    private readonly signals: Signals,
    private readonly metrics: MetricsService,
  ) {}

  @Route('GET /signals')
  status(): SignalStatus {
    return this.signals.status;
  }

  @Route('GET /metrics')
  scrape(): Answer<'GET /metrics'> {
    return this.metrics.scrape();
  }
}
