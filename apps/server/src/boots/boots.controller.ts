import { Controller } from '@nestjs/common';
import { type Answer, type Call, Route } from '../http/route.ts';
import { BootsService } from './boots.service.ts';

@Controller()
export class BootsController {
  constructor(private readonly boots: BootsService) {}

  @Route('GET /boots/:id')
  get({ params }: Call<'GET /boots/:id'>): Answer<'GET /boots/:id'> {
    return this.boots.get(params.id);
  }
}
