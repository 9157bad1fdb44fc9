import { Controller } from '@nestjs/common';
import { exportList } from '../http/export.ts';
import { type Answer, type Call, Route } from '../http/route.ts';
import { BootExport } from './boot-export.ts';
import { HistoryService } from './history.service.ts';
import { StatisticsService } from './statistics.service.ts';

@Controller()
export class HistoryController {
  constructor(
    private readonly history: HistoryService,
    private readonly bootExport: BootExport,
    private readonly statistics: StatisticsService,
  ) {}

  @Route('GET /boots')
  list({ query }: Call<'GET /boots'>): Answer<'GET /boots'> {
    return this.history.list(query);
  }

  @Route('GET /boots/export')
  async export({ request, query }: Call<'GET /boots/export'>): Answer<'GET /boots/export'> {
    return exportList(request, await this.bootExport.of(query));
  }

  @Route('GET /boots/statistics')
  summarise({ query }: Call<'GET /boots/statistics'>): Answer<'GET /boots/statistics'> {
    return this.statistics.statistics(query.days);
  }

  @Route('GET /boots/failures')
  failures(): Answer<'GET /boots/failures'> {
    return this.statistics.failures();
  }
}
