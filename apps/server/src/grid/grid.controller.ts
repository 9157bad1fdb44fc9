import { Controller } from '@nestjs/common';
import { type Answer, type Call, Route } from '../http/route.ts';
import { GridService } from './grid.service.ts';

@Controller()
export class GridController {
  constructor(private readonly grid: GridService) {}

  @Route('GET /grid')
  list({ query }: Call<'GET /grid'>): Answer<'GET /grid'> {
    return this.grid.list(query);
  }

  @Route('PATCH /grid')
  edit({ caller, body }: Call<'PATCH /grid'>): Answer<'PATCH /grid'> {
    return this.grid.edit(caller, body);
  }
}
