import { DatabaseLink } from '@bootline/database';
import { Controller, Get, SetMetadata } from '@nestjs/common';
import { Readiness } from '../common/readiness.ts';
import { Problem } from '../http/problem.ts';
import { REQUIRED_ROLE } from '../http/route.ts';
import { outageProblem } from '../outage/outage-problem.ts';
import { WorkersService } from '../workers/workers.service.ts';

@Controller()
export class HealthController {
  constructor(
    private readonly readiness: Readiness,
    private readonly workers: WorkersService,
    private readonly link: DatabaseLink,
  ) {}

  @Get('healthz')
  @SetMetadata(REQUIRED_ROLE, 'anyone')
  alive(): { status: 'alive' } {
    return { status: 'alive' };
  }

  @Get('readyz')
  @SetMetadata(REQUIRED_ROLE, 'anyone')
  ready(): { status: 'ready' } {
    const outage = outageProblem(this.link, this.readiness);
    if (outage) throw outage;
    if (this.readiness.state !== 'ready') throw new Problem(503, `The server is ${this.readiness.state}.`);
    const down = this.workers.plane.status.find(({ state }) => state !== 'running');
    if (down) throw new Problem(503, `The ${down.name} worker is ${down.state}.`);
    return { status: 'ready' };
  }
}
