import { DatabaseLink } from '@bootline/database';
import { Controller, Get, SetMetadata } from '@nestjs/common';
import { RunState } from '../common/run-state.ts';
import { Problem } from '../http/problem.ts';
import { REQUIRED_ROLE } from '../http/route.ts';
import { outageProblem } from '../outage/outage-problem.ts';
import { WorkersService } from '../workers/workers.service.ts';

@Controller()
export class HealthController {
  constructor(
    private readonly runState: RunState,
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
    const outage = outageProblem(this.link, this.runState);
    if (outage) throw outage;
    if (this.runState.phase !== 'ready') throw new Problem(503, `The server is ${this.runState.phase}.`);
    const down = this.workers.plane.status.find(({ state }) => state !== 'running');
    if (down) throw new Problem(503, `The ${down.name} worker is ${down.state}.`);
    return { status: 'ready' };
  }
}
