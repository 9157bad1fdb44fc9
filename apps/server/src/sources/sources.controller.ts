import { Controller } from '@nestjs/common';
import { type Answer, type Call, Route } from '../http/route.ts';
import { SourcesService } from './sources.service.ts';

@Controller()
export class SourcesController {
  constructor(private readonly sources: SourcesService) {}

  @Route('GET /sources')
  list({ query }: Call<'GET /sources'>): Answer<'GET /sources'> {
    return this.sources.list(query);
  }
}
