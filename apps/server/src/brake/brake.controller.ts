import type { Brake } from '@bootline/contract';
import { Controller } from '@nestjs/common';
import { type Call, Route } from '../http/route.ts';
import { BrakeService } from './brake.service.ts';

@Controller()
export class BrakeController {
  constructor(private readonly brake: BrakeService) {}

  @Route('GET /brake')
  get(): Promise<Brake> {
    return this.brake.get();
  }

  @Route('PATCH /brake')
  update({ caller, body }: Call<'PATCH /brake'>): Promise<Brake> {
    return this.brake.update(caller, body);
  }
}
