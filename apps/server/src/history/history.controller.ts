import { Controller } from '@nestjs/common';
import { type Answer, type Call, Route } from '../http/route.ts';
import { HistoryService } from './history.service.ts';

@Controller()
export class HistoryController {
  constructor(private readonly history: HistoryService) {}

  @Route('GET /boots')
  list({ query }: Call<'GET /boots'>): Answer<'GET /boots'> {
    return this.history.list(query);
  }
}
