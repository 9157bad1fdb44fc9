import { Controller, Get, SetMetadata } from '@nestjs/common';
import { Readiness } from '../common/readiness.ts';
import { Problem } from '../http/problem.ts';
import { REQUIRED_ROLE } from '../http/route.ts';
import { WorkersService } from '../workers/workers.service.ts';

@Controller()
export class HealthController {
  constructor(
    private readonly readiness: Readiness,
    private readonly workers: WorkersService,
  ) {}

  @Get('healthz')
  @SetMetadata(REQUIRED_ROLE, 'anyone')
  alive(): { status: 'alive' } {
    return { status: 'alive' };
  }

  @Get('readyz')
  @SetMetadata(REQUIRED_ROLE, 'anyone')
  ready(): { status: 'ready' } {
    if (this.readiness.state !== 'ready') throw new Problem(503, `The server is ${this.readiness.state}.`);
    const down = this.workers.plane.status.find(({ state }) => state !== 'running');
    if (down) throw new Problem(503, `The ${down.name} worker is ${down.state}.`);
    return { status: 'ready' };
  }
}
