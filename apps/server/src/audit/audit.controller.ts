import { Controller } from '@nestjs/common';
import { type Answer, type Call, Route } from '../http/route.ts';
import { AuditService } from './audit.service.ts';

@Controller()
export class AuditController {
  constructor(private readonly audit: AuditService) {}

  @Route('GET /audit')
  list({ query }: Call<'GET /audit'>): Answer<'GET /audit'> {
    return this.audit.list(query);
  }
}
