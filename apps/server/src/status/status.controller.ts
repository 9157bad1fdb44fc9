import type { Overview, Status } from '@bootline/contract';
import * as contract from '@bootline/contract';
import { Controller } from '@nestjs/common';
import { Route } from '../http/route.ts';
import { Settings } from '../settings.ts';
import { StatusService } from './status.service.ts';

@Controller()
export class StatusController {
  private document: Record<string, unknown> | undefined;

  constructor(
    private readonly settings: Settings,
    private readonly statuses: StatusService,
  ) {}

  @Route('GET /status')
  status(): Status {
    return this.statuses.status();
  }

  @Route('GET /overview')
  overview(): Promise<Overview> {
    return this.statuses.overview();
  }

  @Route('GET /openapi.json')
  openApi(): Record<string, unknown> {
    return (this.document ??= contract.openApiDocument(this.settings.version, contract));
  }
}
